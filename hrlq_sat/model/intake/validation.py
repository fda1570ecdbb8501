"""From untrusted dictionaries to the parts of an Instance."""

from collections.abc import Iterator, Mapping, Set
from typing import Any

from hrlq_sat.model.intake.draft import Draft, Entries, as_sequence
from hrlq_sat.model.intake.finishing import finished
from hrlq_sat.model.intake.names import Roster, as_whole_number, is_text
from hrlq_sat.model.intake.origins import read_origin, stated_periods
from hrlq_sat.model.parts import FORMAT_VERSION
from hrlq_sat.support.errors import InputError, shown

_INSTANCE_KEYS = (
    "format",
    "residents",
    "hospitals",
    "pinned",
    "forbidden",
    "must_place",
    "groups",
    "together",
    "exclusive",
    "types",
    "details",
    "origin",
)
_HOSPITAL_KEYS = ("lower", "upper", "preferences", "may_close", "types")
_GROUP_KEYS = ("hospitals", "lower", "upper")


def parts_from_dict(data: object) -> dict[str, Any]:
    draft = Draft()
    read_dict(data, draft)
    return finished(draft)


def read_dict(data: object, draft: Draft) -> None:
    """Fill `draft` from data in the JSON format's shape."""
    if not isinstance(data, Mapping):
        shape = 'an object with "residents" and "hospitals"'
        raise InputError(f"an instance is {shape}, not {shown(data)}")
    check_version(data, FORMAT_VERSION)
    if "matching" in data and "residents" not in data:
        raise InputError("this is a matching or a result, not an instance; give the instance")
    _check_keys(data, _INSTANCE_KEYS, "", draft)
    for side in ("residents", "hospitals"):
        if side not in data:
            draft.fault("", f'"{side}" is missing; add it, as an object keyed by name')
        elif not isinstance(data[side], Mapping):
            draft.fault(side, f"expected an object keyed by name, not {shown(data[side])}")
    if not all(isinstance(data.get(side), Mapping) for side in ("residents", "hospitals")):
        raise InputError(draft.problems)

    draft.renames.periods = stated_periods(data.get("origin"))
    residents = draft.declare(draft.residents, ((key, "residents") for key in data["residents"]))
    hospitals = draft.declare(draft.hospitals, ((key, "hospitals") for key in data["hospitals"]))
    _read_types(_mapping(data.get("types", {}), "types", draft), draft)
    for name, (key, entries) in zip(residents, data["residents"].items(), strict=True):
        place = _place("resident", key)
        draft.set_choices(name, _list(entries, place, draft), place)
    for name, (key, entry) in zip(hospitals, data["hospitals"].items(), strict=True):
        _read_hospital(name, entry, _place("hospital", key), draft)
    _read_constraints(data, draft)
    _read_groups(_mapping(data.get("groups", {}), "groups", draft), draft)
    _read_details(_mapping(data.get("details", {}), "details", draft), draft)
    read_origin(_mapping(data.get("origin", {}), "origin", draft), draft)


def check_version(data: Mapping[str, Any], newest: int) -> None:
    if as_whole_number(data.get("format", newest)) not in range(1, newest + 1):
        raise InputError(
            f'"format" is {shown(data["format"])}, and this version reads up to format {newest}; '
            "correct it, or upgrade hrlq-sat"
        )


