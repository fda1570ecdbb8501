"""Leave out what `--without-resident` and `--without-hospital` name."""

from dataclasses import replace

from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.finder import Finders
from hrlq_sat.model.intake.lists import without
from hrlq_sat.support.errors import shown


def withdraw_parts(draft: Draft, finders: Finders) -> None:
    """Reading passes over a withdrawn name. With periods, some are only understood afterwards.

    Those are one period of a name in the tables, and a person or an activity of a saved instance.
    """
    if not draft.origin.periods:
        return
    for finder in (finders.residents, finders.hospitals):
        for name in finder.roster.never_met():
            for part in (finder.lookup(name) or {}).values():
                finder.roster.withdraw(part)
    residents, hospitals = draft.residents.withdrawn, draft.hospitals.withdrawn

    def stays(resident: str, hospital: str) -> bool:
        return resident not in residents and hospital not in hospitals

    rules = draft.rules
    draft.pinned = {r: pin for r, pin in draft.pinned.items() if stays(r, pin[0])}
    draft.forbidden = {pair: place for pair, place in draft.forbidden.items() if stays(*pair)}
    draft.must_place -= residents
    for name, group in draft.group_quotas.items():
        draft.group_quotas[name] = replace(group, hospitals=group.hospitals - hospitals)
    for side, gone in (("residents", residents), ("hospitals", hospitals)):
        draft.details[side] = {n: own for n, own in draft.details[side].items() if n not in gone}
    for team in (*rules.teams, *draft.teams_by_label.values()):
        team[:] = [resident for resident in team if resident not in residents]
    rules.exclusive = [[pair for pair in pairs if stays(*pair)] for pairs in rules.exclusive]
    rules.types = {kind: members - residents for kind, members in rules.types.items()}


def leave_out(draft: Draft, finders: Finders) -> None:
    """Take the withdrawn off every list. A flag that named nobody is a fault."""
    for finder, own, others in (
        (finders.residents, draft.choices, draft.rankings),
        (finders.hospitals, draft.rankings, draft.choices),
    ):
        roster = finder.roster
        for name in [] if draft.problems else roster.never_met():
            if draft.origin.periods and finder.lookup(name) is not None:
                continue
            near = finder.wholes.nearest(name)
            remedy = "correct or drop the flag" if near is None else f"did you mean {shown(near)}?"
            draft.fault(roster.flag_without(name), f"the input has no such {roster.role}; {remedy}")
        if roster.withdrawn:
            for name in roster.withdrawn:
                own.pop(name, None)
            others |= {o: without(r, roster.withdrawn, roster) for o, r in others.items()}
