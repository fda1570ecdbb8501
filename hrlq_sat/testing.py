"""A Hypothesis strategy, for testing a mechanism on markets too large to enumerate."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hrlq_sat.model.instance import Instance, Matching, Pair
from hrlq_sat.support.arguments import whole_number
from hrlq_sat.support.errors import InputError

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError("hrlq_sat.testing needs Hypothesis; run: pip install hypothesis") from error

__all__ = ["instances"]

_SPARE_SEATS = 2
"""The most seats that a hospital or a group has beyond its planted load."""
_MOST_GROUPS = 3
_MOST_RULES = 3
"""Of each kind: teams, types and exclusive sets."""
_LARGEST_RULE = 4
_WORST_PRIORITY = 99
_ODDS_OF_LAST_CHOICE = 6
"""Envy is forced when lower quotas need residents where neither side wants the other."""


def instances(
    max_residents: int = 8,
    max_hospitals: int = 4,
    *,
    ties: bool = False,
    feasible: bool = False,
    complete_lists: bool = False,
    closures: bool = False,
    pins: bool = False,
    bans: bool = False,
    must_place: bool = False,
    groups: bool = False,
    together: bool = False,
    types: bool = False,
    exclusive: bool = False,
) -> st.SearchStrategy[Instance]:
    """Markets on the names r1, r2... and h1, h2..., which shrink to small and plain ones.

    Quotas and constraints are drawn around a matching that ignores the preferences, so that envy
    can be unavoidable. A feature that is allowed appears in some of the instances, not in all.

    Args:
        max_residents: There are from 1 to this many.
        max_hospitals: Likewise.
        ties: Allow ties, on both sides.
        feasible: Draw only instances that have a feasible matching. Otherwise some have none.
        complete_lists: Every resident and hospital list each other.
        closures: Allow hospitals that may close.
        pins: Allow pinned pairs.
        bans: Allow forbidden pairs.
        must_place: Allow residents who must be placed.
        groups: Allow group quotas, which may nest or overlap.
        together: Allow teams.
        types: Allow quotas by type. The types may overlap.
        exclusive: Allow exclusive sets.

    Returns:
        A strategy for `hypothesis.given`.

    Raises:
        InputError: A size is not a whole number of 1 or more.
    """
    for option, size in {"max_residents": max_residents, "max_hospitals": max_hospitals}.items():
        if not whole_number(size, option):
            raise InputError(f"{option} is 0; choose 1 or more")

    @st.composite
    def markets(draw: st.DrawFn) -> Instance:
        hospitals = [f"h{i + 1}" for i in range(draw(st.integers(1, int(max_hospitals))))]
        applicant = _applicants(hospitals, shortest_list=len(hospitals) if complete_lists else 0)
        drawn = draw(st.lists(applicant, min_size=1, max_size=int(max_residents)))
        residents = {f"r{i}": one for i, one in enumerate(drawn, 1)}
        lists = {r: list(one) for r, (one, _) in residents.items()}
        planted = {r: place for r, (_, place) in residents.items() if place}
        orders = {
            h: sorted((r for r in lists if h in lists[r]), key=lambda r: residents[r][0][h])
            for h in hospitals
        }
        drawer = _PlantedDrawer(draw, planted, is_kept=feasible or not draw(st.booleans()))
        data: dict[str, Any] = {
            "residents": {r: drawer.ranking(lists[r], ties=ties) for r in residents},
            "hospitals": {
                h: drawer.hospital(h, orders[h], ties=ties, closures=closures) for h in hospitals
            },
        }
        if pins:
            data["pinned"] = dict(drawer.some(planted.items()))
        if bans:
            unused = ([r, h] for r in residents for h in lists[r] if planted.get(r) != h)
            data["forbidden"] = drawer.some(unused)
        if must_place:
            data["must_place"] = drawer.some(planted)
        if groups:
            count = draw(st.integers(0, _MOST_GROUPS))
            data["groups"] = {f"g{i + 1}": drawer.group(hospitals) for i in range(count)}
        if together:
            data["together"] = [drawer.team(list(residents)) for _ in drawer.rules()]
        if types:
            data["types"] = {f"t{i + 1}": drawer.few(list(residents)) for i in drawer.rules()}
            for name, entry in data["hospitals"].items():
                entry["types"] = drawer.type_quotas(name, data["types"], entry["may_close"])
        if exclusive:
            pairs = [(r, h) for r in residents for h in lists[r]]
            data["exclusive"] = [drawer.exclusive_set(pairs) for _ in drawer.rules()]
        return Instance.from_dict(data)

    return markets()


@st.composite
def _applicants(
    draw: st.DrawFn, hospitals: Sequence[str], shortest_list: int
) -> tuple[dict[str, int], str | None]:
    """A list, with each hospital's priority for its owner, and a planted place.

    All is drawn in one piece, so that shrinking can delete a resident and keep the others.
    """
    listed = draw(st.permutations(hospitals))[: draw(st.integers(shortest_list, len(hospitals)))]
    place = draw(st.sampled_from([*listed[-1:] * _ODDS_OF_LAST_CHOICE, *listed, None]))
    priority = st.integers(0, _WORST_PRIORITY)
    return {h: draw(priority) + (h == place) * _WORST_PRIORITY // 2 for h in listed}, place


@dataclass(frozen=True)
class _PlantedDrawer:
    """Draws an instance's parts. With `is_kept`, the planted matching meets all their quotas."""

    draw: st.DrawFn
    planted: Matching
    is_kept: bool

    def some(self, items: Iterable[Any]) -> list[Any]:
        return [item for item in items if self._now_and_then()]

    def ranking(self, names: Sequence[str], *, ties: bool) -> list[list[str]]:
        tied = self.some(names[1:]) if ties else []
        levels: list[list[str]] = []
        for name in names:
            if name not in tied:
                levels.append([])
            levels[-1].append(name)
        return levels

    def hospital(
        self, name: str, applicants: Sequence[str], *, ties: bool, closures: bool
    ) -> dict[str, Any]:
        may_close, load = closures and self.draw(st.booleans()), self._load([name])
        if may_close and not load:
            load = self.draw(st.integers(0, len(applicants) + 1))
        preferences = self.ranking(applicants, ties=ties)
        return self._quotas(load) | {"preferences": preferences, "may_close": may_close}

    def group(self, hospitals: Sequence[str]) -> dict[str, Any]:
        members = self.draw(st.lists(st.sampled_from(hospitals), min_size=1, unique=True))
        return self._quotas(self._load(members)) | {"hospitals": members}

    def rules(self) -> range:
        return range(self.draw(st.integers(0, _MOST_RULES)))

    def few(self, items: Sequence[Any]) -> list[Any]:
        if len(items) < 2:
            return list(items)
        return self.draw(
            st.lists(st.sampled_from(items), min_size=2, max_size=_LARGEST_RULE, unique=True)
        )

    def team(self, residents: Sequence[str]) -> list[str]:
        place = self.planted.get(self.draw(st.sampled_from(residents)))
        return self.few([r for r in residents if not self.is_kept or self.planted.get(r) == place])

    def type_quotas(
        self, hospital: str, types: Mapping[str, Sequence[str]], may_close: bool
    ) -> dict[str, Any]:
        quotas = {}
        for kind, members in types.items():
            if self.draw(st.booleans()):
                load = sum(self.planted.get(resident) == hospital for resident in members)
                if may_close and not self._load([hospital]):
                    load = self.draw(st.integers(0, len(members)))
                quotas[kind] = self._quotas(load)
                if self._now_and_then():
                    del quotas[kind]["upper"]
        return quotas

    def exclusive_set(self, pairs: Sequence[Pair]) -> list[Pair]:
        chosen = self.few(pairs)
        held = [(r, h) for r, h in chosen if self.is_kept and self.planted.get(r) == h]
        return [pair for pair in chosen if pair not in held[1:]]

    def _now_and_then(self) -> bool:
        return self.draw(st.sampled_from([False, False, False, True]))

    def _load(self, hospitals: Iterable[str]) -> int:
        loads = Counter(self.planted.values())
        return sum(loads[hospital] for hospital in hospitals)

    def _quotas(self, load: int) -> dict[str, Any]:
        if not self.is_kept:
            load = max(0, load + self.draw(st.integers(-1, 1)))
        lower = self.draw(st.integers(0, load)) if self._now_and_then() else load
        return {"lower": lower, "upper": load + self.draw(st.integers(0, _SPARE_SEATS))}
