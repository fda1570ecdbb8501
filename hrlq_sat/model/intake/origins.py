"""Read an instance's `"origin"`. Its lists may have been edited since, and then they prevail."""

import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import chain, groupby
from math import inf
from operator import itemgetter
from typing import Any

from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.names import Roster, is_text, some
from hrlq_sat.model.intake.tracing import present_together
from hrlq_sat.model.origin import Dropped, Origin, Ranks, follows, ranks_in
from hrlq_sat.model.parts import Ranking
from hrlq_sat.model.periods import Part, Parts
from hrlq_sat.support.errors import InputWarning, shown

_Test = Callable[[Any], bool]


def _are_ranks(ranks: object) -> bool:
    if not isinstance(ranks, Mapping) or not _are_names(ranks):
        return False
    return {int}.issuperset(map(type, ranks.values())) and min(ranks.values(), default=1) > 0


def _are_names(names: Collection[Any]) -> bool:
    return {str}.issuperset(map(type, names)) and is_text("".join(names))


def _is_seed(value: object) -> bool:
    return type(value) is int


def _is_two_names(value: Any) -> bool:
    return _list_of(is_text)(value) and len(value) == 2 and all(value)


def _are_periods(value: Any) -> bool:
    return _list_of(is_text)(value) and all(value) and len(set(value)) == len(value)


def _by_name(test: _Test) -> _Test:
    return lambda v: isinstance(v, Mapping) and _are_names(v) and all(map(test, v.values()))


def _list_of(test: _Test) -> _Test:
    return lambda value: isinstance(value, list | tuple) and all(map(test, value))


_LISTS = (_by_name(_are_ranks), "an object of lists, each from name to rank")
_NAMES = (_list_of(is_text), "a list of names")
_SWITCH = (lambda value: isinstance(value, bool), "true or false")
_PARTS = (_by_name(_is_two_names), "an object from name to [name, period]")
_SHAPES: dict[str, tuple[_Test, str]] = {
    "choices": _LISTS,
    "dropped": (
        _by_name(_by_name(list(Dropped).__contains__)),
        f"an object of objects, each from name to one of {', '.join(Dropped)}",
    ),
    "rankings": _LISTS,
    "withdrawn_residents": _NAMES,
    "withdrawn_hospitals": _NAMES,
    "renamed": (_by_name(is_text), "an object from name to name"),
    "lottery": (_is_seed, "a whole number"),
    "indifferent": _SWITCH,
    "tie_seeds": (_list_of(_is_seed), "a list of whole numbers"),
    "master": (_are_ranks, "an object from name to rank"),
    "periods": (_are_periods, "a list of different names"),
    "people": _PARTS,
    "activities": _PARTS,
    "allows_repeats": _SWITCH,
    "teams": (_list_of(_list_of(is_text)), "a list of lists of names"),
    "own_choices": _LISTS,
    "apart": (_list_of(_is_two_names), "a list of [name, name]"),
    "open_to": (
        _by_name(lambda kinds: _list_of(is_text)(kinds) and bool(kinds)),
        "an object from name to a list of one or more types",
    ),
    "type_titles": (_by_name(is_text), "an object from name to text"),
}


def stated_periods(data: object) -> tuple[str, ...]:
    """The periods of an origin that has not been checked yet."""
    periods = data.get("periods", ()) if isinstance(data, Mapping) else ()
    return tuple(periods) if _are_periods(periods) else ()


