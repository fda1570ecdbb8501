"""The best combinations so far, and what another must beat to join them."""

from typing import NamedTuple

from hrlq_sat.engines.advice.changes import Changes, Combination
from hrlq_sat.model.instance import Matching

Values = tuple[int, ...]
"""Each stage's measure. Less is better, in the first stage that differs."""


class Entry(NamedTuple):
    values: Values
    matching: Matching


class Shortlist:
    """Of two combinations with the same values, the one with fewer seats is better.

    A combination *helps* if it is better than each of its parts, the empty one included.
    """

    def __init__(self, changes: Changes, length: int) -> None:
        self._changes, self._length = changes, length
        self.entries: dict[Combination, Entry] = {}
        """The empty combination, and those that help as far as is known."""
        self._last: tuple[Values, int] | None = None
        """The values and size that last filled the list. All that is worse may go untried."""

    def enter(self, combination: Combination, entry: Entry) -> None:
        known = self.best_within(combination)
        if known and known.values <= entry.values:
            return
        self.entries = {
            other: its
            for other, its in self.entries.items()
            if its.values < entry.values or not self._changes.is_part(combination, other)
        } | {combination: entry}
        if len(ranked := self.ranked()) == self._length:
            self._last = self._standing(ranked[-1])

    def ranked(self) -> list[Combination]:
        """Those that help, best first. None that is left out is better than one of these."""
        helpful = sorted(filter(None, self.entries), key=self._standing)[: self._length]
        return [c for c in helpful if self._last is None or self._standing(c) <= self._last]

    def best_within(self, combination: Combination) -> Entry | None:
        """The best entry whose matching is feasible after these changes."""
        parts = (its for c, its in self.entries.items() if self._changes.is_part(c, combination))
        return min(parts, key=lambda entry: entry.values, default=None)

    def ceiling(self, chosen: Combination, size: int) -> Values:
        """The worst values of interest for a combination of that size which includes `chosen`.

        It is empty while any values would be.
        """
        ceilings = []
        if part := self.best_within(chosen):
            ceilings.append(just_below(part.values))
        if self._last:
            values, seats = self._last
            ceilings.append(values if size < seats else just_below(values))
        return min(ceilings, default=())

    def _standing(self, combination: Combination) -> tuple[Values, int]:
        return self.entries[combination].values, self._changes.size(combination)


def just_below(values: Values) -> Values:
    return (*values[:-1], values[-1] - 1)
