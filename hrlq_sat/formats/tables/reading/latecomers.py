"""Residents whom only the rankings name: most often, people who never answered the form."""

from collections.abc import Collection, Mapping
from itertools import chain

from hrlq_sat.formats.tables.grid import Grid
from hrlq_sat.formats.tables.reading.checks import declare, warn
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import some
from hrlq_sat.support.errors import shown

_MOST_FLAGS = 50


class Latecomers:
    """With a last resort they take part, unless a roster says who does. Else they are a fault."""

    def __init__(self, grid: Grid, draft: Draft, has_roster: bool) -> None:
        self._grid, self._draft, self._has_roster = grid, draft, has_roster
        self._are_welcome = draft.adjustments.last_resort is not None and not has_roster
        self._met: dict[str, tuple[str, str | None]] = {}
        """Where each was first met, and the known name that it may be a slip for."""

    def meet(self, name: str, place: str) -> str | None:
        residents = self._draft.residents
        self._met.setdefault(name, (place, residents.nearest(name)))
        if not self._are_welcome:
            return None
        return declare(self._grid, residents, [(name, place)], self._draft)[0]

    def report(self, lists: Mapping[str, Collection[str]]) -> None:
        """One fault for each likely slip, and one for all the others together."""
        if not self._met:
            return
        residents, ranked = self._draft.residents, set(chain.from_iterable(lists.values()))
        slips = {
            name: near for name, (_, near) in self._met.items() if near and near not in self._met
        }
        if self._are_welcome:
            for name, near in slips.items():
                if near not in ranked:
                    warn(
                        self._grid,
                        f"took {shown(name)} for someone who gave no choices; "
                        f"if it is {shown(near)}, who is not ranked, correct it",
                    )
            return
        # A name that the rankings have too is another person's, unless there is but one stranger.
        slips = {
            name: near for name, near in slips.items() if near not in ranked or len(self._met) == 1
        }
        others = [name for name in self._met if name not in slips]
        for name, near in slips.items():
            advice = f" If not, {self._advice([name])}" if near in ranked else ""
            self._draft.fault(self._met[name][0], residents.complaint(name) + advice)
        residents.unknown |= dict.fromkeys(others)
        if others:
            who = (
                f"unknown resident {shown(others[0])}"
                if len(others) == 1
                else f"{len(others):,} unknown residents ({some(list(map(shown, others)))})"
            )
            where = "not on the roster" if self._has_roster else "not in the choices"
            self._draft.fault(self._met[others[0]][0], f"{who}, {where}; {self._advice(others)}")

    def _advice(self, names: list[str]) -> str:
        residents = self._draft.residents
        flags = " ".join(map(residents.flag_without, names[:_MOST_FLAGS]))
        if self._has_roster:
            return f"add them to the roster, or leave them out with {flags}"
        if len(names) > len(residents.places):
            return (
                "name residents the same way in both, with --column choices.resident=HEADER or "
                "--column rankings.resident=HEADER, or if they never answered "
                "pass --last-resort silent"
            )
        return (
            "for people who never answered, pass --last-resort silent to let them go anywhere, "
            f"or --roster FILE to leave them unplaced, or leave them out with {flags}"
        )
