"""The largest matching within the hospitals' quotas, or why there is none and its mend."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hrlq_sat.algorithms.flow import Assignment, Lists
from hrlq_sat.model.instance import Instance, Matching
from hrlq_sat.results.given import Given
from hrlq_sat.results.result import QuotaChange, Reason

_NAMES_SHOWN = 8


class QuotaFlow:
    """The largest matching under given quotas that serves lower quotas and required residents."""

    def __init__(
        self, instance: Instance, lower: Mapping[str, int], upper: Mapping[str, int], floor: int
    ) -> None:
        self.instance, self.lower, self.upper, self.floor = instance, lower, upper, floor
        self.applicants = allowed_applicants(instance)
        flow = Assignment(instance.hospitals)
        # Required residents go first, and to lower quotas first, so neither demand hurts the other.
        if instance.required:
            required = {
                h: [r for r in listed if r in instance.required]
                for h, listed in self.applicants.items()
            }
            flow.grow(required, lower)
            flow.grow(required, upper)
        self.stranded = sorted(instance.required - flow.place.keys())
        starved = flow.grow(self.applicants, lower)
        self.starved = [h for h in instance.hospitals if h in starved]
        roomy = flow.grow(self.applicants, upper)
        self.full = [h for h in instance.hospitals if h not in roomy]
        self.place, self.load = flow.place, flow.load
        self.succeeds = not self.starved and not self.stranded and len(self.place) >= floor

    def evidence(self) -> dict[str, Any]:
        """Why it fails or, when it succeeds, why no matching is larger."""
        if self.starved:
            return {"kind": "lower-quotas", "hospitals": self.starved}
        if self.stranded:
            return {"kind": "must-place", "residents": _crowd_around(self)[0]}
        return {"kind": "cover", "hospitals": self.full}

    def reason(self) -> Reason:
        """Why it fails."""
        return _reason(self, self.floor)

    def options(self, resident: str) -> list[str]:
        listed = self.instance.resident_levels[resident]
        return [hospital for hospital in listed if self.instance.allows(resident, hospital)]


def allowed_applicants(instance: Instance) -> Lists:
    """Each hospital's list, without those whom a pin or a ban keeps away."""
    if not (instance.pinned or instance.forbidden):
        return instance.hospital_levels
    return {
        h: [r for r in listed if instance.allows(r, h)]
        for h, listed in instance.hospital_levels.items()
    }


def quota_changes(instance: Instance, matching: Matching) -> list[QuotaChange]:
    """The changes of quotas that would make the matching's loads feasible."""
    loads, changes = Counter(matching.values()), []
    for name, h in instance.hospitals.items():
        if loads[name] < h.lower and (loads[name] or not h.may_close):
            changes.append(QuotaChange(name, "lower", h.lower, loads[name]))
        if loads[name] > h.upper:
            changes.append(QuotaChange(name, "upper", h.upper, loads[name]))
    for name, group in instance.groups.items():
        load = sum(loads[hospital] for hospital in group.hospitals)
        if load < group.lower:
            changes.append(QuotaChange(None, "lower", group.lower, load, name))
        if load > group.upper:
            changes.append(QuotaChange(None, "upper", group.upper, load, name))
    for (name, kind), load in type_loads(instance, matching).items():
        quota = instance.hospitals[name].types[kind]
        if load < quota.lower and (loads[name] or not instance.hospitals[name].may_close):
            changes.append(QuotaChange(name, "lower", quota.lower, load, type=kind))
        if quota.upper is not None and load > quota.upper:
            changes.append(QuotaChange(name, "upper", quota.upper, load, type=kind))
    return sorted(changes, key=lambda change: change.quota)


def mended(instance: Instance, changes: list[QuotaChange]) -> Instance:
    hospitals, groups = dict(instance.hospitals), dict(instance.groups)
    for change in changes:
        quota: dict[str, Any] = {change.quota: change.new}
        if change.hospital is not None:
            hospital = hospitals[change.hospital]
            if (kind := change.type) is not None:
                quota = {"types": {**hospital.types, kind: replace(hospital.types[kind], **quota)}}
            hospitals[change.hospital] = replace(hospital, **quota)
        elif change.group is not None:
            groups[change.group] = replace(groups[change.group], **quota)
    return replace(instance, hospitals=hospitals, groups=groups)


