"""Step-change series, and their exact time-weighted averages."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

HOUR = 3_600_000_000
HALF_HOUR = HOUR // 2
# Values are whole thousandths, so that integrals are exact. A flag is 0 or ONE.
ONE = 1000
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def microseconds(instant: datetime) -> int:
    return (instant - EPOCH) // timedelta(microseconds=1)


def instant_at(since_epoch: int) -> datetime:
    return EPOCH + timedelta(microseconds=int(since_epoch))


@dataclass(frozen=True)
class Steps:
    """Each value holds from its instant, in ascending microseconds, until the next. Before the first it is 0."""

    at: Integers
    value: Integers

    def sample(self, instants: Integers) -> Integers:
        return np.append(0, self.value)[np.searchsorted(self.at, instants, side="right")]

    def average(self, edges: Integers) -> Floats:
        """Over each span between two edges."""
        if not len(self.at):
            return np.zeros(len(edges) - 1)
        # The running sum may wrap around; the difference over a span is right all the same.
        running = np.append(0, np.cumsum(self.value[:-1] * np.diff(self.at)))
        step = np.searchsorted(self.at, edges, side="right") - 1
        integral = np.where(step < 0, 0, running[step] + self.value[step] * (edges - self.at[step]))
        return np.diff(integral) / (np.diff(edges) * ONE)

    def known(self, edges: Integers) -> NDArray[np.bool_]:
        """Whether it has a value throughout each span."""
        return edges[:-1] >= self.at[0] if len(self.at) else np.zeros(len(edges) - 1, bool)

    def changes(self) -> "Steps":
        """Without the steps that repeat a value."""
        keep = np.ones(len(self.at), bool)
        keep[1:] = self.value[1:] != self.value[:-1]
        return Steps(self.at[keep], self.value[keep])

    def flag(self, holds: NDArray[np.bool_]) -> "Steps":
        """A flag with a state for each of these steps."""
        return Steps(self.at, holds * ONE).changes()

    def true_at_first(self) -> "Steps":
        return Steps(np.append(0, self.at), np.append(ONE, self.value))

    def during(self, flag: "Steps") -> "Steps":
        """Its value while the flag is set, and 0 otherwise."""
        at = np.sort(np.concatenate([self.at, flag.at]), kind="stable")
        return Steps(at, self.sample(at) * (flag.sample(at) > 0))


NO_STEPS = Steps(np.empty(0, np.int64), np.empty(0, np.int64))
