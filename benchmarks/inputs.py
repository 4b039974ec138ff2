"""The files that the processes read, each made when it is first asked for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks import studies
from benchmarks.orders import QUANTITY, order_lines
from lapcore.inputs.study_files.files import load, save
from lapcore.modelling.study.study import Study

# The studies that a folder of cases may supply in place of the generated ones, with their names there.
SUPPLIED = {
    "world": "world",
    "two-families": "world-two-families",
    "50-sites": "large-world-50-sites",
    "2540-points": "large-world-2540-points",
    "100-sites": "large-orlib-capa",
    "pooling": "v2-daskin88-b",
}


@dataclass
class Inputs:
    """`supplied` lists the studies that were taken from `cases`."""

    folder: Path
    cases: Path | None = None
    tiny: bool = False
    supplied: list[str] = field(default_factory=list)

    def study(self, name: str) -> Path:
        """A folder of CSV files."""
        if self.cases and name in SUPPLIED and (given := self.cases / SUPPLIED[name]).exists():
            if given.name not in self.supplied:
                self.supplied.append(given.name)
            return given
        if not (self.folder / name).exists():
            save(self._recipes()[name](), self.folder / name)
        return self.folder / name

    def orders(self, lines: int) -> tuple[Path, float]:
        """A CSV file, and the quantity in it."""
        table, path = order_lines(lines), self.folder / f"orders-{lines}.csv"
        table.to_csv(path, index=False)
        return path, float(table[QUANTITY].sum())

    def size(self, full: int, tiny: int) -> int:
        return tiny if self.tiny else full

    def _recipes(self) -> dict[str, Callable[[], Study]]:
        size = self.size
        points, periods = size(254, 12), size(26, 6)
        return {
            "world": lambda: studies.world(points, 6, periods),
            "repeating": lambda: studies.repeating(load(self.study("world"))),
            "two-families": lambda: studies.world(points, 6, periods, families=2),
            "stock-and-tariffs": lambda: studies.with_stock_and_tariffs(load(self.study("world"))),
            "pooling": lambda: studies.pooling(size(88, 10)),
            "50-sites": lambda: studies.world(points, size(50, 9), periods),
            "2540-points": lambda: studies.world(10 * points, 6, periods),
            "100-sites": lambda: studies.plane(size(100, 12), size(1000, 30)),
            "p-median": lambda: studies.without_fixed_costs(load(self.study("100-sites"))),
            "capacitated": lambda: studies.plane(size(25, 6), size(200, 15), spare_capacity=3),
            "example": lambda: studies.example(every=size(1, 100)),
            "tight": lambda: studies.tight(load(self.study("example"))),
        }
