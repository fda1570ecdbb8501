"""What each kind of evidence proves. `docs/certificates.md` states the theorems."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hrlq_sat.certificates import fields
from hrlq_sat.certificates.counting import SHORTAGES, certain_load, check_shortage, most_placed
from hrlq_sat.certificates.drat import check_drat
from hrlq_sat.certificates.fields import require
from hrlq_sat.certificates.formula import certified_clauses, refuted_query
from hrlq_sat.certificates.price.tree import check_price_tree
from hrlq_sat.model.features import Feature, unsupported
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import ENVY, UNPLACED
from hrlq_sat.model.objectives import PRICED_OBJECTIVES

Evidence = Mapping[str, Any]

DEFICIENCY_FEATURES = frozenset(
    {Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE, Feature.GROUPS}
    | {Feature.TOGETHER, Feature.TYPES}
)
"""These only rule matchings out, and leave envy as it is. Ties and excuses break the argument."""


def check_bound(instance: Instance, goal: Goal, evidence: Any, bound: int) -> None:
    """Raise ValueError unless the evidence shows that no matching of the goal is below `bound`."""
    if evidence is None:
        require(bound == 0, "the bound has no evidence")
        return
    kind = fields.kind(evidence, ("deficiency", "cover", "counting", "prices", "drat"))
    if kind in ("deficiency", "prices"):
        require(
            goal.objective in PRICED_OBJECTIVES, f"this evidence is no bound on {goal.objective}"
        )
    if kind == "deficiency":
        require(goal.minimise == ENVY, "a deficiency bounds only the objective")
        deficiency = _deficiency(instance, evidence)
        require(bound <= deficiency, f"the deficiency is only {deficiency}")
    elif kind in ("cover", "counting"):
        require(goal.minimise == UNPLACED, "a cover bounds only the number placed")
        most = most_placed(instance, evidence)
        require(bound <= max(0, len(instance.residents) - most), f"the cover allows {most} placed")
    elif kind == "prices":
        check_price_tree(instance, goal, evidence, bound)
    else:
        query, k = refuted_query(goal, evidence)
        require(k is None or bound <= k + 1, f"the proof rules out only values up to {k}")
        check_drat(certified_clauses(instance, query, k), evidence["proof"])


def check_infeasible(instance: Instance, goal: Goal, evidence: Any) -> None:
    """Raise ValueError unless the evidence shows that no matching meets the goal."""
    kind = fields.kind(evidence, (*SHORTAGES, "closures", "cap", "drat"))
    if kind in SHORTAGES:
        check_shortage(instance, goal.floor(instance), evidence)
    elif kind == "closures":
        _check_closures(instance, goal, evidence)
    elif kind == "cap":
        _check_cap(instance, goal, evidence)
    else:
        query, k = refuted_query(goal, evidence)
        require(k is None, f"the proof rules out only values up to {k}")
        check_drat(certified_clauses(instance, query, None), evidence["proof"])


def _check_cap(instance: Instance, goal: Goal, evidence: Evidence) -> None:
    """Within the other caps, one measure is always above its own. Nobody need cap the unplaced."""
    fields.record(evidence, "cap evidence", ("kind", "measure", "evidence"))
    caps = {UNPLACED: len(instance.residents), **goal.caps}
    capped = {measure.name: measure for measure in caps}
    measure = capped[fields.choice(evidence["measure"], "the capped measure", capped)]
    others = {other: cap for other, cap in goal.caps.items() if other != measure}
    beyond = caps[measure] + 1
    check_bound(instance, Goal(goal.objective, measure, others), evidence["evidence"], beyond)


def _check_closures(instance: Instance, goal: Goal, evidence: Evidence) -> None:
    """A hospital that may close is either open or closed, and every such case has a shortage."""
    steps = fields.record(evidence, "closures evidence", ("kind", "steps"))["steps"]
    require(isinstance(steps, list), "the steps must be a list")
    cases = [dict(instance.hospitals)]
    for step in steps:
        require(cases, "a step comes after the last case")
        hospitals = cases.pop()
        if isinstance(step, str):
            closable = step in hospitals and hospitals[step].may_close
            require(closable, f"{fields.shown(step)} is not a hospital that may still close")
            opened = replace(hospitals[step], may_close=False)
            waived = {kind: replace(quota, lower=0) for kind, quota in opened.types.items()}
            cases.append(hospitals | {step: replace(opened, lower=0, upper=0, types=waived)})
            cases.append(hospitals | {step: opened})
        else:
            check_shortage(replace(instance, hospitals=hospitals), goal.floor(instance), step)
    require(not cases, f"the closures leave {len(cases)} of their cases open")


def _deficiency(instance: Instance, evidence: Evidence) -> int:
    """The seats left empty by a matching that is stable when lower quotas are the capacities."""
    fields.record(evidence, "deficiency evidence", ("kind", "matching"))
    beyond = unsupported(instance.features, DEFICIENCY_FEATURES)
    require(not beyond, f"a deficiency is no bound with {beyond}")
    place = fields.pairs(evidence["matching"], "the stable matching", instance.resident_levels)
    load = Counter(place.values())
    empty = {h: certain_load(instance, h) - load[h] for h in instance.hospitals}
    for hospital, seats in empty.items():
        require(seats >= 0, f"the stable matching exceeds the lower quota of {hospital!r}")
    levels, worst = instance.hospital_levels, dict.fromkeys(instance.hospitals, -1)
    for resident, hospital in place.items():
        worst[hospital] = max(worst[hospital], levels[hospital][resident])
    for resident, listed in instance.resident_levels.items():
        for hospital in listed:
            if hospital == place.get(resident):
                break
            if empty[hospital] or levels[hospital][resident] < worst[hospital]:
                raise ValueError(f"{resident!r} and {hospital!r} block the stable matching")
    return sum(empty.values())
