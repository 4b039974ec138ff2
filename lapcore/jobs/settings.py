"""The settings that come from environment variables."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import platformdirs

from lapcore.problems import InputError, Problem

MEGABYTE = 2**20
_HOSTED_SECONDS = 600.0
_HOSTED_MEGABYTES = 4096.0


@dataclass(frozen=True)
class Limits:
    """What one solve may use."""

    seconds: float | None = None
    megabytes: float | None = None

    @classmethod
    def configured(cls, *, hosted: bool = False) -> Self:
        """A host's solves are bounded even where nobody set a limit, since visitors share the machine."""
        return cls(
            _number("LAPCORE_TIME_LIMIT") or (_HOSTED_SECONDS if hosted else None),
            _number("LAPCORE_MEMORY_LIMIT") or (_HOSTED_MEGABYTES if hosted else None),
        )


def data_folder() -> Path:
    moved = _text("LAPCORE_DATA_DIR")
    return Path(moved).expanduser().resolve() if moved else platformdirs.user_data_path("lapcore", False)


def solves_at_once() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(_number("LAPCORE_SOLVES") or cores or 1)


def scheduler_address() -> str | None:
    return _text("LAPCORE_SCHEDULER") or None


def hosting_chosen() -> bool:
    return _text("LAPCORE_HOSTED").lower() not in ("", "0", "no", "false")


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _number(name: str) -> float | None:
    if not (text := _text(name)):
        return None
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise InputError(
            Problem(f"The setting {name} is '{text}'.", "Use a number above 0, or leave it unset.")
        )
    return number
