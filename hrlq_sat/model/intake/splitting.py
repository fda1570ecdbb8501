"""Split a draft into periods: a resident for each person and period, and so for the rest."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from hrlq_sat.model.intake.draft import Draft, Quotas
from hrlq_sat.model.intake.names import Roster, counted, flag_with
from hrlq_sat.model.origin import ranks_in
from hrlq_sat.model.parts import Ranking
from hrlq_sat.model.periods import Part, in_period
from hrlq_sat.support import limits
from hrlq_sat.support.errors import note, shown

_Value = TypeVar("_Value")
_NOT_RUNNING = Quotas(0, 0, may_close=False)


def split_into_periods(draft: Draft) -> None:
    """Do what `--period` asks. An instance that was saved with those periods is left alone."""
    periods, earlier = tuple(draft.periods.places), draft.origin.periods
    if earlier and periods and set(periods) != set(earlier):
        flags = " ".join(flag_with("--period", period) for period in periods)
        problem = f"the input already has the periods {', '.join(map(shown, earlier))}"
        draft.fault(flags, f"{problem}; give other periods with the tables")
    elif periods and not earlier:
        lists = ({**draft.choices, **draft.period_choices.get(p, {})} for p in periods)
        pairs = sum(len(tie) for own in lists for ranking in own.values() for tie in ranking)
        limits.check_size("--period", pairs, limits.MAX_REDUCTION_PAIRS, "pairs", "give fewer")
        _Splitter(draft, periods).split()
        note(f"each resident gets a place in each of {counted(len(periods), 'period')}")
    if draft.adjustments.allows_repeats and not draft.origin.periods:
        draft.fault("--allow-repeats", "there are no periods; name each with --period NAME")


class _Splitter:
    def __init__(self, draft: Draft, periods: tuple[str, ...]) -> None:
        self._draft, self._periods = draft, periods

    def split(self) -> None:
        draft = self._draft
        self._split_origin()
        self._split_lists()
        self._split_quotas()
        self._split_rules()
        draft.details = {side: self._copied(named) for side, named in draft.details.items()}
        about = draft.details["hospitals"]
        for part, texts in draft.period_details.items():
            about[in_period(*part)] = about.get(in_period(*part), {}) | texts
        draft.residents = self._roster(draft.residents)
        draft.hospitals = self._roster(draft.hospitals)
        draft.groups = self._roster(draft.groups)

    def _split_origin(self) -> None:
        draft, origin = self._draft, self._draft.origin
        choices = self._nested(origin.choices)
        for period, lists in draft.period_choices.items():
            for person in lists:
                choices.pop(in_period(person, period), None)
                if (ranks := draft.period_ranks.get(period, {}).get(person)) is not None:
                    choices[in_period(person, period)] = _keyed_in(ranks, period)
        draft.origin = replace(
            origin,
            periods=self._periods,
            people=self._parts([*draft.residents.places, *draft.residents.withdrawn]),
            activities=self._parts([*draft.hospitals.places, *draft.hospitals.withdrawn]),
            choices=choices,
            dropped=self._nested(origin.dropped),
            rankings=self._nested(origin.rankings),
            own_choices=self._nested(origin.own_choices),
            withdrawn_residents=tuple(self._parts(origin.withdrawn_residents)),
            withdrawn_hospitals=tuple(self._parts(origin.withdrawn_hospitals)),
            master=self._copied(origin.master),
            teams=tuple(map(tuple, self._in_each(origin.teams))),
            apart=tuple(map(tuple, self._in_each(origin.apart))),
            open_to=self._copied(origin.open_to),
        )

    def _split_lists(self) -> None:
        draft = self._draft
        draft.choices = {
            name: _ranking_in(lists.get(person, draft.choices.get(person, ())), period)
            for name, (person, period) in self._parts(draft.residents.places).items()
            for lists in [draft.period_choices.get(period, {})]
        }
        # An activity's one ranking serves every period, whoever applies in each.
        own = {activity: ranks_in(ranking) for activity, ranking in draft.rankings.items()}
        draft.shared_levels = self._copied(each_once({**own, **draft.shared_levels}, self._copied))
        draft.marks = self._copied(each_once(draft.marks, self._copied))
        draft.rankings = {}

    def _split_quotas(self) -> None:
        draft = self._draft
        draft.quotas = {
            name: draft.period_quotas.get(part, draft.quotas.get(part.whole, _NOT_RUNNING))
            for name, part in self._parts(draft.hospitals.places).items()
        }
        draft.group_quotas = {
            in_period(name, p): replace(group, hospitals=frozenset(_names_in(group.hospitals, p)))
            for name, group in draft.group_quotas.items()
            for p in self._periods
        }
        own = {in_period(*part): stated for part, stated in draft.period_open_to.items()}
        draft.open_to = {h: s for h, s in (self._copied(draft.open_to) | own).items() if s[0]}

    def _split_rules(self) -> None:
        draft, rules = self._draft, self._draft.rules
        draft.must_place = set(self._parts(draft.must_place))
        draft.teams_by_label = {
            in_period(label, period): _names_in(team, period)
            for label, team in draft.teams_by_label.items()
            for period in self._periods
        }
        rules.teams = self._in_each(rules.teams)
        rules.exclusive = [
            [(in_period(r, period), in_period(h, period)) for r, h in pairs]
            for pairs in rules.exclusive
            for period in self._periods
        ]
        rules.types = {kind: set(self._parts(people)) for kind, people in rules.types.items()}
        rules.type_quotas = {h: dict(own) for h, own in self._copied(rules.type_quotas).items()}

    def _roster(self, wholes: Roster) -> Roster:
        """A withdrawal that named no whole may name one of these parts."""
        roster = Roster(wholes.role, wholes.never_met(), wholes.renames)
        roster.ignores_zeros = wholes.ignores_zeros
        for name, place in self._copied(wholes.places).items():
            roster.declare(name, place, name)
        for name in self._parts(wholes.withdrawn):
            roster.withdraw(name)
        return roster

    def _parts(self, wholes: Iterable[str]) -> dict[str, Part]:
        return {in_period(whole, p): Part(whole, p) for whole in wholes for p in self._periods}

    def _copied(self, entries: Mapping[str, _Value]) -> dict[str, _Value]:
        return {name: entries[part.whole] for name, part in self._parts(entries).items()}

    def _nested(self, lists: Mapping[str, Mapping[str, _Value]]) -> dict[str, dict[str, _Value]]:
        parts = self._parts(lists).items()
        return {name: _keyed_in(lists[whole], period) for name, (whole, period) in parts}

    def _in_each(self, sets: Iterable[Iterable[str]]) -> list[list[str]]:
        return [_names_in(names, period) for names in sets for period in self._periods]


def each_once(
    orders: Mapping[str, Mapping[str, float]],
    change: Callable[[Mapping[str, float]], Mapping[str, float]],
) -> dict[str, Mapping[str, float]]:
    """Change each hospital's order. Those that shared one still do, which saves time and room."""
    changed = {key: change(order) for key, order in {id(o): o for o in orders.values()}.items()}
    return {hospital: changed[id(order)] for hospital, order in orders.items()}


def _names_in(wholes: Iterable[str], period: str) -> list[str]:
    return [in_period(whole, period) for whole in wholes]


def _keyed_in(entries: Mapping[str, _Value], period: str) -> dict[str, _Value]:
    return {in_period(whole, period): value for whole, value in entries.items()}


def _ranking_in(ranking: Ranking, period: str) -> Ranking:
    return tuple(tuple(_names_in(tie, period)) for tie in ranking)
