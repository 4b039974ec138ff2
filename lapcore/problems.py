"""What is wrong with a user's input: where it is, why, and what to do."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One fault in the input. As text it is its place, its cause and its remedy.

    Attributes:
        cause: What is wrong, as a sentence.
        remedy: What to do about it.
        table: The table, sheet or file, or None.
        row: The row number that a spreadsheet shows, or None.
        column: The column, or None.
        place: Those three in words.

    Example:
        >>> print(lapcore.Problem("The cell is blank.", "Fill it in.", "sites", 3, "role"))
        sites, row 3, column role: The cell is blank. Fill it in.
    """

    cause: str
    remedy: str
    table: str | None = None
    row: int | None = None
    column: str | None = None

    @property
    def place(self) -> str:
        row = None if self.row is None else f"row {self.row}"
        column = None if self.column is None else f"column {self.column}"
        return ", ".join(part for part in (self.table, row, column) if part)

    def __str__(self) -> str:
        text = f"{self.cause} {self.remedy}".strip()
        return f"{self.place}: {text}" if self.place else text


class InputError(ValueError):
    """Input that cannot be used. As text it has a line for each problem.

    Args:
        problems: One `Problem`, or several.

    Attributes:
        problems: Every `Problem` that was found, as a tuple.

    Example:
        >>> try:
        ...     study = lapcore.load("study.xlsx")
        ... except lapcore.InputError as error:
        ...     places = [problem.place for problem in error.problems]
    """

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
