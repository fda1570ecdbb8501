"""A new field of an instance must be hashed, written and declared, or be listed here as not."""

import pickle
from dataclasses import fields, replace
from functools import partial

import pytest

from hrlq_sat import (
    Allocation,
    Feature,
    Group,
    Hospital,
    InputError,
    Instance,
    TypeQuota,
    explain,
    explain_all,
    solve,
)
from hrlq_sat.certificates.canonical import canonical, instance_sha256
from hrlq_sat.model.features import RULES
from hrlq_sat.model.origin import Origin
from hrlq_sat.reports import causes, chains

PLAIN = Instance.from_dict(
    {
        "residents": {"a": ["h", "g"], "b": ["h"]},
        "hospitals": {
            "h": {"lower": 1, "upper": 2, "preferences": ["a", "b"]},
            "g": {"upper": 1, "preferences": ["a"]},
        },
    }
)
BOTH = Group(frozenset({"g", "h"}), 0, 2)
GROUPED = replace(PLAIN, groups={"both": BOTH})
TYPED = replace(PLAIN, types={"t": frozenset("ab")})


def with_hospital(base=PLAIN, **changes):
    return replace(base, hospitals={**base.hospitals, "h": replace(base.hospitals["h"], **changes)})


def with_type_quota(**changes):
    return with_hospital(TYPED, types={"t": TypeQuota(**changes)})


def with_group(**changes):
    return replace(PLAIN, groups={"both": replace(BOTH, **changes)})


# For each field: an instance, one that differs from it there, and the feature that this adds.
CHANGES = {
    (Instance, "residents"): (
        PLAIN,
        replace(PLAIN, residents={"a": (("g", "h"),), "b": (("h",),)}),
        Feature.TIES,
    ),
    (Instance, "hospitals"): (PLAIN, with_hospital(upper=3), None),
    (Instance, "pinned"): (PLAIN, replace(PLAIN, pinned={"a": "g"}), Feature.PINS),
    (Instance, "forbidden"): (
        PLAIN,
        replace(PLAIN, forbidden=frozenset({("a", "g")})),
        Feature.BANS,
    ),
    (Instance, "must_place"): (
        PLAIN,
        replace(PLAIN, must_place=frozenset("a")),
        Feature.MUST_PLACE,
    ),
    (Instance, "groups"): (PLAIN, GROUPED, Feature.GROUPS),
    (Instance, "details"): (
        PLAIN,
        replace(PLAIN, details={"residents": {"a": {"Room": "4"}}}),
        None,
    ),
    (Instance, "origin"): (PLAIN, replace(PLAIN, origin=Origin(lottery=0)), None),
    (Instance, "together"): (PLAIN, replace(PLAIN, together=[("b", "a")]), Feature.TOGETHER),
    (Instance, "exclusive"): (
        PLAIN,
        replace(PLAIN, exclusive=[[("b", "h"), ("a", "g")]]),
        Feature.EXCLUSIVE,
    ),
    (Instance, "types"): (PLAIN, TYPED, None),
    (Hospital, "types"): (TYPED, with_type_quota(), Feature.TYPES),
    (TypeQuota, "lower"): (with_type_quota(), with_type_quota(lower=1), None),
    (TypeQuota, "upper"): (with_type_quota(), with_type_quota(upper=0), None),
    (Hospital, "lower"): (PLAIN, with_hospital(lower=2), None),
    (Hospital, "upper"): (PLAIN, with_hospital(upper=1), None),
    (Hospital, "preferences"): (PLAIN, with_hospital(preferences=(("b",), ("a",))), None),
    (Hospital, "may_close"): (PLAIN, with_hospital(may_close=True), Feature.CLOSURES),
    (Group, "hospitals"): (GROUPED, with_group(hospitals=frozenset("g")), None),
    (Group, "lower"): (GROUPED, with_group(lower=1), None),
    (Group, "upper"): (GROUPED, with_group(upper=1), None),
}
ONLY_CARRIED = {(Instance, "details"), (Instance, "origin")}
EVERY_ENGINE_READS = {"hospitals", "lower", "upper", "preferences", "types"}


@pytest.mark.parametrize(
    "key",
    [(kind, f.name) for kind in (Instance, Hospital, Group, TypeQuota) for f in fields(kind)],
    ids=lambda key: f"{key[0].__name__}.{key[1]}",
)
def test_a_field_is_hashed_written_and_declared(key):
    before, after, feature = CHANGES[key]
    assert (instance_sha256(before) == instance_sha256(after)) == (key in ONLY_CARRIED)
    assert after.to_dict() != before.to_dict() and (after == before) == (key[1] == "origin")
    for copy in Instance.from_dict(after.to_dict()), pickle.loads(pickle.dumps(after)):
        assert copy == canonical(after) == after and copy.origin == after.origin
    assert after.features - before.features == ({feature} if feature else set())
    assert feature or key in ONLY_CARRIED or key[1] in EVERY_ENGINE_READS


@pytest.mark.parametrize("feature", sorted(chains.FEATURES - RULES))
def test_causes_and_chains_keep_to_the_features_that_they_list(feature, monkeypatch):
    (instance,) = (after for _, after, added in CHANGES.values() if added is feature)
    matching = {"a": "g", "b": "h"} if feature is Feature.PINS else {"a": "h"}
    allocation = Allocation(instance, matching)
    wish = ("a", "h") if feature is Feature.PINS else ("b", "h")
    assert chains.ChainFinder(allocation).find(*wish) is not None
    monkeypatch.setattr(chains, "FEATURES", chains.FEATURES - {feature})
    assert chains.ChainFinder(allocation).find(*wish) is None
    monkeypatch.setattr(causes, "FEATURES", causes.FEATURES - {feature})
    for refused in partial(explain, resident="a"), explain_all:
        with pytest.raises(InputError, match=f"explanations cannot handle {feature}"):
            refused(instance, matching)


@pytest.mark.parametrize("feature", Feature)
def test_an_engine_refuses_a_feature_that_it_does_not_list(feature):
    (instance,) = (after for _, after, added in CHANGES.values() if added is feature)
    with pytest.raises(InputError, match=f"the paper engine cannot handle {feature}"):
        solve(instance, engine="paper")