def parts_from_dictionaries(
    resident_prefs: object = None,
    hospital_prefs: object = None,
    capacities: object = None,
    lower_quotas: object = None,
    *,
    student_prefs: object = None,
    supervisor_prefs: object = None,
    project_supervisors: object = None,
    project_capacities: object = None,
    supervisor_capacities: object = None,
) -> dict[str, Any]:
    """From the data of the `matching` package's HospitalResident or StudentAllocation.

    With `project_supervisors`, the second dictionary has a list for each supervisor.
    """
    draft = Draft()
    choosers, choices = _either(draft, resident_prefs=resident_prefs, student_prefs=student_prefs)
    rankers, rankings = _either(
        draft, hospital_prefs=hospital_prefs, supervisor_prefs=supervisor_prefs
    )
    limiter, limited = _either(draft, capacities=capacities, project_capacities=project_capacities)
    is_supervised = project_supervisors is not None
    if is_supervised != (supervisor_capacities is not None) or (
        supervisor_prefs is not None and not is_supervised
    ):
        raise InputError("supervisors need both project_supervisors and supervisor_capacities")
    residents = draft.declare(draft.residents, ((key, choosers) for key in choices))
    if is_supervised:
        _read_supervisors(rankings, project_supervisors, supervisor_capacities, rankers, draft)
    else:
        hospitals = draft.declare(draft.hospitals, ((key, rankers) for key in rankings))
        for name, (key, entries) in zip(hospitals, rankings.items(), strict=True):
            place = _place("hospital", key)
            draft.set_ranking(name, _list(entries, place, draft), place)
    for name, (key, entries) in zip(residents, choices.items(), strict=True):
        place = _place("resident", key)
        draft.set_choices(name, _list(entries, place, draft), place)
    upper = _by_name(draft.hospitals, limited, limiter, draft)
    lower = _by_name(
        draft.hospitals, {} if lower_quotas is None else lower_quotas, "lower_quotas", draft
    )
    for name in draft.hospitals.places:
        if name in upper:
            draft.set_quotas(name, lower.get(name), upper[name], _place("hospital", name))
        else:
            draft.fault(_place("hospital", name), f"it has no capacity; add it to {limiter}")
    return finished(draft)


def _either(draft: Draft, **spellings: object) -> tuple[str, Mapping[Any, Any]]:
    """The name and the value of an argument that has two names."""
    given = [name for name, value in spellings.items() if value is not None]
    if len(given) != 1:
        raise InputError(f"give one of {' and '.join(spellings)}, as an object keyed by name")
    return given[0], _mapping(spellings[given[0]], given[0], draft)


def _read_supervisors(
    rankings: object, project_supervisors: object, capacities: object, argument: str, draft: Draft
) -> None:
    """Each supervisor is a group, whose projects share the supervisor's list."""
    offers = _mapping(project_supervisors, "project_supervisors", draft)
    upper = _mapping(capacities, "supervisor_capacities", draft)
    projects = draft.declare(draft.hospitals, ((key, "project_supervisors") for key in offers))
    supervisors = draft.declare(draft.groups, ((key, "supervisor_capacities") for key in upper))
    offered: dict[str | None, list[str]] = {name: [] for name in (None, *supervisors)}
    for project, supervisor in zip(projects, offers.values(), strict=True):
        if project is not None:
            offered[draft.find(draft.groups, supervisor, "project_supervisors")].append(project)
    lists = _by_name(draft.groups, rankings, argument, draft)
    for name, (key, capacity) in zip(supervisors, upper.items(), strict=True):
        place = _place("supervisor", key)
        draft.set_group(name, offered[name], None, capacity, place)
        entries = _list(lists.get(name, []), place, draft)
        draft.share_ranking(offered[name], draft.ranking(draft.residents, entries, place))


def _read_hospital(name: str | None, entry: object, place: str, draft: Draft) -> None:
    if not isinstance(entry, Mapping):
        draft.fault(place, f'expected an object with "upper" and "preferences", not {shown(entry)}')
        return
    _check_keys(entry, _HOSPITAL_KEYS, place, draft)
    may_close = entry.get("may_close", False)
    if as_sequence(may_close) is not None or may_close not in (True, False):
        draft.fault(place, f'"may_close" is {shown(may_close)}; use true or false')
        may_close = False
    if "upper" in entry:
        draft.set_quotas(name, entry.get("lower"), entry["upper"], place, bool(may_close))
    else:
        draft.fault(place, '"upper" is missing; give the upper quota')
    draft.set_ranking(name, _list(entry.get("preferences", []), place, draft), place)
    if "types" in entry:
        _read_type_quotas(name, entry["types"], f"types of {place}", draft)


def _read_types(types: Mapping[Any, Any], draft: Draft) -> None:
    names = draft.declare(draft.types, ((key, "types") for key in types))
    for name, (key, residents) in zip(names, types.items(), strict=True):
        place = _place("type", key)
        draft.add_to_type(name, _unordered(residents, place, draft), place)


