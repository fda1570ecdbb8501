"""Whether any matching is feasible; if not, why, and what would mend it."""

from collections.abc import Iterator, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from hrlq_sat.algorithms.group_flow import GroupFlow
from hrlq_sat.algorithms.nesting import is_beyond_flows, nest
from hrlq_sat.algorithms.quota_flow import (
    QuotaFlow,
    mended,
    quota_changes,
    seats_changed,
    some,
    type_loads,
)
from hrlq_sat.model.audit import audit
from hrlq_sat.model.features import RULES, Feature
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.results.result import QuotaChange, Reason
from hrlq_sat.support.clock import check_time

Flow = QuotaFlow | GroupFlow

_HELD_BY_THE_FLOW = frozenset(
    {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE}
)
"""Its matching may break any other rule, such as a group that overlaps another."""
_CLOSING_ROUNDS = 12
_HASTY_ROUNDS = 4
"""The last rounds close every hospital that is short, not half of them."""


@dataclass(frozen=True)
class Feasibility:
    """All that no flow holds is NP-hard, so `matching` and `reason` may both be None."""

    matching: Matching | None
    """Feasible. It is the largest such where a flow holds every requirement."""
    reason: Reason | None
    placeable: int
    """No feasible matching places more."""
    evidence: dict[str, Any]
    """For a certificate: it proves the reason if there is one, and otherwise `placeable`."""


def check_feasibility(
    instance: Instance, floor: int = 0, known: Matching | None = None
) -> Feasibility:
    """Look for a feasible matching that places at least `floor` residents. One may be `known`."""
    relaxed = _relaxed_flow(instance, floor)
    placeable, evidence = len(relaxed.place), relaxed.evidence()
    if not relaxed.succeeds:
        return Feasibility(None, _flow_reason(relaxed), placeable, evidence)
    if known is not None and len(known) == placeable:
        return Feasibility(known, None, placeable, evidence)
    return Feasibility(_feasible_matching(relaxed), None, placeable, evidence)


def search_closures(instance: Instance, floor: int) -> Iterator[str | Flow]:
    """Branch on which hospitals close, with a flow for each case. Exponential at worst.

    Yields, for each case in preorder, the hospital that splits it (open, then closed), a flow
    that fails, or the one that succeeds and ends the search. That may break what no flow holds.
    """
    cases = [(_never_closed(instance), frozenset[str]())]
    while cases:
        opened, closed = cases.pop()
        flow = _flow_within(instance, opened, closed, floor)
        if flow.succeeds and (fill := _underfilled(flow, opened)):
            fullest = max(fill, key=fill.__getitem__)
            cases.append((opened, closed | {fullest}))
            cases.append((opened | {fullest}, closed))
            yield fullest
        else:
            yield flow
            if flow.succeeds:
                return


def searched_reason(
    instance: Instance, floor: int, mend: list[QuotaChange], is_least: bool
) -> Reason:
    """The reason to give once a search has shown that closures or overlapping groups conflict."""
    required = sorted(instance.required)
    demand = f"at least {floor} residents" if floor else "the residents who must be placed"
    if overlapping := nest(instance).overlapping:
        crossed = {h for name in overlapping for h in instance.groups[name].hospitals}
        groups = [name for name, g in instance.groups.items() if crossed & g.hospitals]
        hospitals = [name for name in instance.hospitals if name in crossed]
        message = f"the quotas of the overlapping groups {some(groups)} cannot all be met"
        message += f" while seating {demand}" if floor or required else ""
        return Reason("group-quotas", message, hospitals, required, mend, is_least, groups)
    closable = [name for name, h in instance.hospitals.items() if h.may_close]
    groups = [g for g in instance.groups if not instance.groups[g].hospitals.isdisjoint(closable)]
    within = f", within the quotas of the groups {some(groups)}" if groups else ""
    message = (
        f"whichever of {some(closable)} close, the rest cannot both meet their lower quotas "
        f"and seat {demand}{within}"
    )
    return Reason("closures", message, closable, required, mend, is_least, groups)


def searched_mend(instance: Instance, floor: int) -> tuple[list[QuotaChange], bool]:
    """Changes of quotas that make an infeasible instance feasible, and whether none is smaller."""
    from hrlq_sat.algorithms.rule_search import nearest_to_quotas

    start = _relaxed_flow(instance, floor).place
    nearest = nearest_to_quotas(instance, start, floor) if is_beyond_flows(instance) else start
    mend = [] if nearest is None else quota_changes(instance, nearest)
    return mend, seats_changed(mend) == 1


