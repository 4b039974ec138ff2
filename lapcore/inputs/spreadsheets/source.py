"""A file's name and bytes, whether it was uploaded or lies on disk."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from lapcore.inputs.spreadsheets import limits
from lapcore.problems import InputError, Problem

EXPORT_AS_TABLE = "Export the data as CSV or as an Excel workbook."


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes = field(repr=False)

    @classmethod
    def from_path(cls, path: str | os.PathLike[str]) -> "Source":
        file = Path(path)
        try:
            if file.is_dir():
                raise InputError(Problem("This is a folder.", "Name the files in it.", str(file)))
            limits.check_size(file.name, file.stat().st_size)
            return cls(file.name, file.read_bytes())
        except FileNotFoundError:
            raise InputError(Problem("There is no such file.", "Check the path.", str(file))) from None
        except OSError as error:
            remedy = "Close it in other programs, and check that you may read it."
            raise InputError(Problem(f"It cannot be opened: {error.strerror}.", remedy, str(file))) from None

    @property
    def stem(self) -> str:
        """The name without folders and extension."""
        base = self.name.replace("\\", "/").rpartition("/")[2]
        return base.rpartition(".")[0] or base
