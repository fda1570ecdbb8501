"""The problem as SMT-LIB text. `encodings/smt.md` is its specification.

It shares no code with the CNF, so that each checks the other. Where the CNF only bounds the
envy from above, every symbol here is defined by an equation, so the counts are exact.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import assert_never

from hrlq_sat.model.features import Feature, require_supported
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance, Pair
from hrlq_sat.model.measures import Cost, Envy, Measure
from hrlq_sat.model.objectives import Objective

SMT_FEATURES = frozenset(
    {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE, Feature.GROUPS}
    | {Feature.TOGETHER, Feature.TYPES, Feature.EXCLUSIVE}
)

Term = str
"""A Boolean term in SMT-LIB."""


def any_of(terms: Iterable[Term]) -> Term:
    return _joined("or", list(terms), neutral="false")


def all_of(terms: Iterable[Term]) -> Term:
    return _joined("and", list(terms), neutral="true")


def negation(term: Term) -> Term:
    return f"(not {term})"


def implies(condition: Term, consequence: Term) -> Term:
    return f"(=> {condition} {consequence})"


def declaration(symbol: str) -> str:
    return f"(declare-const {symbol} Bool)"


def assertion(term: Term) -> str:
    return f"(assert {term})"


def _joined(operator: str, terms: Sequence[str], neutral: str) -> str:
    """SMT-LIB's n-ary operators need two arguments or more."""
    if len(terms) < 2:
        return terms[0] if terms else neutral
    return f"({operator} {' '.join(terms)})"


def _used(index: int) -> Term:
    """Some pair of that exclusive set is matched."""
    return f"used_x{index + 1}"


