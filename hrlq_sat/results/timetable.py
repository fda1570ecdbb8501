"""A row for each person, from what is known of each resident. Without periods they are the same."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from hrlq_sat.model.origin import Origin
from hrlq_sat.model.periods import NO_PERIOD
from hrlq_sat.results.listing import Cell, Column
from hrlq_sat.results.words import Noun, Words

Day = dict[str, str]
"""One person's resident in each period."""


def counting(words: Words, origin: Origin) -> Words:
    """The words for counting residents, each of which is one person in one period, if any."""
    if not origin.periods:
        return words
    unit = f"{words.resident.one}-period"
    return replace(words, resident=Noun(unit, f"{unit}s"))


def titled(title: str, period: str) -> str:
    """The header of one period's column, such as `rank Monday`."""
    return f"{title} {period}" if period else title


def said_of(period: str, text: str) -> str:
    return f"{period}: {text}"


class Timetable:
    """Makes columns for some rows, each of which is a person's day or is empty."""

    def __init__(self, origin: Origin, days: Iterable[Day]) -> None:
        self._origin, self.days = origin, list(days)
        self.periods = origin.periods or (NO_PERIOD,)

    def anyone(self) -> list[str | None]:
        """A resident of each row, for what is true of the person."""
        return [next(iter(day.values()), None) for day in self.days]

    def people(self, label: Callable[[str], str] = str) -> list[Cell]:
        """`label` may add to a resident's name, and then adds the same to the person's."""
        person = self._origin.resident_parts.whole
        return [r and person(r) + label(r).removeprefix(r) for r in self.anyone()]

    def cells(self, period: str, of: Callable[[str], Cell]) -> list[Cell]:
        return [of(day[period]) if period in day else None for day in self.days]

    def each(self, title: str, of: Callable[[str], Cell]) -> list[Column]:
        """A column for each period."""
        return [(titled(title, period), self.cells(period, of)) for period in self.periods]

    def places(
        self, title: str, of: Callable[[str], str | None], nowhere: Cell = None
    ) -> list[Column]:
        """The same for hospitals, under the period's name alone if there is no `title`."""
        split = self._origin.hospital_parts.split

        def activity(period: str, resident: str) -> Cell:
            if (hospital := of(resident)) is None:
                return nowhere
            whole, its_period = split(hospital) if period else (hospital, period)
            return whole if its_period == period else hospital

        return [
            (titled(title, p).strip(), self.cells(p, partial(activity, p))) for p in self.periods
        ]

    def merged(self, of: Callable[[str], str | None]) -> list[str | None]:
        """One column of texts, each with its period unless it is the same in all."""
        return [_merged({period: of(r) for period, r in day.items()}) for day in self.days]


def _merged(texts: dict[str, str | None]) -> str | None:
    if len(set(texts.values())) <= 1:
        return next(iter(texts.values()), None)
    return "; ".join(said_of(period, text) for period, text in texts.items() if text)
