"""The exclusive sets that keep two people apart, and one person from repeating an activity."""

from dataclasses import replace
from itertools import chain

from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.finder import Finders
from hrlq_sat.model.intake.names import flag_with
from hrlq_sat.model.intake.teams import teammates
from hrlq_sat.model.parts import Pair


def add_exclusive_sets(draft: Draft, finders: Finders) -> None:
    """Call it once the lists are final. A new set replaces any that it contains."""
    sets = [*_against_meeting(draft, finders), *_against_repeats(draft)]
    if sets := [pairs for pairs in sets if len(pairs) > 1]:
        containing: dict[Pair, list[set[Pair]]] = {}
        for members in map(set, sets):
            for pair in members:
                containing.setdefault(pair, []).append(members)
        draft.rules.exclusive = sets + [
            pairs
            for pairs in filter(None, draft.rules.exclusive)
            if not any(new.issuperset(pairs) for new in containing.get(pairs[0], ()))
        ]


def _against_meeting(draft: Draft, finders: Finders) -> list[list[Pair]]:
    team_of, asked = teammates(draft), []
    earlier = [(one, other) for one, other in draft.origin.apart]
    for names in draft.adjustments.apart:
        asked += finders.two_residents(*names, flag_with("--apart", *names))
    present = (two for two in (*earlier, *asked) if draft.residents.places.keys() >= set(two))
    apart = tuple(dict.fromkeys((min(two), max(two)) for two in present))
    draft.origin = replace(draft.origin, apart=apart)
    sets, person = [], draft.origin.resident_parts.whole
    for one, other in apart if draft.adjustments.may_add_pairs else asked:
        if other in team_of.get(one, ()):
            place = flag_with("--apart", person(one), person(other))
            draft.fault(place, "these two are in one team; drop the flag, or split the team")
        listed = set(chain.from_iterable(draft.choices.get(other, ())))
        shared = filter(listed.__contains__, chain.from_iterable(draft.choices.get(one, ())))
        sets += [[(one, hospital), (other, hospital)] for hospital in shared]
    return sets


def _against_repeats(draft: Draft) -> list[list[Pair]]:
    origin = draft.origin
    people, activities = origin.resident_parts, origin.hospital_parts

    def repeated(pair: Pair) -> tuple[str, str]:
        return people.whole(pair[0]), activities.whole(pair[1])

    if not origin.periods:
        return []
    if draft.adjustments.allows_repeats:
        draft.origin, rules = replace(origin, allows_repeats=True), draft.rules
        rules.exclusive = [pairs for pairs in rules.exclusive if len({*map(repeated, pairs)}) > 1]
    if draft.origin.allows_repeats or not draft.adjustments.may_add_pairs:
        return []
    sets: dict[tuple[str, str], list[Pair]] = {}
    for resident, ranking in draft.choices.items():
        for hospital in chain.from_iterable(ranking):
            sets.setdefault(repeated((resident, hospital)), []).append((resident, hospital))
    return list(sets.values())
