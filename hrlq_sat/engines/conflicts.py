"""Which rules, or which overlapping groups, make an instance infeasible.

The search has already proved that it is. Here a SAT solver narrows the blame: each rule has a
switch, and a core of the switches is a set of rules that the other requirements cannot meet.
SAT is poor at the counting that groups need, so for them the engine itself is asked again.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from hrlq_sat.algorithms.feasibility import check_feasibility, searched_mend, searched_reason
from hrlq_sat.algorithms.nesting import nest
from hrlq_sat.algorithms.quota_flow import some
from hrlq_sat.encodings import cnf
from hrlq_sat.encodings.cardinality import Clause
from hrlq_sat.encodings.variables import Variables
from hrlq_sat.engines.solvers import new_solver, satisfiable
from hrlq_sat.model.features import RULES
from hrlq_sat.model.instance import Instance, Pair
from hrlq_sat.model.measures import UNPLACED
from hrlq_sat.model.origin import Origin
from hrlq_sat.results.parts import QuotaChange, Reason
from hrlq_sat.results.words import count
from hrlq_sat.support.clock import check_time, is_late, time_limit

# Beyond these the reason blames more rules than it need, which is still true.
_MOST_PAIRS = 20_000
_CONFLICTS_PER_QUERY = 2000
_MOST_RULES_TRIED = 30
_SECONDS_PER_GROUP = 2

_RULES_SPELT_OUT = 2
"""Of more teams or sets than this, a message names only the first member of each."""


Refuter = Callable[[Instance, float], bool]
"""Whether it proves an instance infeasible before a deadline."""


class _Rule(NamedTuple):
    """One of the three fields is set."""

    team: tuple[str, ...] = ()
    typed: tuple[str, str] | None = None
    """A hospital and a type."""
    pairs: tuple[Pair, ...] = ()

    @property
    def kind(self) -> str:
        return "together" if self.team else "type-quotas" if self.typed else "exclusive"

    def clauses(self, v: Variables) -> Iterator[Clause]:
        if self.typed:
            return cnf.type_quotas_are_met(*self.typed, v)
        return (
            cnf.team_stays_together(self.team, v)
            if self.team
            else cnf.one_pair_at_most(self.pairs, v)
        )


def proved_reason(instance: Instance, floor: int, deadline: float, refute: Refuter) -> Reason:
    """The reason to give once a search has shown what no flow could. Time makes it narrower."""
    mend: tuple[list[QuotaChange], bool] = [], False
    with time_limit(deadline):
        rules = _in_conflict(instance, floor) if instance.features & RULES else []
        with suppress(TimeoutError):
            mend = searched_mend(instance, floor)
    if not instance.features & RULES and nest(instance).overlapping:
        instance = _with_fewer_groups(instance, deadline, refute)
        if reason := check_feasibility(instance, floor).reason:
            return replace(reason, mend=mend[0], mend_is_least=mend[1])
    if not rules:
        return searched_reason(instance, floor, *mend)
    demand = f"at least {count(floor, 'resident')}" if floor else "the residents who must be placed"
    seating = f" and seats {demand}" if floor or instance.required else ""
    pairs, typed = [p for rule in rules for p in rule.pairs], [r.typed for r in rules if r.typed]
    kinds = {rule.kind for rule in rules}
    return Reason(
        kinds.pop() if len(kinds) == 1 else "rules",
        f"no matching that meets the {'other ' * bool(typed)}quotas{seating} "
        f"also {', and '.join(_demands(rules, instance.origin))}",
        list(dict.fromkeys([*(h for h, _ in typed), *(h for _, h in pairs)])),
        list(dict.fromkeys([*(r for rule in rules for r in rule.team), *(r for r, _ in pairs)])),
        *mend,
        types=list(dict.fromkeys(kind for _, kind in typed)),
    )


def _with_fewer_groups(instance: Instance, deadline: float, refute: Refuter) -> Instance:
    """Leave out each group in turn, for good if the rest is still infeasible."""
    for name in list(instance.groups)[:_MOST_RULES_TRIED]:
        if (now := time.monotonic()) >= deadline:
            break
        fewer = replace(instance, groups={g: q for g, q in instance.groups.items() if g != name})
        if refute(fewer, min(deadline, now + _SECONDS_PER_GROUP)):
            instance = fewer
    return instance


def _demands(rules: list[_Rule], origin: Origin) -> Iterator[str]:
    """In the terms of the flags that made the rules, where they did."""
    person, activity = origin.resident_parts.whole, origin.hospital_parts.whole
    teams = [list(team) for team in dict.fromkeys((*map(person, r.team),) for r in rules if r.team)]
    sets, repeats, apart = [], dict[str, None](), dict[str, None]()
    for pairs in filter(None, (rule.pairs for rule in rules)):
        residents, hospitals = zip(*pairs, strict=True)
        if origin.periods and len({(person(r), activity(h)) for r, h in pairs}) == 1:
            repeats[activity(hospitals[0])] = None
        elif residents in origin.apart and len(set(hospitals)) == 1:
            apart[" from ".join(map(person, residents))] = None
        else:
            sets.append([f"{r} at {h}" for r, h in pairs])
    if repeats:
        yield f"gives nobody the same hospital twice (this concerns {some([*repeats])})"
    if apart:
        yield f"separates {some([*apart])}"
    if len(teams) > _RULES_SPELT_OUT:
        yield f"keeps together the teams of {some([team[0] for team in teams])}"
    else:
        yield from (f"keeps {some(team)} together" for team in teams)
    if typed := [f"{rule.typed[1]} at {rule.typed[0]}" for rule in rules if rule.typed]:
        yield f"meets the quotas for {some(typed)}"
    if len(sets) > _RULES_SPELT_OUT:
        yield f"obeys the exclusive sets that begin with {some([pairs[0] for pairs in sets])}"
    else:
        yield from (f"has at most one of {some(pairs)}" for pairs in sets)


def _in_conflict(instance: Instance, floor: int) -> list[_Rule]:
    """Rules that cannot all hold, as few as it can find. None, if the rest is to blame."""
    rules = [_Rule(team=team) for team in instance.together]
    rules += [_Rule(typed=(name, t)) for name, h in instance.hospitals.items() for t in h.types]
    rules += [_Rule(pairs=pairs) for pairs in instance.exclusive]
    if instance.pair_count > _MOST_PAIRS or is_late():
        return rules
    v = Variables(instance)
    with new_solver(cnf.all_but_the_rules(v)) as solver:
        solver.append_formula(v.measure(UNPLACED).at_most(len(instance.residents) - floor))
        switches = {v.pool.new(): rule for rule in rules}
        for switch, rule in switches.items():
            solver.append_formula([*clause, -switch] for clause in rule.clauses(v))
        return [switches[switch] for switch in _small_core(solver, list(switches))]


def _small_core(solver: Any, core: list[int]) -> list[int]:
    """Try without each assumption in turn, and leave out those that a refutation did not need."""

    def needed(assumptions: list[int]) -> list[int] | None:
        check_time()
        if satisfiable(solver, assumptions, _CONFLICTS_PER_QUERY) is not False:
            return None
        return sorted(solver.get_core() or ())

    with suppress(TimeoutError):
        if (found := needed(core)) is not None:
            core = found
            for switch in core[:_MOST_RULES_TRIED]:
                fewer = needed([s for s in core if s != switch]) if switch in core else None
                core = core if fewer is None else fewer
    return core