def read_origin(data: Mapping[Any, Any], draft: Draft) -> None:
    """Call it once the draft has its lists."""
    for key, value in data.items():
        if key not in _SHAPES:
            draft.fault("origin", f"unknown key {shown(key)}; the keys are {', '.join(_SHAPES)}")
        elif not _SHAPES[key][0](value):
            remedy = 'correct it, or delete "origin"'
            draft.fault("origin", f"{shown(key)} must be {_SHAPES[key][1]}; {remedy}")
    if draft.problems or not data:
        return
    residents, hospitals = draft.residents, draft.hospitals
    dropped = _lists(data.get("dropped", {}), residents, hospitals)
    stated = Origin(
        _lists(data.get("choices", {}), residents, hospitals),
        {r: {h: Dropped(why) for h, why in lost.items()} for r, lost in dropped.items()},
    )
    choices = {r: stated.choices_of(r, draft.choices[r]) for r in stated.choices}
    rankings = {
        h: given if follows(draft.rankings[h], given) else None
        for h, given in _lists(data.get("rankings", {}), hospitals, residents).items()
    }
    if stale := [shown(o) for o, given in (*choices.items(), *rankings.items()) if given is None]:
        message = f'the lists of {some(stale)} were edited after "origin" was written'
        warnings.warn(f"{message}, so they count as given", InputWarning, stacklevel=5)
    draft.origin = Origin(
        {resident: given for resident, given in choices.items() if given is not None},
        stated.dropped,
        {hospital: given for hospital, given in rankings.items() if given is not None},
        tuple(data.get("withdrawn_residents", ())),
        tuple(data.get("withdrawn_hospitals", ())),
        dict(data.get("renamed", {})),
        data.get("lottery"),
        data.get("indifferent", False),
        tuple(data.get("tie_seeds", ())),
        _best_first(data.get("master", {}), residents),
        periods := stated_periods(data),
        _parts(data.get("people", {}), periods, residents, draft),
        _parts(data.get("activities", {}), periods, hospitals, draft),
        data.get("allows_repeats", False),
        _present(data.get("teams", ()), residents),
        _lists(data.get("own_choices", {}), residents, hospitals),
        _present(data.get("apart", ()), residents),
        {
            hospital: tuple(map(draft.renames.exactly, kinds))
            for hospital, kinds in _respelt(data.get("open_to", {}), hospitals).items()
        },
        dict(data.get("type_titles", {})),
    )
    _put_back_unranked(draft)


def _parts(
    stated: Mapping[str, Any], periods: tuple[str, ...], roster: Roster, draft: Draft
) -> dict[str, Part]:
    """Each name's whole and period. One that was added by hand may end in its period."""
    recorded = {
        name: Part(draft.renames.exactly(whole), period)
        for name, (whole, period) in _respelt(stated, roster).items()
    }
    names = [*roster.places, *sorted(roster.withdrawn)] if periods else []
    parts = dict(zip(names, map(Parts(periods, recorded).split, names), strict=True))
    owners = {part: name for name, part in parts.items()}
    lost = [n for n in roster.places if periods and parts[n].period not in periods]
    if lost := lost or [name for name, part in parts.items() if owners[part] != name]:
        problem = f"the {roster.role} {shown(lost[0])} has no period of its own"
        draft.fault("origin", f'{problem}; correct it, or delete "origin"')
    return parts


def _present(sets: Iterable[Iterable[str]], roster: Roster) -> tuple[tuple[str, ...], ...]:
    spelt = (dict.fromkeys(map(roster.renames.exactly, names)) for names in sets)
    return present_together(spelt, roster)


def _lists(
    lists: Mapping[str, Mapping[str, Any]], owners: Roster, listed: Roster
) -> dict[str, dict[str, Any]]:
    """Those of the owners who are still there."""
    known = _respelt(lists, owners)
    return {o: _best_first(own, listed) for o, own in known.items() if o in owners.places}


def _best_first(entries: Mapping[str, Any], roster: Roster) -> dict[str, Any]:
    """A tool that sorts the keys of JSON does no harm."""
    if (values := list(entries.values())) != sorted(values):
        entries = dict(sorted(entries.items(), key=itemgetter(1)))
    return _respelt(entries, roster)


def _respelt(entries: Mapping[str, Any], roster: Roster) -> dict[str, Any]:
    if not roster.renames.new_of:
        return dict(entries)
    return {roster.renames.exactly(name): value for name, value in entries.items()}


def _put_back_unranked(draft: Draft) -> None:
    """The draft drops these choices again, unless a flag now keeps them."""
    ranked: dict[str, set[str]] = {}
    for resident, given in draft.origin.choices.items():
        lost = [h for h in draft.origin.dropped.get(resident, ()) if h in draft.rankings]
        ranked |= {h: set(chain(*draft.rankings[h])) for h in lost if h not in ranked}
        if lost := [h for h in lost if h in given and resident not in ranked[h]]:
            draft.choices[resident] = _merged(draft.choices[resident], lost, given)


def _merged(ranking: Ranking, names: list[str], given: Ranks) -> Ranking:
    """`ranking` with each of `names` in the first tie of its given rank, or in one of its own."""
    keys = {name: (given.get(name, inf), rank) for name, rank in ranks_in(ranking).items()}
    first = {key[0]: key for key in reversed(keys.values())}
    keys = {name: first.get(given[name], (given[name], 0)) for name in names} | keys
    ordered = sorted(keys, key=keys.__getitem__)
    return tuple(tuple(tie) for _, tie in groupby(ordered, keys.__getitem__))
