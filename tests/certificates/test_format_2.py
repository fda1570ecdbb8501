"""Groups, profiles and moves: stored certificates hold, and forged ones do not."""

import json
import random
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import pytest

from hrlq_sat import Feature, InputError, Instance, audit, decide, generate, solve, verify
from hrlq_sat.algorithms.mechanisms import resident_proposing
from hrlq_sat.certificates.counting import check_shortage, most_placed
from hrlq_sat.model.measures import moves
from tests.truth import feasible_matchings, random_previous, tiny_instance, with_groups, with_rules

SAMPLES = Path(__file__).parents[1] / "samples"


def stored():
    cases = json.loads((SAMPLES / "certificates-2.json").read_text(encoding="utf-8"))
    return [(Instance.from_dict(case["instance"]), case["certificate"]) for case in cases]


def reordered(value, rng):
    if isinstance(value, dict):
        return {key: reordered(value[key], rng) for key in rng.sample(list(value), len(value))}
    return [reordered(item, rng) for item in value] if isinstance(value, list) else value


@pytest.fixture(scope="module")
def department():
    instance = generate(40, 12, list_length=4, skew=1, groups=4, group_capacity=0.8, seed=3)
    asked = {"place": "max", "previous": resident_proposing(instance)}
    result = solve(instance, then=["moves", "greedy"], max_moves=25, certificate=True, **asked)
    assert result.status == "optimal" and result.stages[2].value
    return instance, result.certificate


def test_stored_certificates_verify():
    for instance, certificate in stored():
        assert certificate["format"] == 2 and verify(instance, certificate).valid


def test_keeping_people_placed_is_stated_in_format_3_and_cannot_be_hidden():
    case = json.loads((SAMPLES / "certificate-3.json").read_text(encoding="utf-8"))
    instance, certificate = Instance.from_dict(case["instance"]), case["certificate"]
    verdict = verify(instance, certificate)
    assert certificate["format"] == 3 and verdict.valid and "still exists" in verdict.reason
    assert solve(instance).value < certificate["value"]
    hidden = {key: value for key, value in certificate.items() if key != "keep_placed"}
    assert not verify(instance, hidden | {"format": 2})
    assert not verify(instance, certificate | {"keep_placed": False})


@pytest.mark.parametrize("engine", ["auto", "sat"])
def test_a_huge_number_in_the_question_is_certified_or_refused(engine):
    instance, huge = generate(12, 4, fill=1.0, seed=2), 10**23
    asked = {"engine": engine, "certificate": True, "previous": resident_proposing(instance)}
    for answer in (
        solve(instance, place="max", then="rank", max_moves=huge, **asked),
        solve(instance, place=huge, **asked),
        decide(instance, huge, **asked),
    ):
        assert verify(instance, json.loads(json.dumps(answer.certificate))).valid
    with pytest.raises(InputError, match="over 100 digits"):
        solve(instance, max_moves=10**5000, **asked)


def test_a_question_with_nothing_new_keeps_the_first_format():
    certificate = solve(generate(20, 4, seed=1), then="rank", certificate=True).certificate
    assert certificate["format"] == 1 and "previous" not in certificate


def test_the_order_of_keys_does_not_matter(department):
    rng = random.Random(1)
    for instance, certificate in [department, *stored()]:
        other = Instance.from_dict(reordered(instance.to_dict(), rng))
        assert verify(other, reordered(certificate, rng)).valid


def test_prices_in_the_instances_order_survive_a_store_that_sorts_keys():
    instance = generate(30, 8, list_length=3, fill=1, seed=2)
    certificate = solve(instance, then="rank", certificate=True).certificate
    evidence = certificate["stages"]["rank"]["evidence"]
    lists = evidence["lists"]
    assert list(lists) != list(instance.residents)
    pairs = [(r, h) for r in lists for h in lists[r]]
    for step in (step for step in evidence["steps"] if "seats" in step):
        seats, tolls = (
            dict(zip(lists, step["seats"], strict=True)),
            dict(zip(pairs, step["tolls"], strict=True)),
        )
        step["seats"] = [seats[r] for r in instance.residents]
        step["tolls"] = [tolls[r, h] for r in instance.residents for h in lists[r]]
    evidence["lists"] = {r: lists[r] for r in instance.residents}
    assert verify(instance, certificate).valid
    assert verify(instance, json.loads(json.dumps(certificate, sort_keys=True))).valid