def unconditional_seats(instance: Instance) -> dict[str, int]:
    """The load that each hospital has in every feasible matching."""
    return {name: 0 if h.may_close else h.lower for name, h in instance.hospitals.items()}


def _never_closed(instance: Instance) -> frozenset[str]:
    return frozenset(name for name, h in instance.hospitals.items() if not h.may_close)


def _flow_within(instance: Instance, opened: Set[str], closed: Set[str], floor: int) -> Flow:
    """The largest matching that leaves `closed` empty and meets the lower quotas of `opened`."""
    check_time()
    lower = {name: h.lower if name in opened else 0 for name, h in instance.hospitals.items()}
    upper = {name: 0 if name in closed else h.upper for name, h in instance.hospitals.items()}
    if instance.groups or Feature.TYPES in instance.features:
        return GroupFlow(instance, lower, upper, floor, opened)
    return QuotaFlow(instance, lower, upper, floor)


def _relaxed_flow(instance: Instance, floor: int) -> Flow:
    return _flow_within(instance, _never_closed(instance), set(), floor)


def _feasible_matching(relaxed: Flow) -> Matching | None:
    instance, floor, most = relaxed.instance, relaxed.floor, len(relaxed.place)
    matching = _close_greedily(relaxed) if instance.has_closures else relaxed.place
    if is_beyond_flows(instance):
        from hrlq_sat.algorithms.rule_search import obeying_rules

        matching = obeying_rules(instance, matching or relaxed.place, floor, most)
    if matching is None or instance.features <= _HELD_BY_THE_FLOW:
        return matching
    return matching if audit(instance, matching).feasible else None


def _flow_reason(failed: Flow) -> Reason:
    """The flow's reason in the plainest terms, with a mend that obeys the rules."""
    instance, floor, reason = failed.instance, failed.floor, failed.reason()
    if reason.kind == "group-quotas" and not instance.groups:
        plain = QuotaFlow(instance, unconditional_seats(instance), failed.upper, floor).reason()
        reason = replace(plain, mend=reason.mend, mend_is_least=reason.mend_is_least)
    if not reason.mend or not instance.features & RULES:
        return reason
    mends = []
    with suppress(TimeoutError):
        is_sure = instance.features.isdisjoint({Feature.TOGETHER, Feature.EXCLUSIVE})
        if is_sure or check_feasibility(mended(instance, reason.mend), floor).matching is not None:
            mends.append((reason.mend, reason.mend_is_least))
        if not (mends and reason.mend_is_least):
            mends.append(searched_mend(instance, floor))
    found = (option for option in mends if option[0])
    mend, is_least = min(found, key=lambda option: seats_changed(option[0]), default=([], False))
    return replace(reason, mend=mend, mend_is_least=is_least)


def _shares_filled(flow: Flow) -> dict[str, float]:
    """The share of its lower quota that a hospital has or, if that is less, of those by type."""
    shares, by_type = {}, type_loads(flow.instance, flow.place)
    for name, h in flow.instance.hospitals.items():
        if h.lower:
            shares[name] = flow.load[name] / h.lower
        if needed := sum(quota.lower for quota in h.types.values()):
            met = sum(min(quota.lower, by_type[name, kind]) for kind, quota in h.types.items())
            shares[name] = min(shares.get(name, 1), met / needed)
    return shares


def _underfilled(flow: Flow, opened: Set[str]) -> dict[str, float]:
    """The hospitals that the flow was free to leave short, and did, with their shares."""
    shares = _shares_filled(flow).items()
    return {h: share for h, share in shares if share < 1 and flow.load[h] and h not in opened}


def _close_greedily(relaxed: Flow) -> Matching | None:
    """Open everything, then close the emptiest hospitals until the rest can be filled."""
    instance, closed = relaxed.instance, set[str]()
    if not _underfilled(relaxed, _never_closed(instance)):
        return relaxed.place
    for rounds_left in reversed(range(_CLOSING_ROUNDS)):
        flow = _flow_within(instance, instance.hospitals.keys() - closed, closed, relaxed.floor)
        if flow.succeeds:
            return flow.place
        share = {h: part for h, part in _shares_filled(flow).items() if h not in closed}
        closable = [h for h in flow.starved if instance.hospitals[h].may_close and h in share]
        if not closable:
            return None
        closable.sort(key=share.__getitem__)
        short = sum(share[h] < 1 for h in closable)
        closed.update(closable[: short // 2 + 1] if rounds_left >= _HASTY_ROUNDS else closable)
    return None
