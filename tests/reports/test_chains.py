"""Chains of moves, against every feasible matching of tiny markets."""

import random
from collections import Counter, UserDict
from dataclasses import replace

from hrlq_sat import Instance, audit
from hrlq_sat.model.features import RULES
from hrlq_sat.reports.chains import Chain, ChainFinder, DeadEnd
from hrlq_sat.reports.moves import Move, keeps_the_rules, recount_envy
from hrlq_sat.results.allocation import Allocation
from tests.truth import feasible_matchings, mixed_instance, tiny_instance, with_groups


def claims(seeds):
    """Each wish for an open hospital, with the matchings that grant it and open or close none."""
    for seed in range(seeds):
        rng = random.Random(seed)
        instance = tiny_instance(rng, ties=seed % 2, constraints=seed % 3 == 0)
        if seed % 7 < 3:
            loose = {name: replace(h, lower=h.lower // 2) for name, h in instance.hospitals.items()}
            instance = replace(instance, hospitals=loose)
        if seed % 5 < 2:
            instance = with_groups(rng, instance, overlapping=seed % 5 == 0)
        if not (everything := [matching for matching, _ in feasible_matchings(instance)]):
            continue
        allocation = Allocation(instance, rng.choice(everything))
        closable = {name for name, h in instance.hospitals.items() if h.may_close and h.lower > 1}
        closed = closable - set(allocation.matching.values())
        alike = [m for m in everything if closable - set(m.values()) == closed]
        finder = ChainFinder(allocation)
        for resident in instance.residents:
            for hospital in allocation.preferred(resident):
                if hospital not in closed and instance.allows(resident, hospital):
                    granting = [m for m in alike if m.get(resident) == hospital]
                    yield allocation, resident, hospital, finder.find(resident, hospital), granting


def test_a_chain_is_feasible_shortest_and_truly_priced_and_a_dead_end_has_no_way_out():
    seen = Counter()
    for allocation, resident, hospital, found, granting in claims(700):
        instance, before = allocation.instance, allocation.matching
        if isinstance(found, DeadEnd):
            assert not granting
            assert all(allocation.load(h) == instance.hospitals[h].lower for h in found.hospitals)
            seen["dead end", len(found.hospitals) > 1, bool(found.groups)] += 1
        elif isinstance(found, Chain):
            after = {**before, resident: hospital} | {m.resident: m.target for m in found.moves}
            assert all(before.get(move.resident) == move.source for move in found.moves)
            report = audit(instance, after)
            assert report.feasible and after[resident] == hospital
            assert found.more_envy_pairs == report.value() - allocation.audit.value()
            assert found.more_placed == report.placed - len(before)
            assert found.worse_off == sum(
                instance.level(r, after.get(r)) > instance.level(r, before.get(r))
                for r in instance.residents
            )
            kind = [m for m in granting if before.keys() <= m.keys()]
            assert bool(kind) == all(move.target for move in found.moves)
            assert len(found.moves) + 1 == min(
                sum(m.get(r) != before.get(r) for r in instance.residents) for m in kind or granting
            )
            seen["chain", min(len(found.moves), 2), bool(kind)] += 1
        else:
            assert instance.groups
    assert {("chain", 0, True), ("chain", 2, True), ("chain", 1, False)} <= set(seen)
    assert {("dead end", True, False), ("dead end", False, True)} <= set(seen)


def test_under_the_rules_a_chain_is_feasible_and_truly_priced_and_no_dead_end_is_claimed():
    seen = Counter()
    for seed in range(600):
        instance = mixed_instance(rng := random.Random(seed), most_residents=5, most_hospitals=3)
        everything = list(feasible_matchings(instance))
        for before, now in rng.sample(everything, min(3, len(everything))):
            allocation = Allocation(instance, before)
            finder = ChainFinder(allocation)
            for resident, hospital in now.envy_pairs:
                found = instance.allows(resident, hospital) and finder.find(resident, hospital)
                if found and instance.features & RULES:
                    after = {**before, resident: hospital} | {r: to for r, _, to in found.moves}
                    report = audit(instance, after)
                    assert report.feasible
                    assert found.more_envy_pairs == report.value() - now.value()
                    seen.update(instance.features & RULES if found.moves else ())
    assert min(seen[rule] for rule in RULES) >= 10


def test_judging_a_chain_looks_only_at_those_whom_it_concerns():
    asked = set()

    class Watched(UserDict):
        def __getitem__(self, resident):
            asked.add(resident)
            return super().__getitem__(resident)

    crowd = [f"r{n}" for n in range(30)]
    lists = {"x": ["ana", "bo"], "y": ["ana", "bo"], "z": crowd}
    instance = Instance.from_dict(
        {
            "residents": {"ana": ["x", "y"], "bo": ["x", "y"]} | {r: ["z"] for r in crowd},
            "hospitals": {h: {"upper": len(own), "preferences": own} for h, own in lists.items()},
        }
    )
    allocation = Allocation(instance, {"ana": "y", "bo": "x"} | dict.fromkeys(crowd, "z"))
    vars(allocation)["matching"] = Watched(allocation.matching)
    moves = [Move("ana", "y", "x"), Move("bo", "x", "y")]
    assert keeps_the_rules(allocation, moves)
    assert recount_envy(allocation, moves, {"x": 1, "y": 0}, {"x": 0, "y": 1}) == -1
    assert asked and asked.isdisjoint(crowd)