def _read_type_quotas(hospital: str | None, quotas: object, place: str, draft: Draft) -> None:
    for kind, entry in _by_name(draft.types, quotas, place, draft).items():
        if isinstance(entry, Mapping):
            _check_keys(entry, ("lower", "upper"), place, draft)
            draft.set_type_quota(hospital, kind, entry.get("lower"), entry.get("upper"), place)
        else:
            draft.fault(place, f'expected an object with "lower" or "upper", not {shown(entry)}')


def _read_constraints(data: Mapping[str, Any], draft: Draft) -> None:
    for resident, hospital in _mapping(data.get("pinned", {}), "pinned", draft).items():
        draft.pin(resident, hospital, "pinned")
    for resident, hospital in _pairs(data.get("forbidden", []), "forbidden", draft):
        draft.forbid(resident, hospital, "forbidden")
    for resident in _unordered(data.get("must_place", []), "must_place", draft):
        draft.require(resident, "must_place")
    for number, team in enumerate(_unordered(data.get("together", []), "together", draft), 1):
        place = f"together, team {number}"
        draft.keep_together(_unordered(team, place, draft), place)
    for number, pairs in enumerate(_unordered(data.get("exclusive", []), "exclusive", draft), 1):
        place = f"exclusive, set {number}"
        draft.exclude(_pairs(pairs, place, draft), place)


def _pairs(entries: object, place: str, draft: Draft) -> Iterator[tuple[object, object]]:
    for entry in _unordered(entries, place, draft):
        pair = as_sequence(entry)
        if pair is not None and len(pair) == 2:
            yield pair[0], pair[1]
        else:
            draft.fault(place, f"expected [resident, hospital], not {shown(entry)}")


def _read_groups(groups: Mapping[Any, Any], draft: Draft) -> None:
    names = draft.declare(draft.groups, ((key, "groups") for key in groups))
    for name, (key, entry) in zip(names, groups.items(), strict=True):
        place = _place("group", key)
        if not isinstance(entry, Mapping) or not {"hospitals", "upper"} <= entry.keys():
            draft.fault(
                place, f'expected an object with "hospitals" and "upper", not {shown(entry)}'
            )
            continue
        _check_keys(entry, _GROUP_KEYS, place, draft)
        hospitals = _unordered(entry["hospitals"], place, draft)
        draft.set_group(name, hospitals, entry.get("lower"), entry["upper"], place)


def _read_details(details: Mapping[Any, Any], draft: Draft) -> None:
    _check_keys(details, ("residents", "hospitals"), "details", draft)
    for roster in (draft.residents, draft.hospitals):
        named = _by_name(roster, details.get(f"{roster.role}s", {}), "details", draft)
        for name, texts in named.items():
            place = f"details of {shown(name)}"
            for header, text in _mapping(texts, place, draft).items():
                if is_text(header) and header and is_text(text):
                    draft.set_detail(roster, name, str(header), str(text))
                else:
                    draft.fault(place, f"{shown(header)} is {shown(text)}; use text for both")


def _check_keys(data: Mapping[Any, Any], known: tuple[str, ...], place: str, draft: Draft) -> None:
    for key in data:
        if key not in known:
            draft.fault(place, f"unknown key {shown(key)}; the keys are {', '.join(known)}")


def _by_name(roster: Roster, data: object, place: str, draft: Draft) -> dict[str | None, object]:
    found: dict[str | None, object] = {}
    for key, value in _mapping(data, place, draft).items():
        if (name := draft.find(roster, key, place)) in found:
            draft.fault(place, f"duplicate {roster.role} {shown(name)}; keep one")
        elif name is not None:
            found[name] = value
    return found


def _mapping(value: object, place: str, draft: Draft) -> Mapping[Any, Any]:
    if isinstance(value, Mapping):
        return value
    draft.fault(place, f"expected an object keyed by name, not {shown(value)}")
    return {}


def _list(value: object, place: str, draft: Draft) -> Entries:
    entries = as_sequence(value)
    if entries is None:
        draft.fault(place, f"expected a list, not {shown(value)}; put it in square brackets")
    return entries or ()


def _unordered(value: object, place: str, draft: Draft) -> Entries:
    return list(value) if isinstance(value, Set) else _list(value, place, draft)


def _place(role: str, key: object) -> str:
    return f"{role} {key!r}" if type(key) is str and len(key) < 80 else f"{role} {shown(key)}"
