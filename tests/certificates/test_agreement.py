"""Both checkers give the same verdict. The fixture `both` asserts it."""

import copy
import json
import random
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

from hrlq_sat import Feature, Instance, Objective, Then, audit, decide, solve
from hrlq_sat.certificates.checker import _verdict
from hrlq_sat.model.question import Question
from tests.certificates.honest import claiming, deficiency_evidence, statements
from tests.certificates.test_forgeries import slots
from tests.truth import (
    feasible_matchings,
    mixed_instance,
    random_previous,
    tiny_instance,
    with_groups,
)

SAMPLES = sorted((Path(__file__).parents[1] / "samples").glob("certificate*.json"))
JUNK = [None, True, False, -1, 0, 1, 1.0, 2**62, 2**62 + 1, 10**100 - 1, 10**100, "", [], {}]


def stored_in(path):
    data = json.loads(path.read_text(encoding="utf-8"))
    cases = data if isinstance(data, list) else [data] if "instance" in data else data.values()
    return [(Instance.from_dict(case["instance"]), case["certificate"]) for case in cases]


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_every_stored_certificate_is_accepted(both, path):
    assert {both(*case).valid for case in stored_in(path)} == {True}


def any_instance(rng):
    if rng.random() < 0.5:
        return mixed_instance(rng, most_residents=5)
    instance = tiny_instance(rng, ties=rng.random() < 0.3, constraints=rng.random() < 0.6)
    return with_groups(rng, instance, overlapping=True) if rng.random() < 0.4 else instance


def any_options(rng, instance):
    options = {"objective": rng.choice(list(Objective))}
    options["place"] = rng.choice(["any", "any", "max", "max", "all", rng.randint(0, 7)])
    if rng.random() < 0.4:
        options["previous"] = random_previous(rng, instance)
        options["max_moves"] = rng.choice([None, rng.randint(0, 4)])
        options["keep_placed"] = rng.random() < 0.4
    thens = [then for then in Then if "previous" in options or then is not Then.MOVES]
    return options | {"then": rng.sample(thens, rng.randint(0, 2))}


@cache
def true_certificates():
    rng, made = random.Random(25), [case for path in SAMPLES for case in stored_in(path)]
    for _ in range(200):
        instance = any_instance(rng)
        options = any_options(rng, instance) | {"engine": rng.choice(["auto", "sat"])}
        if rng.random() < 0.2:
            del options["then"]
            outcome = decide(instance, rng.randint(0, 1), certificate=True, **options)
        else:
            outcome = solve(instance, certificate=True, **options)
        made.append((instance, json.loads(json.dumps(outcome.certificate))))
    return made


def changed(rng, certificate, other):
    """With one value nudged, dropped, repeated, or replaced by junk or by one from `other`."""
    forged = copy.deepcopy(certificate)
    holder, key = rng.choice(list(slots(forged)))
    if rng.random() < 0.3:
        holder, key = forged, rng.choice(list(forged))
    value, roll = holder[key], rng.random()
    alike = [h[k] for h, k in slots([certificate, other]) if k == key and h[k] != value]
    if roll < 0.1:
        del holder[key]
    elif roll < 0.15 and isinstance(holder, list):
        holder.append(value)
    elif roll < 0.15:
        spare, spare_key = rng.choice([s for s in slots(other) if isinstance(s[0], dict)])
        holder[spare_key] = spare[spare_key]
    elif roll < 0.6 and type(value) is int:
        holder[key] = value + rng.choice([-1, 1])
    else:
        holder[key] = rng.choice(alike if alike and roll < 0.85 else JUNK)
    return forged


def test_random_changes_to_true_certificates(both):
    rng, verdicts = random.Random(1), Counter()
    for instance, certificate in true_certificates():
        assert both(instance, certificate).valid
        for _ in range(10):
            forged = changed(rng, certificate, rng.choice(true_certificates())[1])
            verdicts[both(instance, forged).valid] += 1
    assert verdicts[True] > 100 and verdicts[False] > 1000


def test_the_audit_and_every_measure_of_any_matching(both):
    rng, verdicts = random.Random(2), Counter()
    for _ in range(300):
        instance = any_instance(rng)
        question = Question.parse(instance, **any_options(rng, instance))
        feasible = [matching for matching, _ in feasible_matchings(instance)] or [{}]
        for is_disturbed in (False, False, True):
            matching = dict(rng.choice(feasible))
            if is_disturbed:
                resident, listed = rng.choice(list(instance.resident_levels.items()))
                matching[resident] = rng.choice([None, *listed])
            report = audit(instance, matching)
            stages = {
                question.stage_name(measure): {
                    "value": question.as_shown(
                        measure, report.measure(measure, question.objective)
                    ),
                    "bound": question.as_shown(measure, 0),
                    "evidence": None,
                }
                for measure in question.measures
            }
            stated = {"value": stages.pop(question.objective)["value"], "lower_bound": 0}
            stated |= {"status": "feasible", "matching": matching, "stages": stages}
            verdict = both(instance, statements(question, **stated))
            verdicts[verdict.valid] += 1
    assert min(verdicts[True], verdicts[False]) > 200


def any_shortage(rng, instance):
    def some(names):
        return [name for name in names if rng.random() < 0.4]

    def quotas():
        named = {"hospitals": some(instance.hospitals), "groups": some(instance.groups)}
        types = {name: some(hospital.types) for name, hospital in instance.hospitals.items()}
        return named | ({"types": types} if Feature.TYPES in instance.features else {})

    return rng.choice(
        [
            {"kind": "lower-quotas", "hospitals": some(instance.hospitals)},
            {"kind": "must-place", "residents": some(sorted(instance.required))},
            {"kind": "cover", "hospitals": some(instance.hospitals)},
            *(
                {"kind": "counting", "lower": quotas(), "upper": quotas(), "placed": placed}
                for placed in (False, True)
            ),
        ]
    )


@pytest.mark.parametrize("kind", ["alone", "closures", "cap"])
def test_random_evidence_of_infeasibility_at_the_floor_where_it_begins_to_hold(both, kind):
    rng, proved = random.Random(kind), 0
    for _ in range(300):
        instance = any_instance(rng)
        while kind == "closures" and not instance.has_closures:
            instance = any_instance(rng)
        evidence = any_shortage(rng, instance)
        if kind == "cap":
            evidence = {"kind": "cap", "measure": "unplaced", "evidence": evidence}
        elif kind == "closures":
            closable = [name for name, h in instance.hospitals.items() if h.may_close]
            name = rng.choice([*closable, *instance.hospitals])
            evidence = {"kind": "closures", "steps": [name, evidence, any_shortage(rng, instance)]}
        claims = [claiming(instance, evidence, place=floor) for floor in range(12)]
        first = next((i for i, claim in enumerate(claims) if _verdict(instance, claim, None)), 0)
        for claim in claims[max(0, first - 1) : first + 1]:
            proved += both(instance, claim).valid
    assert proved > 10


def test_a_deficiency_proves_its_own_size_and_no_more(both):
    rng, verdicts = random.Random(3), Counter()
    for _ in range(300):
        instance = any_instance(rng)
        evidence, bound = deficiency_evidence(instance)
        if rng.random() < 0.3:
            resident, listed = rng.choice(list(instance.resident_levels.items()))
            evidence["matching"][resident] = rng.choice([None, *listed])
        for more in (0, 1):
            claim = claiming(instance, evidence, bound + more)
            verdicts[more, both(instance, claim).valid] += 1
    assert verdicts[0, True] > 50 and not verdicts[1, True]
