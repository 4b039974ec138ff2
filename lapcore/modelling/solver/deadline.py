"""The time by which a solve must end."""

import math
import time
from dataclasses import dataclass


class NoAnswer(Exception):
    """HiGHS gave up, refused a call, or ran out of time."""


class OutOfTime(NoAnswer):
    pass


@dataclass(frozen=True)
class Deadline:
    at: float = math.inf

    @property
    def left(self) -> float:
        return max(self.at - time.monotonic(), 0.0)

    def heed(self) -> None:
        if not self.left:
            raise OutOfTime

    def within(self, seconds: float) -> "Deadline":
        """This one, or so many seconds from now if that is sooner."""
        return Deadline(min(self.at, time.monotonic() + seconds))
