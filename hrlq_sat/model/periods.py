"""Names in a market with periods.

A resident is then one *person* in one period, and a hospital is one *activity* in one period.
The person or the activity is a *whole*, and its residents or hospitals are its *parts*.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

SEPARATOR = " / "
NO_PERIOD = ""


class Part(NamedTuple):
    whole: str
    period: str


def in_period(whole: str, period: str) -> str:
    return whole + SEPARATOR + period if period else whole


@dataclass(frozen=True)
class Parts:
    """The names of one side. Without periods, each is its own whole, in `NO_PERIOD`."""

    periods: Sequence[str]
    recorded: Mapping[str, Part] = field(default_factory=dict)

    def split(self, name: str) -> Part:
        """A name with no record, such as a group's or a leaver's, is read by its ending."""
        if name in self.recorded:
            return self.recorded[name]
        whole, _, period = name.rpartition(SEPARATOR)
        return Part(whole, period) if whole and period in self.periods else Part(name, NO_PERIOD)

    def whole(self, name: str) -> str:
        return self.split(name).whole if self.periods else name

    def period(self, name: str) -> str:
        return self.split(name).period

    def by_whole(self, names: Iterable[str]) -> dict[str, dict[str, str]]:
        """`[whole][period]` is one of the names."""
        wholes: dict[str, dict[str, str]] = {}
        for name in names:
            whole, period = self.split(name)
            wholes.setdefault(whole, {})[period] = name
        return wholes

    def briefly(self, names: Iterable[str]) -> list[str]:
        """The names, with a whole in place of its parts where it is there in every period."""
        if not self.periods:
            return list(names)
        return [
            name
            for whole, parts in self.by_whole(names).items()
            for name in ([whole] if len(parts) == len(self.periods) else parts.values())
        ]
