"""No certificate that states something false is accepted, and a malformed one is refused."""

import copy
import random
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hrlq_sat import Instance, Objective, audit, solve, verify
from hrlq_sat.certificates.canonical import instance_sha256
from tests.certificates.honest import deficiency_evidence, honest_certificates
from tests.truth import feasible_matchings, tiny_instance


@cache
def enumerated(instance):
    return list(feasible_matchings(instance))


def costs(report, objective):
    """Each stage's value, signed so that less is better."""
    return {"placed": -report.placed, "envy": report.value(objective), "rank": report.rank_sum}


def is_true(instance, c):
    """Whether enumeration bears out everything that a well-formed certificate states."""
    floor = {"any": 0, "max": 0, "all": len(instance.residents)}.get(c["place"], c["place"])
    rivals = [costs(r, c["objective"]) for _, r in enumerated(instance) if r.placed >= floor]
    if c["status"] == "infeasible":
        return not rivals and c["answer"] != "yes"
    own = None
    if c["matching"] is not None:
        report = audit(instance, c["matching"])
        if not report.feasible or report.placed < floor:
            return False
        own = costs(report, c["objective"])
    if c["answer"] in ("yes", "no"):
        most = min((rival["placed"] for rival in rivals), default=0)
        eligible = [r for r in rivals if c["place"] != "max" or r["placed"] == most]
        if any(rival["envy"] <= c["k"] for rival in eligible) != (c["answer"] == "yes"):
            return False
    stages = c["stages"] | {"envy": {"value": c["value"], "bound": c["lower_bound"]}}
    for name in dict.fromkeys(["placed"] * (c["place"] == "max") + ["envy", *c["then"]]):
        sign, stage = -1 if name == "placed" else 1, stages[name]
        least = min((rival[name] for rival in rivals), default=10**9)
        if least < sign * stage["bound"] or stage["value"] != (own and sign * own[name]):
            return False
        if c["status"] == "optimal" and (own is None or own[name] != least):
            return False
        rivals = [rival for rival in rivals if own is None or rival[name] <= own[name]]
    return True


def restated(instance, c):
    """Make the values fit the matching, and the bounds the values: only evidence can object."""
    if c["matching"] is not None:
        report = audit(instance, c["matching"])
        c["status"] = "optimal"
        c["value"] = c["lower_bound"] = report.value(c["objective"])
        names = {*c["then"], *(["placed"] if c["place"] == "max" else [])}
        values = {"placed": report.placed, "rank": report.rank_sum}
        c["stages"] = {
            name: c["stages"].get(name, {"evidence": None})
            | dict.fromkeys(("value", "bound"), values[name])
            for name in names
        }
    return instance, c


def all_evidence(c):
    return [part["evidence"] for part in (c, *c["stages"].values()) if part["evidence"]]


def a_worse_matching(rng, instance, c):
    if enumerated(instance):
        c["matching"] = rng.choice(enumerated(instance))[0]
    return restated(instance, c)


def a_worse_matching_under_the_old_bound(rng, instance, c):
    if c["matching"] is not None:
        c["matching"], report = rng.choice(enumerated(instance))
        c["value"] = rng.choice([c["value"], report.value(c["objective"])])
    return instance, c


def an_infeasible_matching(rng, instance, c):
    c["matching"] = {r: rng.choice([None, *hs]) for r, hs in instance.resident_levels.items()}
    return restated(instance, c)


def a_raised_bound(rng, instance, c):
    instance, c = a_worse_matching(rng, instance, c)
    for evidence in all_evidence(c):
        if evidence["kind"] == "drat":
            evidence["k"] = rng.choice([None, (evidence["k"] or 0) + rng.randint(1, 9)])
    return instance, c


def a_bound_with_no_matching(rng, instance, c):
    c |= {"status": "unknown", "matching": None, "value": None, "k": None, "answer": None}
    c["lower_bound"] = (c["lower_bound"] or 0) + rng.randint(0, 1)
    if not c["stages"]:
        c |= {"then": [], "place": "any"}
    c["stages"] = {name: stage | {"value": None} for name, stage in c["stages"].items()}
    return instance, c


def a_cut_proof(rng, instance, c):
    instance, c = a_raised_bound(rng, instance, c)
    for evidence in all_evidence(c):
        if evidence["kind"] == "drat":
            steps = evidence["proof"].splitlines(keepends=True)
            evidence["proof"] = "".join(steps[: rng.randrange(len(steps))]) + "0\n"
    return instance, c


def a_proof_under_tighter_caps(rng, instance, c):
    instance, c = a_worse_matching(rng, instance, c)
    caps = {rng.choice(["rank", "unplaced", "envy"]): 0}
    for part in (c, *c["stages"].values()):
        part["evidence"] = {"kind": "drat", "cnf": 1, "k": None, "caps": caps, "proof": "0\n"}
    return instance, c


def another_instance(rng, instance, c):
    data = instance.to_dict()
    hospital = rng.choice(list(data["hospitals"].values()))
    hospital |= rng.choice([{"lower": 0}, {"upper": 9}, {"may_close": True}])
    rng.shuffle(hospital["preferences"])
    data.pop(rng.choice(["pinned", "forbidden", "must_place"]), None)
    other = Instance.from_dict(data)
    return restated(other, c | {"instance_sha256": instance_sha256(other)})