def group_prices(certificate, price):
    for stage in (certificate, *certificate["stages"].values()):
        for step in (stage["evidence"] or {}).get("steps", ()):
            if "groups" in step:
                step["groups"] = price(step["groups"])


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        (lambda c: c.update(max_moves=0), "moves more than"),
        (lambda c: c.update(previous=None), "earlier matching"),
        (lambda c: c.update(previous=dict(c["matching"])), "the value of moves is 0"),
        (lambda c: c.update(then=["moves", "generous"]), "stages lacks choice-"),
        (lambda c: c["stages"].pop("top-2"), "lacks top-2"),
        (lambda c: c["stages"]["top-1"].update(evidence=None), "no evidence"),
        (lambda c: c["stages"]["top-1"].update(evidence=c["stages"]["moves"]["evidence"]), "top-1"),
        (lambda c: c["stages"]["top-1"].update(bound=0), "beats the bound"),
        (
            lambda c: [c.pop("previous"), c.pop("max_moves"), c.update(format=1, then=[])],
            "format 1",
        ),
        (lambda c: group_prices(c, lambda prices: prices[1:]), "must be a list of 4"),
        (lambda c: group_prices(c, lambda prices: [10**9] * 4), "do not reach"),
    ],
)
def test_a_forgery_is_refused(department, forge, reason):
    instance, honest = department
    certificate = deepcopy(honest)
    forge(certificate)
    verdict = verify(instance, certificate)
    assert not verdict.valid and reason in verdict.reason


def test_a_certificate_holds_only_for_its_groups(department):
    instance, certificate = department
    name, group = next(iter(instance.groups.items()))
    looser = replace(
        instance, groups={**instance.groups, name: replace(group, upper=group.upper + 1)}
    )
    for other in (looser, replace(instance, groups={})):
        assert "another instance" in verify(other, certificate).reason


@pytest.mark.parametrize("rules", [False, True])
def test_no_counting_proves_what_is_false(rules):
    rng, shortages, tight = random.Random(2), 0, 0

    def some(names):
        return [name for name in names if rng.random() < 0.3]

    def named(instance, side):
        quotas = {"hospitals": some(instance.hospitals), "groups": some(instance.groups)}
        if Feature.TYPES in instance.features:
            quotas["types"] = {
                name: some(t for t, quota in h.types.items() if getattr(quota, side) is not None)
                for name, h in instance.hospitals.items()
            }
        return quotas

    for _ in range(150):
        instance = with_groups(rng, tiny_instance(rng, constraints=True), overlapping=True)
        instance = with_rules(rng, instance) if rules else instance
        most = max((len(matching) for matching, _ in feasible_matchings(instance)), default=None)
        for _ in range(40):
            quotas = {side: named(instance, side) for side in ("lower", "upper")}
            evidence = {"kind": "counting", **quotas}
            if most is not None:
                bound = most_placed(instance, evidence | {"placed": True})
                assert bound >= most
                tight += bound == most
            try:
                check_shortage(instance, 0, evidence | {"placed": False})
            except ValueError:
                continue
            assert most is None
            shortages += 1
    assert shortages > 30 and tight > 30


def test_evidence_that_too_few_may_move_holds_for_no_larger_cap():
    rng, proved = random.Random(3), 0
    for _ in range(60):
        instance = tiny_instance(rng)
        previous = random_previous(rng, instance)
        measure = moves(previous)
        counts = [
            audit(instance, m).measure(measure, "envy-pairs")
            for m, _ in feasible_matchings(instance)
        ]
        if fewest := min(counts, default=0):
            result = solve(instance, previous=previous, max_moves=fewest - 1, certificate=True)
            assert result.reason.kind == "max-moves" and verify(instance, result.certificate).valid
            looser = result.certificate | {"max_moves": fewest}
            assert "infeasibility is not proved" in verify(instance, looser).reason
            proved += 1
    assert proved > 20
