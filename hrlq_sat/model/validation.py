"""From untrusted dictionaries to an Instance."""

import warnings
from collections.abc import Mapping
from typing import Any

from hrlq_sat.model.errors import InputError, InputWarning
from hrlq_sat.model.instance import Hospital, Instance, Ranking


def validated_instance(data: Mapping[str, Any]) -> Instance:
    residents = {r: _ranking(entries) for r, entries in data["residents"].items()}
    lists = {h: _ranking(entry.get("preferences", [])) for h, entry in data["hospitals"].items()}
    by_resident = {(r, h) for r, ranking in residents.items() for g in ranking for h in g}
    by_hospital = {(r, h) for h, ranking in lists.items() for g in ranking for r in g}
    if problems := [
        f"unknown name in the pair {pair}"
        for pair in by_resident | by_hospital
        if pair[0] not in residents or pair[1] not in lists
    ]:
        raise InputError(problems)
    if one_sided := by_resident ^ by_hospital:
        warnings.warn(f"dropped {len(one_sided)} one-sided pairs", InputWarning, stacklevel=3)
    return Instance(
        {
            r: _ranking([[h for h in g if (r, h) in by_hospital] for g in ranking])
            for r, ranking in residents.items()
        },
        {
            h: Hospital(
                entry.get("lower", 0),
                entry["upper"],
                _ranking([[r for r in g if (r, h) in by_resident] for g in lists[h]]),
                entry.get("may_close", False),
            )
            for h, entry in data["hospitals"].items()
        },
        data.get("pinned", {}),
        frozenset((r, h) for r, h in data.get("forbidden", [])),
        frozenset(data.get("must_place", [])),
    )


def _ranking(entries: list[Any]) -> Ranking:
    return tuple((e,) if isinstance(e, str) else tuple(e) for e in entries if e)
