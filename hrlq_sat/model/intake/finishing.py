"""From a filled draft to the parts of an Instance: the edits, in the order in which they apply."""

import warnings
from typing import Any

from hrlq_sat.model.intake import constraints
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.eligibility import Eligibility, apply_type_quotas
from hrlq_sat.model.intake.exclusions import add_exclusive_sets
from hrlq_sat.model.intake.finder import Finders
from hrlq_sat.model.intake.last_resorts import add_last_resorts, add_pinned_pairs, rank_applicants
from hrlq_sat.model.intake.lists import applicants_of, make_mutual
from hrlq_sat.model.intake.names import flag_with
from hrlq_sat.model.intake.splitting import split_into_periods
from hrlq_sat.model.intake.teams import form_teams
from hrlq_sat.model.intake.tracing import Side, traced
from hrlq_sat.model.intake.withdrawals import leave_out, withdraw_parts
from hrlq_sat.model.parts import Hospital
from hrlq_sat.support.errors import InputError, InputWarning, shown


def finished(draft: Draft) -> dict[str, Any]:
    """The arguments of Instance, or one InputError with every fault."""
    split_into_periods(draft)
    finders = Finders(draft)
    withdraw_parts(draft, finders)
    form_teams(draft, finders)
    chosen = {name: draft.choices.get(name, ()) for name in draft.residents.places}

    constraints.apply_quotas(draft, finders)
    pins = constraints.apply_pins_and_bans(draft, finders)
    eligibility = Eligibility(draft)
    apply_type_quotas(draft, finders, eligibility)
    leave_out(draft, finders)
    eligibility.drop_the_rest()

    flexible = add_last_resorts(draft, eligibility)
    pinned = add_pinned_pairs(draft, pins)
    applicants = applicants_of(draft.choices, draft.hospitals)
    ranked = rank_applicants(draft, applicants, flexible, pinned)
    dropped = make_mutual(
        draft.choices,
        draft.rankings,
        applicants,
        draft.residents,
        draft.hospitals,
        draft.origin.dropped,
        "; --unranked last keeps whoever a hospital did not rank" if draft.has_flags else "",
    )
    add_exclusive_sets(draft, finders)

    _check_renames(draft)
    constraints.check_pins(draft)
    if draft.problems:
        raise InputError(dict.fromkeys(draft.problems))
    if dropped:
        warnings.warn(dropped, InputWarning, stacklevel=4)
    residents = Side(draft.residents, chosen, draft.choices)
    hospitals = Side(draft.hospitals, ranked, draft.rankings)
    return {
        "residents": {name: draft.choices.get(name, ()) for name in draft.residents.places},
        "hospitals": {name: _hospital(draft, name) for name in draft.hospitals.places},
        "pinned": {resident: hospital for resident, (hospital, _) in draft.pinned.items()},
        "forbidden": constraints.acceptable_bans(draft),
        "must_place": frozenset(draft.must_place),
        "groups": draft.group_quotas,
        **draft.rules.parts(draft.choices),
        "details": {side: named for side, named in draft.details.items() if named},
        "origin": traced(draft.origin, residents, hospitals, eligibility.is_eligible),
    }


def _check_renames(draft: Draft) -> None:
    for old, new in {} if draft.problems else draft.renames.unused.items():
        problem = f"the input has no name spelt {shown(old)}; correct or drop the flag"
        draft.fault(flag_with("--rename", old, new), problem)


def _hospital(draft: Draft, name: str) -> Hospital:
    lower, upper, may_close = draft.quotas[name]
    types = draft.rules.type_quotas.get(name, {})
    return Hospital(lower, upper, draft.rankings.get(name, ()), may_close, types)
