"""Real certificates of every kind that does not need the default engine."""

import json
import random
from functools import cache

from hrlq_sat import Instance, Objective, decide, solve
from hrlq_sat.algorithms.deferred_acceptance import resident_proposing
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
