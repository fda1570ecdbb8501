"""The quotas, pins and bans that flags add, and the last checks on them."""

import warnings
from itertools import chain

from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.finder import Finders
from hrlq_sat.model.intake.lists import both
from hrlq_sat.model.intake.names import counted, flag_with
from hrlq_sat.model.parts import Pair
from hrlq_sat.support.errors import InputWarning, shown


def apply_quotas(draft: Draft, finders: Finders) -> None:
    for value, lower, upper in draft.adjustments.quotas:
        place = flag_with("--set-quota", value, lower, upper)
        hospitals, groups = finders.hospitals.lookup(value), finders.groups.lookup(value)
        if hospitals and groups:
            problem = f"a hospital and a group are both named {shown(value)}"
            draft.fault(place, f"{problem}; change the quota in the input")
        elif groups:
            for name in filter(draft.group_quotas.__contains__, groups.values()):
                draft.set_group(name, list(draft.group_quotas[name].hospitals), lower, upper, place)
        elif hospitals is not None:
            for name in filter(draft.quotas.__contains__, _running(draft, [*hospitals.values()])):
                draft.set_quotas(name, lower, upper, place, draft.quotas[name].may_close)
        elif groups is None:
            finder = finders.groups if finders.groups.wholes.nearest(value) else finders.hospitals
            draft.fault(place, finder.wholes.complaint(value))


def apply_pins_and_bans(draft: Draft, finders: Finders) -> list[Pair]:
    """Add the flags' pins and bans, which may repeat the input's, and give those pins."""
    for resident, hospital, place in draft.waiting_pins:
        if pair := _one_pair(draft, finders.pairs(resident, hospital, place), place):
            draft.pin_pair(pair, place)
    pins = []
    for names in draft.adjustments.pins:
        place = flag_with("--pin", *names)
        if pair := _one_pair(draft, finders.pairs(*names, place), place):
            pins.append(pair)
            if draft.pinned.get(pair[0], ("",))[0] != pair[1]:
                draft.pin_pair(pair, place)
    flags = ((*names, flag_with("--forbid", *names)) for names in draft.adjustments.bans)
    for who, where, place in (*draft.waiting_bans, *flags):
        for pair in finders.pairs(who, where, place):
            draft.forbidden.setdefault(pair, place)
    return pins


def check_pins(draft: Draft) -> None:
    for resident, (hospital, place) in draft.pinned.items():
        pinned = f"{shown(resident)} is pinned to {shown(hospital)}"
        if (resident, hospital) in draft.forbidden:
            draft.fault(place, f"{pinned}, which is also forbidden; remove one of the two")
        elif hospital not in chain.from_iterable(draft.choices.get(resident, ())):
            draft.fault(place, f"{pinned}, but they do not both list each other; list them")


def acceptable_bans(draft: Draft) -> frozenset[Pair]:
    banned = {resident for resident, _ in draft.forbidden}
    listed = {r: set(chain.from_iterable(draft.choices.get(r, ()))) for r in banned}
    if idle := [(r, h) for r, h in draft.forbidden if h not in listed[r]]:
        message = f"ignored {counted(len(idle), 'forbidden pair')} that could not be matched"
        warnings.warn(f"{message} anyway, such as {both(idle[0])}", InputWarning, stacklevel=5)
    return frozenset(draft.forbidden).difference(idle)


def _running(draft: Draft, hospitals: list[str]) -> list[str]:
    """Of an activity's periods, those in which it has seats; or all, if it never has."""
    return [h for h in hospitals if h in draft.quotas and draft.quotas[h].upper] or hospitals


def _one_pair(draft: Draft, pairs: list[Pair], place: str) -> Pair | None:
    running = _running(draft, [hospital for _, hospital in pairs])
    if len(running) > 1:
        draft.fault(place, f"a pin is for one period; name it, as in {shown(running[0])}")
        return None
    return next((pair for pair in pairs if pair[1] in running), None)
