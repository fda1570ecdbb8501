"""Seeded random questions that mix every option."""

import random
from dataclasses import replace

from hrlq_sat import Objective, generate
from hrlq_sat.algorithms.deferred_acceptance import resident_proposing
from hrlq_sat.model.instance import Group
from hrlq_sat.model.question import Question

LATER_STAGES = ((), (), ("rank",), ("placed",), ("greedy",), ("generous",), ("moves",))


def mixed_question(seed, fewest=10, most=80, rules=False):
    """With `fewest` to `most` residents. A few have no feasible matching.

    With `rules`, it has at least one of teams, types, residents kept apart and periods.
    """
    rng = random.Random(seed)
    residents = rng.randint(fewest, most)
    instance = _constrained(rng, _market(rng, residents, **(_rules(rng) if rules else {})))
    everyone = len(instance.residents)
    place = rng.choice(["any", "max", "max", everyone * 3 // 4])
    then, previous, max_moves = rng.choice(LATER_STAGES), None, None
    if "moves" in then or rng.random() < 0.15:
        previous = resident_proposing(instance)
        max_moves = rng.choice([None, everyone // 2]) if "moves" in then else everyone // 2
    objective = list(Objective)[seed % len(Objective)]
    return Question.parse(instance, objective, place, then, previous, max_moves)


def solve_arguments(question):
    """The keywords of `solve`."""
    names = ("instance", "objective", "place", "then", "previous", "max_moves")
    return {name: getattr(question, name) for name in names}


def _rules(rng):
    options = {"teams": 0.4, "types": rng.randint(2, 3), "apart": 8, "periods": 2}
    return dict(rng.sample(list(options.items()), rng.randint(1, 3)))


def _market(rng, residents, **rules):
    residents //= rules.get("periods", 1)
    hospitals = rng.randint(3, max(3, residents // 4))
    return generate(
        residents,
        hospitals,
        list_length=rng.randint(2, 6),
        skew=rng.choice([0, 0.5, 1]),
        correlation=rng.choice([0, 0.5, 1]),
        ties=rng.choice([0, 0, 0.3]),
        fill=rng.choice([0.6, 0.8, 0.95]),
        seats=rng.choice([1, 1.25, 1.6]),
        closures=rng.choice([0, 0, 0.4, 1]),
        marks=rng.choice([0, 0, 6]),
        groups=rng.choice([0, 0, max(1, hospitals // 3)]),
        group_capacity=rng.choice([0.7, 0.9]),
        seed=rng.randrange(10**9),
        **rules,
    )


def _constrained(rng, instance):
    """Perhaps with a pin, a ban and someone who must be placed, and a group around or across."""
    if rng.random() < 0.35:
        pinned, banned, needed = rng.sample(list(instance.residents), 3)
        lists = instance.resident_levels
        instance = replace(
            instance,
            pinned={pinned: rng.choice(list(lists[pinned]))},
            forbidden=frozenset({(banned, rng.choice(list(lists[banned])))}),
            must_place=frozenset({needed}),
        )
    if instance.groups and rng.random() < 0.4:
        around = [h for members in list(instance.members_of.values())[:2] for h in members]
        members = rng.choice([around, list(instance.hospitals)[::2]])
        seats = sum(instance.hospitals[h].upper for h in members)
        region = Group(frozenset(members), seats // 3, seats * 9 // 10)
        instance = replace(instance, groups={**instance.groups, "region": region})
    return instance