class SmtModel:
    """The terms of one instance. They mean what they say once `definitions` have been given.

    With `portable`, counts are integer sums in QF_LIA; otherwise they are z3's own constraints.
    Symbols hold positions, not names, so that no name needs quoting.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective = Objective.ENVY_PAIRS,
        *,
        portable: bool = False,
    ) -> None:
        require_supported(
            instance.features, SMT_FEATURES, "the SMT encoding", "use the engine brute"
        )
        self.instance, self.objective, self.portable = instance, objective, portable
        self._resident = {name: f"r{i}" for i, name in enumerate(instance.residents, 1)}
        self._hospital = {name: f"h{i}" for i, name in enumerate(instance.hospitals, 1)}
        self._group = {name: f"g{i}" for i, name in enumerate(instance.groups, 1)}
        self.at = {
            (r, h): f"at_{self._resident[r]}_{self._hospital[h]}" for r, h in instance.pairs()
        }
        """`[r, h]`: the symbol which says that r is at h."""

    def at_most(self, terms: Sequence[Term], bound: int) -> Term:
        if not 0 <= bound < len(terms):
            return "true" if bound >= 0 else "false"
        return self._compared(terms, bound, "<=" if self.portable else "at-most")

    def at_least(self, terms: Sequence[Term], bound: int) -> Term:
        if not 0 < bound <= len(terms):
            return "true" if bound <= 0 else "false"
        return self._compared(terms, bound, ">=" if self.portable else "at-least")

    def _compared(self, terms: Sequence[Term], bound: int, relation: str) -> Term:
        if self.portable:
            return f"({relation} {_joined('+', [f'(ite {t} 1 0)' for t in terms], '0')} {bound})"
        return f"((_ {relation} {bound}) {' '.join(terms)})"

    def worse_off(self, resident: str, level: int) -> Term:
        """The resident is unplaced, or placed below that level of its list."""
        return f"worse_{self._resident[resident]}_{level}" if level >= 0 else "true"

    def unplaced(self, resident: str) -> Term:
        return self.worse_off(resident, len(self.instance.residents[resident]) - 1)

    def holds_from(self, hospital: str, level: int) -> Term:
        """The hospital holds someone at that level of its list, or below it."""
        listed = level < len(self.instance.hospitals[hospital].preferences)
        return f"holds_{self._hospital[hospital]}_{level}" if listed else "false"

    def definitions(self) -> Iterator[str]:
        """The commands that declare every symbol, and define all but `at`."""
        yield from map(declaration, self.at.values())
        for symbol, meaning in self._meanings():
            yield declaration(symbol)
            yield assertion(f"(= {symbol} {meaning})")

    def _meanings(self) -> Iterator[tuple[str, Term]]:
        for r, ranking in self.instance.residents.items():
            for level, tie in enumerate(ranking):
                elsewhere = [negation(self.at[r, h]) for h in tie]
                yield self.worse_off(r, level), all_of([self.worse_off(r, level - 1), *elsewhere])
        for h, quotas in self.instance.hospitals.items():
            for level, tie in reversed(list(enumerate(quotas.preferences))):
                here = [self.at[r, h] for r in tie]
                yield self.holds_from(h, level), any_of([*here, self.holds_from(h, level + 1)])
            if self.objective.counts_free_seats:
                has_room = self.at_most(self._members(h), quotas.upper - 1)
                yield f"free_{self._hospital[h]}", all_of([has_room, negation(self._closed(h))])
        if self.objective.counts_free_seats:
            yield from self._room_in_groups()
        for index, pairs in enumerate(self.instance.exclusive):
            yield _used(index), any_of(self.at[pair] for pair in pairs)

    def _room_in_groups(self) -> Iterator[tuple[str, Term]]:
        for g, quotas in self.instance.groups.items():
            room = f"room_{self._group[g]}"
            yield room, self.at_most(self._in_group(g), quotas.upper - 1)
            inside: dict[str, list[Term]] = {}
            for h in self.instance.members_of[g]:
                for r in self.instance.hospital_levels[h]:
                    inside.setdefault(r, []).append(self.at[r, h])
            for r, places in inside.items():
                yield self._fits(r, g), any_of([room, *places])

    def _fits(self, resident: str, group: str) -> Term:
        return f"fits_{self._resident[resident]}_{self._group[group]}"

    def one_place_at_most(self, resident: str) -> Term:
        places = self.instance.resident_levels[resident]
        return self.at_most([self.at[resident, h] for h in places], 1)

    def quotas_are_met(self, hospital: str) -> Term:
        quotas, members = self.instance.hospitals[hospital], self._members(hospital)
        enough = self.at_least(members, quotas.lower)
        if quotas.may_close:
            enough = any_of([enough, self._closed(hospital)])
        return all_of([enough, self.at_most(members, quotas.upper)])

    def group_quotas_are_met(self, group: str) -> Term:
        quotas, members = self.instance.groups[group], self._in_group(group)
        return all_of([self.at_least(members, quotas.lower), self.at_most(members, quotas.upper)])

    def stays_together(self, team: Sequence[str]) -> Term:
        """Each hospital that a member lists holds the whole team, or none of it."""
        listed = dict.fromkeys(h for r in team for h in self.instance.resident_levels[r])
        there = ([self.at.get((r, h), "false") for r in team] for h in listed)
        return all_of(implies(any_of(members), all_of(members)) for members in there)

    def type_quotas_are_met(self, hospital: str, kind: str) -> Term:
        quota = self.instance.hospitals[hospital].types[kind]
        listed = self.instance.hospital_levels[hospital]
        members = [self.at[r, hospital] for r in listed if r in self.instance.types[kind]]
        most = len(members) if quota.upper is None else quota.upper
        within = all_of([self.at_least(members, quota.lower), self.at_most(members, most)])
        return any_of([within, self._closed(hospital)])

    def one_pair_at_most(self, pairs: Sequence[Pair]) -> Term:
        return self.at_most([self.at[pair] for pair in pairs], 1)

    def excuses(self, resident: str, hospital: str) -> Iterator[Term]:
        """For each exclusive set of the pair: it is in use, and not by this resident."""
        sets_of, listed = self.instance.sets_of, self.instance.resident_levels[resident]
        for index in sets_of.get((resident, hospital), ()):
            own = (self.at[resident, h] for h in listed if index in sets_of.get((resident, h), ()))
            yield all_of([_used(index), negation(any_of(own))])

    def has_seat_for(self, hospital: str, resident: str) -> Term:
        """The hospital has a free seat, and each of its groups has room or holds the resident."""
        fits = [self._fits(resident, g) for g in self.instance.groups_of[hospital]]
        return all_of([f"free_{self._hospital[hospital]}", *fits])

    def constraints(self) -> Iterator[Term]:
        """Pins, bans, and residents who must be placed."""
        instance = self.instance
        yield from (self.at.get(pair, "false") for pair in sorted(instance.pinned.items()))
        yield from (negation(self.at.get(pair, "false")) for pair in sorted(instance.forbidden))
        yield from (negation(self.unplaced(resident)) for resident in sorted(instance.must_place))

    def feasibility(self) -> Iterator[Term]:
        yield from map(self.one_place_at_most, self.instance.residents)
        yield from map(self.quotas_are_met, self.instance.hospitals)
        yield from self.constraints()
        yield from map(self.group_quotas_are_met, self.instance.groups)
        yield from map(self.stays_together, self.instance.together)
        for hospital, quotas in self.instance.hospitals.items():
            yield from (self.type_quotas_are_met(hospital, kind) for kind in quotas.types)
        yield from map(self.one_pair_at_most, self.instance.exclusive)

    def pair_counts(self, resident: str, hospital: str) -> Term:
        """The pair is an envy pair or, for the blocking objectives, a blocking pair."""
        wants = self.worse_off(resident, self.instance.resident_levels[resident][hospital])
        wanted = [self.holds_from(hospital, self.instance.hospital_levels[hospital][resident] + 1)]
        if self.objective.counts_free_seats:
            wanted.append(self.has_seat_for(hospital, resident))
        return all_of([wants, any_of(wanted), *map(negation, self.excuses(resident, hospital))])

    def complaints(self, resident: str) -> list[Term]:
        """The objective counts as many for this resident as there are true terms here."""
        pairs = [self.pair_counts(resident, h) for h in self.instance.resident_levels[resident]]
        return [any_of(pairs)] if self.objective.counts_residents else pairs

    def counted(self, measure: Measure) -> list[Term]:
        """The measure is the number of true terms."""
        lists = self.instance.residents
        match measure:
            case Envy():
                return [term for resident in lists for term in self.complaints(resident)]
            case Cost():
                return [term for resident in lists for term in self._units(measure, resident)]
            case _:
                assert_never(measure)

    def _units(self, cost: Cost, resident: str) -> Iterator[Term]:
        """For each n from 1, the term which says that the resident's place costs n or more."""
        listed, unplaced = self.instance.resident_levels[resident], self.unplaced(resident)
        terms = [*(self.at[resident, h] for h in listed), unplaced]
        levels = [*listed.values(), len(self.instance.residents[resident])]
        prices = [cost.base + price for price in cost.row(self.instance, resident)]
        steps = sorted(set(zip(levels, prices, strict=True)))
        if all(a[0] < b[0] and a[1] <= b[1] for a, b in pairwise(steps)):
            # The price depends on the level alone, and never falls down the list.
            for (_, before), (level, price) in pairwise([(0, 0), *steps]):
                yield from [self.worse_off(resident, level - 1)] * (price - before)
        else:
            for n in range(1, max(prices) + 1):
                yield any_of(term for term, price in zip(terms, prices, strict=True) if price >= n)

    def commands(self, goal: Goal) -> Iterator[str]:
        """Everything that says: a feasible matching within the goal's caps."""
        yield from self.definitions()
        yield from map(assertion, self.feasibility())
        for measure, cap in goal.caps.items():
            yield assertion(self.at_most(self.counted(measure), cap))

    def _members(self, hospital: str) -> list[Term]:
        return [self.at[resident, hospital] for resident in self.instance.hospital_levels[hospital]]

    def _in_group(self, group: str) -> list[Term]:
        return [term for h in self.instance.members_of[group] for term in self._members(h)]

    def _closed(self, hospital: str) -> Term:
        may_close = self.instance.hospitals[hospital].may_close
        return negation(self.holds_from(hospital, 0)) if may_close else "false"
