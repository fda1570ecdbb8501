"""Each mechanism against its defining property, by enumeration."""

import random
from dataclasses import replace
from itertools import permutations, zip_longest

import pytest
from matching.games import HospitalResident

from hrlq_sat import InputError, Instance, audit
from hrlq_sat.algorithms import mechanisms
from tests.truth import feasible_matchings, tiny_instance


def random_market(rng, most_residents=5, most_hospitals=3, complete=False):
    residents = [f"r{i}" for i in range(rng.randint(2, most_residents))]
    hospitals = [f"h{i}" for i in range(rng.randint(2, most_hospitals))]
    lists = {
        r: rng.sample(hospitals, len(hospitals) if complete else rng.randint(1, len(hospitals)))
        for r in residents
    }
    data = {"residents": lists, "hospitals": {}}
    for hospital in hospitals:
        applicants = [r for r in residents if hospital in lists[r]]
        rng.shuffle(applicants)
        lower = rng.choice([0, 0, 1, 1, 2])
        upper = max(1, lower + rng.choice([0, 1, 2]))
        data["hospitals"][hospital] = {"lower": lower, "upper": upper, "preferences": applicants}
    return Instance.from_dict(data)


def markets(count):
    for seed in range(count):
        rng = random.Random(seed)
        yield random_market(rng) if seed % 2 else tiny_instance(rng, most_residents=5)


def test_deferred_acceptance_gives_the_best_and_worst_stable_matchings_for_residents():
    differing = 0
    for seed in range(200):
        instance = random_market(random.Random(seed), most_residents=4, complete=True)
        unbounded = {name: replace(h, lower=0, upper=1) for name, h in instance.hospitals.items()}
        instance = replace(instance, hospitals=unbounded)
        stable = [m for m, report in feasible_matchings(instance) if not report.blocking_pairs]
        best = mechanisms.resident_proposing(instance)
        worst = mechanisms.hospital_proposing(instance)
        assert best in stable and worst in stable
        differing += best != worst
        for resident in instance.residents:
            levels = [instance.level(resident, m.get(resident)) for m in stable]
            assert instance.level(resident, best.get(resident)) == min(levels)
            assert instance.level(resident, worst.get(resident)) == max(levels)
    assert differing > 10


@pytest.mark.parametrize("side", ["resident", "hospital"])
def test_deferred_acceptance_agrees_with_the_matching_package(side):
    for seed in range(100):
        instance = random_market(random.Random(seed), 25, 8, complete=seed % 2)
        hospitals = {h: list(levels) for h, levels in instance.hospital_levels.items() if levels}
        game = HospitalResident.create_from_dictionaries(
            {r: list(levels) for r, levels in instance.resident_levels.items()},
            hospitals,
            {h: instance.hospitals[h].upper for h in hospitals},
        )
        theirs = {
            r.name: h.name for h, members in game.solve(optimal=side).items() for r in members
        }
        assert getattr(mechanisms, f"{side}_proposing")(instance) == theirs


def test_yokoi_finds_an_envy_free_matching_exactly_when_there_is_one():
    answers = []
    for instance in markets(400):
        envy_free = [m for m, report in feasible_matchings(instance) if not report.envy_pairs]
        found = mechanisms.yokoi(instance)
        assert found in envy_free if envy_free else found is None
        assert (mechanisms.maximal_envy_free(instance) is None) == (found is None)
        answers.append(found is None)
    assert 40 < sum(answers) < 360


def test_no_envy_free_matching_extends_the_maximal_one():
    extended = 0
    with_ties = (tiny_instance(random.Random(seed), ties=True) for seed in range(300))
    for instance in (*markets(400), *with_ties):
        if (found := mechanisms.maximal_envy_free(instance)) is None:
            continue
        core = mechanisms.yokoi(instance)
        assert core.items() <= found.items()
        extended += len(found) > len(core)
        envy_free = [m for m, report in feasible_matchings(instance) if not report.envy_pairs]
        assert [m for m in envy_free if found.items() <= m.items()] == [found]
    assert extended > 100


def extended_seats_in_rounds(instance):
    """As published: everyone applies at once, and the extended schools pick in turn."""
    seats = {r: [(h, x) for h in hs for x in "se"] for r, hs in instance.resident_levels.items()}
    spare = len(seats) - sum(h.lower for h in instance.hospitals.values())
    while True:
        asking = {r: options[0] for r, options in seats.items() if options}
        kept, queues = [], []
        for name, hospital in instance.hospitals.items():
            ranked = instance.hospital_levels[name]
            kept += [r for r in ranked if asking.get(r) == (name, "s")][: hospital.lower]
            extra = hospital.upper - hospital.lower
            queues.append([r for r in ranked if asking.get(r) == (name, "e")][:extra])
        kept += [r for turn in zip_longest(*queues) for r in turn if r][:spare]
        if len(kept) == len(asking):
            return {r: hospital for r, (hospital, _) in asking.items()}
        for resident in asking.keys() - set(kept):
            seats[resident].pop(0)


def test_extended_seats_is_feasible_fair_and_strategyproof():
    constrained = 0
    for seed in range(250):
        instance = random_market(random.Random(seed), most_residents=6, complete=True)
        found = mechanisms.extended_seats(instance)
        if found is None:
            assert not any(feasible_matchings(instance))
            continue
        report = audit(instance, found)
        assert report.feasible and not report.envy_pairs
        seats = sum(h.upper for h in instance.hospitals.values())
        assert report.placed == min(len(instance.residents), seats)
        assert found == extended_seats_in_rounds(instance)
        constrained += found != mechanisms.resident_proposing(instance)
        for resident, ranking in instance.residents.items():
            for lie in permutations(ranking):
                market = replace(instance, residents={**instance.residents, resident: lie})
                got = mechanisms.extended_seats(market).get(resident)
                assert instance.level(resident, got) >= instance.level(
                    resident, found.get(resident)
                )
    assert constrained > 30


def test_extended_seats_refuses_incomplete_lists():
    instance = Instance.from_dict({"residents": {"a": []}, "hospitals": {"h": {"upper": 1}}})
    with pytest.raises(InputError, match="complete lists"):
        mechanisms.extended_seats(instance)


def margin(instance, ours, theirs):
    """Votes for `ours` less votes for `theirs`, with seats paired as badly for us as can be."""

    def vote(mine, other):
        return (mine < other) - (mine > other)

    total = sum(
        vote(instance.level(r, ours.get(r)), instance.level(r, theirs.get(r)))
        for r in instance.residents
    )
    for hospital, levels in instance.hospital_levels.items():
        lost = [i for r, i in levels.items() if ours.get(r) == hospital != theirs.get(r)]
        won = [i for r, i in levels.items() if theirs.get(r) == hospital != ours.get(r)]
        lost += [len(levels)] * (len(won) - len(lost))
        won += [len(levels)] * (len(lost) - len(won))
        total += min(sum(map(vote, lost, order)) for order in permutations(won))
    return total


def test_largest_popular_loses_no_vote_and_every_larger_matching_does():
    larger = quotas_matter = 0
    for instance in markets(900):
        feasible = [m for m, _ in feasible_matchings(instance)]
        found = mechanisms.largest_popular(instance)
        if not feasible:
            assert found is None
            continue
        assert found in feasible
        assert all(margin(instance, found, other) >= 0 for other in feasible)
        quotas_matter += mechanisms.resident_proposing(instance) not in feasible
        for rival in feasible:
            if len(rival) > len(found):
                larger += 1
                assert any(margin(instance, rival, other) < 0 for other in feasible)
    assert quotas_matter > 200 and larger > 0
