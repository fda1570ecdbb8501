"""Both checkers give the same verdict on random price trees, at the bound where each stops."""

import random
from collections import Counter
from dataclasses import replace

from hrlq_sat import Objective, audit, verify
from hrlq_sat.model.features import RULES
from hrlq_sat.model.question import Question
from tests.certificates.honest import statements
from tests.certificates.test_agreement import any_options, changed
from tests.proofs.test_coq_prices import (
    SCALE,
    lists_among,
    random_stage,
    random_tree,
    random_whole,
    shrinkable,
)
from tests.truth import feasible_matchings

STEP_KEYS = {"split", "resident", "group", "vacancy", "groups", "rows", "overlaps", "vacancy_tolls"}


def shuffled(rng, items):
    return rng.sample(list(items), len(items))


def any_question(rng):
    """With the hospitals that take part, if the evidence is to say `shrunk`."""
    instance, goal = random_stage(rng, guarded=rng.random() < 0.4)
    instance = replace(instance, residents=dict(shuffled(rng, instance.residents.items())))
    if rng.random() < 0.1:
        instance, hospitals = shrinkable(instance)
        return Question.parse(instance, objective=rng.choice(list(Objective))), hospitals
    options = any_options(rng, instance) | {"objective": goal.objective}
    return Question.parse(instance, **options | {"then": options["then"] or ["rank"]}), None


def any_evidence(rng, instance, goal, taking_part):
    """Its arrays are in any of the three orders that the checkers try."""
    hospitals = list(instance.hospitals) if taking_part is None else taking_part
    given = {r: shuffled(rng, listed) for r, listed in lists_among(instance, hospitals).items()}
    lists = dict(shuffled(rng, given.items()))
    order, whole = rng.choice([dict(sorted(lists.items())), lists, given]), []
    evidence = {"kind": "prices", "scale": SCALE, "shrunk": taking_part is not None, "lists": lists}
    if instance.features & RULES:
        evidence["whole"] = whole = random_whole(rng, instance)
    tree = random_tree(rng, instance, goal, order, whole, hospitals, rng.randint(0, 2))
    return evidence | {"steps": [step for step, _ in tree]}


def claim(question, matching, values, measure, bound, evidence):
    """A feasible matching, with a bound on one of its measures."""
    stages = {
        question.stage_name(m): {
            "value": question.as_shown(m, value),
            "bound": question.as_shown(m, bound if m == measure else 0),
            "evidence": evidence if m == measure else None,
        }
        for m, value in zip(question.measures, values, strict=True)
    }
    top = stages.pop(question.objective)
    top["lower_bound"] = top.pop("bound")
    return statements(question, status="feasible", matching=matching, stages=stages, **top)


def test_random_trees_and_random_changes_to_them(verified):
    rng, covered, verdicts = random.Random(0), Counter(), Counter()
    for _ in range(700):
        question, taking_part = any_question(rng)
        instance = question.instance
        reports = [(dict(m), audit(instance, m)) for m, _ in feasible_matchings(instance)]
        if not (eligible := [pair for pair in reports if pair[1].meets(question.goal(()))]):
            continue
        matching, report = rng.choice(eligible)
        values = [report.measure(measure, question.objective) for measure in question.measures]
        goal = question.goal(values[: rng.randrange(len(values))])
        evidence = any_evidence(rng, instance, goal, taking_part)
        stage, bound = (question, matching, values, goal.minimise), 0
        while bound <= max(values) and verify(instance, claim(*stage, bound, evidence)):
            bound += 1
        verify(instance, claim(*stage, bound, evidence), checker=verified)
        if bound:
            assert verify(instance, claim(*stage, bound - 1, evidence), checker=verified).valid
            covered.update(STEP_KEYS.intersection(k for step in evidence["steps"] for k in step))
            covered.update(key for key in ("shrunk", "whole") if evidence.get(key))
            for _ in range(6):
                other = any_evidence(rng, instance, goal, taking_part)
                forged = claim(*stage, bound - 1, changed(rng, evidence, other))
                verdicts[verify(instance, forged, checker=verified).valid] += 1
    assert covered.keys() == STEP_KEYS | {"shrunk", "whole"} and min(covered.values()) >= 3
    assert min(verdicts[True], verdicts[False]) > 100
