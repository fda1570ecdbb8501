"""Pairs that nobody listed: last resorts, pins, and where the hospitals rank those applicants."""

from collections.abc import Iterable, Mapping, Set
from itertools import chain
from typing import assert_never

from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.eligibility import Eligibility
from hrlq_sat.model.intake.lists import completed, tied_by_number
from hrlq_sat.model.intake.names import counted, some
from hrlq_sat.model.intake.teams import teammates
from hrlq_sat.model.parts import Pair, Ranking
from hrlq_sat.support import limits
from hrlq_sat.support.errors import note, shown


def add_last_resorts(draft: Draft, eligibility: Eligibility) -> set[str]:
    """Complete the lists of the residents who may go anywhere, and give those residents."""
    match draft.adjustments.last_resort:
        case None:
            return set()
        case "silent":
            flexible = [name for name in draft.residents.places if not draft.choices.get(name)]
        case "everyone":
            flexible = list(draft.residents.places)
        case unknown:
            assert_never(unknown)
    people, activities = draft.origin.resident_parts, draft.origin.hospital_parts
    by_period: dict[str, list[str]] = {}
    for hospital in draft.hospitals.places:
        by_period.setdefault(activities.period(hospital), []).append(hospital)
    offers = {name: by_period.get(people.period(name), []) for name in flexible}
    pairs, remedy = sum(map(len, offers.values())), "list fewer last resorts"
    limits.check_size("--last-resort", pairs, limits.MAX_REDUCTION_PAIRS, "pairs", remedy)
    for name, offered in offers.items():
        if draft.origin.open_to:
            offered = [hospital for hospital in offered if eligibility.is_eligible(name, hospital)]
        draft.choices[name] = completed(draft.choices.get(name, ()), offered)
    if not draft.problems:
        names = f" ({some(list(map(shown, people.briefly(flexible))))})" if flexible else ""
        number = counted(len(people.by_whole(flexible)), "resident")
        note(f"as a last resort, {number} may go anywhere{names}")
    return set(flexible)


def add_pinned_pairs(draft: Draft, pins: Iterable[Pair]) -> set[Pair]:
    """A flag's pin takes the resident's team along. Gives the pairs that must be kept for it."""
    team_of = teammates(draft)
    pairs = [(member, h) for r, h in pins for member in team_of.get(r, [r])]
    for resident, hospital in pairs:
        if hospital not in chain.from_iterable(draft.choices.get(resident, ())):
            draft.choices[resident] = (*draft.choices.get(resident, ()), (hospital,))
            note(f"{shown(resident)} did not list {shown(hospital)}, so it is a last resort")
    return set(pairs)


def rank_applicants(
    draft: Draft, applicants: Mapping[str, list[str]], flexible: Set[str], pinned: Set[Pair]
) -> dict[str, Ranking]:
    """Complete the hospitals' lists. Gives those that gained a last tie, as they were."""
    keeps_all, before = draft.adjustments.unranked == "last", {}
    for hospital, applying in applicants.items():
        if (levels := draft.shared_levels.get(hospital)) is not None:
            ranked = sorted(filter(levels.__contains__, applying), key=levels.__getitem__)
            draft.rankings[hospital] = tied_by_number(ranked, levels, draft.residents)
        if keeps_all or flexible or pinned:
            own = draft.rankings.get(hospital, ())
            kept = (r for r in applying if keeps_all or r in flexible or (r, hospital) in pinned)
            draft.rankings[hospital] = completed(own, kept)
            if draft.rankings[hospital] is not own:
                before[hospital] = own
    return before