def seats_changed(changes: list[QuotaChange]) -> int:
    return sum(change.seats for change in changes)


def type_loads(instance: Instance, matching: Matching) -> dict[tuple[str, str], int]:
    """`[h, t]` is the number of type t at h, wherever h has a quota for it."""
    loads = {(name, kind): 0 for name, h in instance.hospitals.items() for kind in h.types}
    for resident, hospital in matching.items() if loads else ():
        for kind in instance.hospitals[hospital].types:
            loads[hospital, kind] += resident in instance.types[kind]
    return loads


def _reason(flow: QuotaFlow, floor: int) -> Reason:
    instance = flow.instance
    if flow.starved:
        kind, hospitals = "lower-quotas", flow.starved
        wanted = {r for h in hospitals for r in flow.applicants[h]}
        residents = [r for r in instance.residents if r in wanted]
        need = sum(flow.lower[h] for h in hospitals)
        verb = "needs" if len(hospitals) == 1 else "together need"
        message = f"{some(hospitals)} {verb} {need}, but only {len(residents)} can go there"
    elif flow.stranded:
        residents, hospitals = _crowd_around(flow)
        kind, seats = "must-place", sum(flow.upper[h] for h in hospitals)
        message = (
            f"{some(residents)} must be placed, but the seats open to them number only {seats}"
        )
    else:
        kind, hospitals = "too-few-seats", flow.full
        full = set(hospitals)
        residents = [r for r in instance.residents if not full.issuperset(flow.options(r))]
        message = f"{floor} must be placed, but lists and seats allow only {len(flow.place)}"
        message += without_choices(instance)
    mend = _mend(flow, floor)
    return Reason(kind, message, hospitals, residents, mend, not instance.has_closures)


def without_choices(instance: Instance) -> str:
    """Who has an empty list, why, and the flag that would help."""
    given = Given(instance)
    empty = [resident for resident, ranking in instance.residents.items() if not ranking]
    unranked = [r for r in empty if any(given.is_unranked(r, h) for h in given.choices(r))]
    silent = [r for r in empty if not given.choices(r)]
    bereft = sorted(set(empty).difference(unranked, silent))
    helps = "and --last-resort silent would add choices"
    clauses = [
        (silent, f"{'lists' if len(silent) == 1 else 'list'} nothing, {helps}"),
        (bereft, f"chose only what was withdrawn, {helps}"),
        (unranked, "had no rank or mark, and --unranked last would keep their choices"),
    ]
    return "".join(f"; {some(names)} {clause}" for names, clause in clauses if names)


def _crowd_around(flow: QuotaFlow) -> tuple[list[str], list[str]]:
    """The required residents who compete with a stranded one, and the hospitals they can reach."""
    members: dict[str, list[str]] = {}
    for resident, hospital in flow.place.items():
        members.setdefault(hospital, []).append(resident)
    residents, hospitals = list(flow.stranded), {}
    for resident in residents:
        for hospital in flow.options(resident):
            if hospital not in hospitals:
                hospitals[hospital] = True
                residents += members.get(hospital, [])
    return residents, list(hospitals)


def _mend(flow: QuotaFlow, floor: int) -> list[QuotaChange]:
    """Lower each unmet quota to its load, and add one seat for each resident still needed.

    The flow is maximum, and a quota changed by one changes it by at most one, so this is least.
    """
    if not all(map(flow.options, flow.stranded)):
        return []
    others = [
        r
        for r in flow.instance.residents
        if r not in flow.place and r not in flow.instance.required and flow.options(r)
    ]
    missing = max(0, floor - len(flow.place) - len(flow.stranded))
    if missing > len(others):
        return []
    seated = {r: flow.options(r)[0] for r in flow.stranded + others[:missing]}
    return quota_changes(flow.instance, flow.place | seated)


def some(names: list[str]) -> str:
    rest = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {rest} more" if rest > 0 else "")
