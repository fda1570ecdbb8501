"""The form of an instance that no file format, and no order of names, can change."""

import hashlib
import json
from dataclasses import replace

from hrlq_sat.model.instance import Instance, Ranking


def canonical(instance: Instance) -> Instance:
    """The same market with its residents, its hospitals and each tie sorted by code point."""
    return replace(
        instance,
        residents={
            name: _sorted_ties(ranking) for name, ranking in sorted(instance.residents.items())
        },
        hospitals={
            name: replace(
                h, preferences=_sorted_ties(h.preferences), types=dict(sorted(h.types.items()))
            )
            for name, h in sorted(instance.hospitals.items())
        },
        pinned=dict(sorted(instance.pinned.items())),
        groups=dict(sorted(instance.groups.items())),
        types=dict(sorted(instance.types.items())),
    )


def canonical_text(instance: Instance) -> str:
    ordered = canonical(instance)
    parts: list[object] = [
        list(ordered.residents.items()),
        [
            (name, h.lower, h.upper, h.may_close, h.preferences)
            for name, h in ordered.hospitals.items()
        ],
        list(ordered.pinned.items()),
        sorted(ordered.forbidden),
        sorted(ordered.must_place),
    ]
    if groups := ordered.groups:
        parts.append([(name, g.lower, g.upper, sorted(g.hospitals)) for name, g in groups.items()])
    rules = {
        "exclusive": ordered.exclusive,
        "together": ordered.together,
        "type_quotas": [
            (name, kind, quota.lower, quota.upper)
            for name, h in ordered.hospitals.items()
            for kind, quota in h.types.items()
        ],
        "types": [(name, sorted(residents)) for name, residents in ordered.types.items()],
    }
    if any(rules.values()):
        parts.append(rules)
    return json.dumps(parts, separators=(",", ":"), check_circular=False)


def instance_sha256(instance: Instance) -> str:
    return hashlib.sha256(canonical_text(instance).encode("ascii")).hexdigest()


def _sorted_ties(ranking: Ranking) -> Ranking:
    if len(ranking) == sum(map(len, ranking)):
        return ranking
    return tuple(tie if len(tie) == 1 else tuple(sorted(tie)) for tie in ranking)
