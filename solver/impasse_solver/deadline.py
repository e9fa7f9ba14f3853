"""Time budgets."""

from time import monotonic


class OutOfTime(Exception):
    pass


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = monotonic() + seconds

    def remaining(self) -> float:
        return max(0.0, self._end - monotonic())

    def expired(self) -> bool:
        return monotonic() >= self._end

    def check(self) -> None:
        if monotonic() >= self._end:
            raise OutOfTime

    def share(self, fraction: float, at_most: float = float("inf")) -> "Deadline":
        """A deadline for one step, which leaves time for the others."""
        return Deadline(min(self.remaining() * fraction, at_most))
