"""The form of an instance that no file format, and no order of names, can change."""

import hashlib
import json

from hrlq_sat.model.instance import Hospital, Instance, Ranking


def canonical(instance: Instance) -> Instance:
    """The same market with its residents, its hospitals and each tie sorted by code point."""
    return Instance(
        {name: _sorted_ties(ranking) for name, ranking in sorted(instance.residents.items())},
        {
            name: Hospital(h.lower, h.upper, _sorted_ties(h.preferences), h.may_close)
            for name, h in sorted(instance.hospitals.items())
        },
        dict(sorted(instance.pinned.items())),
        instance.forbidden,
        instance.must_place,
    )


def canonical_text(instance: Instance) -> str:
    ordered = canonical(instance)
    parts = [
        list(ordered.residents.items()),
        [
            (name, h.lower, h.upper, h.may_close, h.preferences)
            for name, h in ordered.hospitals.items()
        ],
        list(ordered.pinned.items()),
        sorted(ordered.forbidden),
        sorted(ordered.must_place),
    ]
    return json.dumps(parts, separators=(",", ":"))


def instance_sha256(instance: Instance) -> str:
    return hashlib.sha256(canonical_text(instance).encode("ascii")).hexdigest()


def _sorted_ties(ranking: Ranking) -> Ranking:
    return tuple(group if len(group) == 1 else tuple(sorted(group)) for group in ranking)