def another_objective(rng, instance, c):
    others = [objective.value for objective in Objective if objective != c["objective"]]
    c["objective"] = rng.choice(others)
    return restated(instance, c) if rng.random() < 0.5 else a_worse_matching(rng, instance, c)


def other_options(rng, instance, c):
    c["place"] = rng.choice(["any", "any", "max", "all", rng.randint(0, 6)])
    if c["k"] is None:
        c["then"] = rng.sample(["placed", "rank"], rng.randint(0, 2))
    return restated(instance, c)


def another_answer(rng, instance, c):
    c |= {"k": rng.randint(0, 2), "answer": rng.choice(["yes", "no"]), "then": []}
    if rng.random() < 0.5 and c["place"] == "max" and c["matching"] is not None:
        # The answer is about the largest matchings, so a smaller one cannot give it.
        instance, c = a_worse_matching(rng, instance, c)
        c["stages"]["placed"] |= {"bound": len(instance.residents), "evidence": None}
        return instance, c | {"status": "feasible", "lower_bound": 0, "evidence": None}
    return restated(instance, c)


def an_unstable_matching_as_evidence(rng, instance, c):
    instance, c = a_worse_matching(rng, instance, c)
    places = {r: rng.choice([None, *hs]) for r, hs in instance.resident_levels.items()}
    return instance, c | {"evidence": {"kind": "deficiency", "matching": places}}


def evidence_for_another_stage(rng, instance, c):
    instance, c = a_worse_matching(rng, instance, c)
    cover = {"kind": "cover", "hospitals": some(rng, instance.hospitals)}
    for part in (c, *c["stages"].values()):
        part["evidence"] = rng.choice([cover, deficiency_evidence(instance)[0], part["evidence"]])
    return instance, c


def infeasibility(rng, instance, c):
    options = [
        {"kind": "lower-quotas", "hospitals": some(rng, instance.hospitals)},
        {"kind": "cover", "hospitals": some(rng, instance.hospitals)},
        {"kind": "must-place", "residents": some(rng, instance.residents)},
        *all_evidence(c),
    ]
    c |= dict.fromkeys(("value", "lower_bound", "matching", "k", "answer"))
    return instance, c | {"status": "infeasible", "stages": {}, "evidence": rng.choice(options)}


def some(rng, names):
    return rng.choices(list(names), k=rng.randint(0, 4))


@pytest.mark.parametrize(
    "forge",
    [
        a_worse_matching,
        a_worse_matching_under_the_old_bound,
        an_infeasible_matching,
        a_raised_bound,
        a_bound_with_no_matching,
        a_cut_proof,
        a_proof_under_tighter_caps,
        another_instance,
        another_objective,
        other_options,
        another_answer,
        an_unstable_matching_as_evidence,
        evidence_for_another_stage,
        infeasibility,
    ],
)
def test_no_false_certificate_is_accepted(forge):
    rng, lies = random.Random(forge.__name__), 0
    for instance, honest in honest_certificates():
        assert is_true(instance, honest)
        target, forged = forge(rng, instance, copy.deepcopy(honest))
        if not is_true(target, forged):
            lies += 1
            assert not verify(target, forged), forged
    assert lies >= 20


def test_a_deficiency_is_refused_where_ties_make_it_wrong():
    lists = {"a": [["x", "y"]], "b": ["x"]}
    hospitals = {
        "x": {"lower": 1, "upper": 1, "preferences": ["a", "b"]},
        "y": {"lower": 1, "upper": 1, "preferences": ["a"]},
    }
    instance = Instance.from_dict({"residents": lists, "hospitals": hospitals})
    honest = solve(instance, engine="sat", certificate=True).certificate
    evidence, bound = deficiency_evidence(instance)
    assert (honest["value"], bound) == (0, 1)
    claim = {"status": "unknown", "matching": None, "value": None, "lower_bound": bound}
    assert "ties" in verify(instance, honest | claim | {"evidence": evidence}).reason


def test_a_deficiency_that_verifies_never_exceeds_the_optimum():
    rng, positive = random.Random(8), 0
    for _ in range(300):
        instance = tiny_instance(rng, constraints=rng.random() < 0.5)
        evidence, bound = deficiency_evidence(instance)
        positive += bound > 0
        for _, report in feasible_matchings(instance):
            assert bound <= len(report.envy_residents), evidence
    assert positive > 40


ANY_JSON = st.recursive(
    st.sampled_from(
        [None, True, -1, 0, 1, 2**70, 0.5, float("nan"), "", "r0", "h0", "drat", "max"]
    ),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["kind", "r0", "envy", "placed"]), inner, max_size=2)
    ),
    max_leaves=3,
)


def slots(value):
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from slots(value[key])


@settings(max_examples=600)
@given(st.integers(0, 2**32), ANY_JSON)
def test_any_value_anywhere_gets_a_verdict(seed, junk):
    rng = random.Random(seed)
    instance, honest = rng.choice(honest_certificates())
    forged = copy.deepcopy(honest)
    holder, key = rng.choice(list(slots(forged)))
    if rng.random() < 0.2:
        del holder[key]
    else:
        holder[key] = junk
    verdict = verify(instance, forged)
    assert not verdict or is_true(instance, forged)
    assert 0 < len(verdict.reason) < 300
