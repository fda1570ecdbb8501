"""Teams, quotas by type and exclusive sets: stored certificates hold, and forged ones do not."""

import json
import random
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import pytest

from hrlq_sat import Feature, Instance, Objective, solve, verify
from hrlq_sat.certificates.canonical import instance_sha256
from hrlq_sat.model.features import RULES
from tests.certificates.honest import claiming, deficiency_evidence
from tests.certificates.test_format_2 import reordered
from tests.truth import optimum, tiny_instance, with_rules

SAMPLES = Path(__file__).parents[1] / "samples" / "certificates-rules.json"
STORED = {
    case["name"]: (Instance.from_dict(case["instance"]), case["certificate"])
    for case in json.loads(SAMPLES.read_text(encoding="utf-8"))
}


def rehashed(certificate, instance):
    return deepcopy(certificate) | {"instance_sha256": instance_sha256(instance)}


def without(instance, rule):
    kept = {"together": instance.together, "exclusive": instance.exclusive}
    kept |= {"hospitals": instance.hospitals, "types": instance.types}
    dropped = {Feature.TOGETHER: "together", Feature.EXCLUSIVE: "exclusive"}.get(rule, "hospitals")
    del kept[dropped]
    return replace(instance.without_rules(), **kept)


@pytest.mark.parametrize("name", STORED)
def test_a_stored_certificate_verifies_in_any_order_and_only_with_its_rules(name):
    instance, certificate = STORED[name]
    rng = random.Random(name)
    data = reordered(instance.to_dict(), rng)
    for key in {"together", "exclusive"} & data.keys():
        data[key] = [members[::-1] for members in data[key][::-1]]
    assert verify(Instance.from_dict(data), reordered(certificate, rng)).valid
    for rule in instance.features & RULES:
        assert "another instance" in verify(without(instance, rule), certificate).reason


@pytest.mark.parametrize("rule", sorted(RULES))
def test_an_answer_is_not_carried_to_or_from_the_market_without_a_rule(rule):
    """The forger corrects the hash and the format, so the audit or the evidence must object."""
    rng, refusals = random.Random(rule), set()
    for _ in range(50):
        instance = with_rules(rng, tiny_instance(rng), **{r.name.lower(): r is rule for r in RULES})
        both = instance, instance.without_rules()
        objective = rng.choice(list(Objective))
        results = [solve(i, objective, "sat", place="max", certificate=True) for i in both]
        if results[0].stages != results[1].stages:
            for target, result, format in zip(both, results[::-1], (2, 1), strict=True):
                forged = rehashed(result.certificate, target) | {"format": format}
                forged = {k: v for k, v in forged.items() if k not in ("previous", "max_moves")}
                forged |= {"previous": None, "max_moves": None} if format == 2 else {}
                verdict = verify(target, forged)
                assert not verdict.valid
                refusals |= {w for w in ("not feasible", "not proved") if w in verdict.reason}
    assert len(refusals) == 2


def test_a_deficiency_is_a_bound_with_teams_and_types_but_not_with_excuses():
    rng, accepted, too_high = random.Random(1), 0, 0
    for _ in range(250):
        instance = with_rules(
            rng, tiny_instance(rng, most_residents=5), exclusive=rng.random() < 0.6
        )
        evidence, bound = deficiency_evidence(instance)
        if not bound or (least := optimum(instance, "envy-residents")) is None:
            continue
        verdict = verify(instance, claiming(instance, evidence, bound))
        if instance.exclusive:
            assert "no bound with exclusive pairs" in verdict.reason
            too_high += bound > least
        else:
            assert verdict.valid and bound <= least
            accepted += 1
    assert accepted > 5 and too_high > 2


def needing_two(may_close):
    """x needs two of a type that has one member, and takes any number of them."""
    hospital = {"upper": 2, "may_close": may_close, "preferences": ["a"]}
    hospitals = {"x": hospital | {"types": {"t": {"lower": 2}}}}
    return Instance.from_dict(
        {"residents": {"a": ["x"]}, "hospitals": hospitals, "types": {"t": ["a"]}}
    )


def counting(lower, upper):
    none = {"hospitals": [], "groups": []}
    sides = {"lower": none | {"types": lower}, "upper": none | {"types": upper}}
    return {"kind": "counting", "placed": False} | sides


def test_a_hospital_that_closes_owes_nothing_to_its_types():
    short = counting({"x": ["t"]}, {})
    stays, may_close = needing_two(False), needing_two(True)
    assert verify(stays, claiming(stays, short)).valid
    for forged in short, {"kind": "closures", "steps": ["x", short, short]}:
        assert "can meet the quotas" in verify(may_close, claiming(may_close, forged)).reason


@pytest.mark.parametrize(
    ("lower", "upper", "reason"),
    [
        ({"x": ["t", "t"]}, {}, "a name twice"),
        ({"x": ["u"]}, {}, "does not have"),
        ({"y": ["t"]}, {}, "does not have"),
        ({"x": "t"}, {}, "must be a list"),
        ([["x", "t"]], {}, "must be an object"),
        ({}, {"x": ["t"]}, "has no upper quota"),
    ],
)
def test_malformed_types_are_refused(lower, upper, reason):
    instance = needing_two(False)
    assert reason in verify(instance, claiming(instance, counting(lower, upper))).reason
