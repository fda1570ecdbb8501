"""Real certificates of every kind that does not need the default engine."""

import json
import random
from functools import cache

from hrlq_sat import Instance, Objective, decide, solve
from hrlq_sat.algorithms.deferred_acceptance import resident_proposing
from hrlq_sat.certificates.canonical import instance_sha256
from hrlq_sat.certificates.writing import in_its_format
from hrlq_sat.model.question import Question
from tests.truth import tiny_instance

# Each hospital can fill, but not both, and so one resident is always left out.
ONE_MUST_CLOSE = {
    "residents": {"a": ["x"], "b": ["x", "y"], "c": ["y"]},
    "hospitals": {
        "x": {"lower": 2, "upper": 2, "may_close": True, "preferences": ["a", "b"]},
        "y": {"lower": 2, "upper": 2, "may_close": True, "preferences": ["b", "c"]},
    },
}


def deficiency_evidence(instance):
    """The evidence and its bound. With ties, these are what a careless engine would give."""
    seats = {name: 0 if h.may_close else h.lower for name, h in instance.hospitals.items()}
    stable = resident_proposing(instance, seats)
    return {"kind": "deficiency", "matching": dict(stable)}, sum(seats.values()) - len(stable)


@cache
def honest_certificates():
    rng, made = random.Random(4), []
    closures = Instance.from_dict(ONE_MUST_CLOSE)
    for place in ("all", "max"):
        made.append((closures, solve(closures, engine="sat", place=place, certificate=True)))
    for _ in range(300):
        instance = tiny_instance(rng, ties=rng.random() < 0.3, constraints=rng.random() < 0.5)
        options = {"objective": rng.choice(list(Objective)), "engine": "sat", "certificate": True}
        options["place"] = rng.choice(["any", "any", "max", "all", rng.randint(0, 6)])
        if rng.random() < 0.25:
            made.append((instance, decide(instance, rng.randint(0, 1), **options)))
        else:
            then = rng.sample(["placed", "rank"], rng.randint(0, 2))
            made.append((instance, solve(instance, then=then, **options)))
    pairs = [(instance, json.loads(json.dumps(outcome.certificate))) for instance, outcome in made]
    for instance, certificate in list(pairs):
        evidence, bound = deficiency_evidence(instance)
        if not instance.has_ties and 0 < bound == certificate["lower_bound"]:
            pairs.append((instance, certificate | {"evidence": evidence}))
    return pairs


def claiming(instance, evidence, bound=None, **options):
    """A certificate with no matching: of a bound on the objective, or else of infeasibility."""
    question = Question.parse(instance, **options)
    status = "infeasible" if bound is None else "unknown"
    return statements(question, status=status, lower_bound=bound, evidence=evidence)


def statements(question, **stated):
    """A certificate for the question, with the right hash and format, and null where not stated."""
    certificate = dict.fromkeys(("k", "answer", "value", "lower_bound", "matching", "evidence"))
    certificate |= {"objective": question.objective.value, "place": question.place, "stages": {}}
    certificate |= {"then": [then.value for then in question.then], **stated}
    certificate["instance_sha256"] = instance_sha256(question.instance)
    return in_its_format(question, certificate)
