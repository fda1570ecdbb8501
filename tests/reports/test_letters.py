"""What each resident is told."""

import random
import re
from dataclasses import replace

import pytest

import hrlq_sat
from hrlq_sat import Instance, explain
from hrlq_sat.algorithms.feasibility import check_feasibility
from hrlq_sat.reports import budget, chains
from hrlq_sat.reports.causes import Cause
from hrlq_sat.reports.letters import explain_all
from tests.truth import feasible_matchings, tiny_instance, with_groups


def market(residents, hospitals, **more):
    """Every hospital ranks the residents in their listed order."""
    hospitals = {
        name: quotas | {"preferences": [r for r in residents if name in residents[r]]}
        for name, quotas in hospitals.items()
    }
    return Instance.from_dict({"residents": residents, "hospitals": hospitals, **more})


def texts(instance, matching):
    letters = explain_all(instance, matching, words="student,project,supervisor").letters
    return {letter.resident: letter.text for letter in letters}


def test_full_closed_and_a_full_supervisor():
    instance = market(
        {"ana": ["art"], "bo": ["art", "bio", "chem", "law"], "cy": []},
        {
            "art": {"upper": 1},
            "bio": {"lower": 3, "upper": 4, "may_close": True},
            "chem": {"upper": 2},
            "law": {"upper": 1},
        },
        groups={"Lee": {"hospitals": ["art", "chem"], "upper": 1}},
    )
    assert texts(instance, {"ana": "art", "bo": "law"}) == {
        "ana": "You have a place at art, your first choice.",
        "bo": "You have a place at law, your fourth choice. "
        "art is full, and everyone there is ranked at least as high as you. "
        "bio is closed: it needed 3 to run, and only 1 chose it. "
        "There is room at chem, but the supervisor Lee is full, with a limit of 1 student.",
        "cy": "You have not been given a place. We have no choices from you.",
    }


def test_a_closed_project_that_enough_would_prefer_says_what_holds_them():
    lists = dict.fromkeys(["ana", "bo", "cy"], ("art", "bio"))
    hospitals = {"art": {"lower": 2, "upper": 3, "may_close": True}, "bio": {"upper": 3}}
    capped = {"Lee": {"hospitals": ["art"], "upper": 1}}
    for lower, groups, letter, ending in [
        (1, {}, "although 3 chose it", "3 chose it, of whom 3 would rather be there."),
        (
            2,
            {},
            "another project below",
            "only 1 could move without leaving a project below its minimum.",
        ),
        (
            1,
            capped,
            "Lee over the limit of 1",
            "take the supervisor Lee over the limit of 1 student.",
        ),
    ]:
        hospitals["bio"]["lower"] = lower
        instance, matching = market(lists, hospitals, groups=groups), dict.fromkeys(lists, "bio")
        assert letter in texts(instance, matching)["ana"]
        found = explain(instance, matching, "ana", cost=False, words="student,project,supervisor")
        assert found.hospitals[0].text.endswith(ending)


def chains_of(instance, matching):
    return explain_all(instance, matching).to_dict()["explanations"][0]["chains"]


def test_envy_gives_the_minimum_and_only_the_json_and_explain_give_the_chain():
    one = {"lower": 1, "upper": 1}
    lists = {"ana": ["art", "bio"], "bo": ["chem", "bio"], "cy": ["art", "chem"]}
    matching = {"ana": "bio", "bo": "chem", "cy": "art"}
    instance = market(lists, dict.fromkeys(["art", "bio", "chem"], one))
    assert texts(instance, matching)["ana"] == (
        "You have a place at bio, your second choice. At art, a place went to someone ranked below "
        "you. A place for you at art would leave bio below its minimum of 1."
    )
    moves = [{"from": "art", "to": "chem"}, {"from": "chem", "to": "bio"}]
    costs = {"worse_off": 2, "more_placed": 0, "more_envy_pairs": 0}
    assert chains_of(instance, matching) == {"art": {"possible": True, "moves": moves, **costs}}
    named = explain(instance, matching, "ana", cost=False).hospitals[0].text
    assert "moving cy from art to chem and moving bo from chem to bio" in named
    stuck = replace(instance, forbidden=frozenset({("cy", "chem")}))
    dead_end = {"possible": False, "hospitals": ["bio", "chem"], "groups": []}
    assert chains_of(stuck, matching) == {"art": dead_end}
    named = explain(stuck, matching, "ana", cost=False).hospitals[0].text
    assert named.endswith("ends below a minimum: at chem.")


def test_passed_over_says_who_would_lose():
    instance = market(
        {"ana": ["art", "bio"], "bo": ["art"]}, {"art": {"upper": 1}, "bio": {"upper": 1}}
    )
    matching = {"ana": "bio", "bo": "art"}
    text = explain(instance, matching, "ana", cost=False).hospitals[0].text
    assert "leaving bo from art with no place" in text and "1 fewer placed in all" in text
    assert chains_of(instance, matching)["art"]["moves"] == [{"from": "art", "to": None}]


def test_choices_with_one_reason_share_a_sentence_however_long_their_names():
    names = [f"{number:03} {'long ' * 20}name" for number in range(100)] + ["x" * 3000]
    lists = {f"r{index}": [name] for index, name in enumerate(names)} | {"last": names}
    instance = market(lists, {name: {"upper": 1} for name in names})
    text = texts(instance, {r: own[0] for r, own in lists.items() if r != "last"})["last"]
    assert all(name in text for name in names) and text.count(" full, ") == 1


def test_no_letter_has_another_name_a_rank_or_our_words():
    seen = set()
    for seed in range(400):
        rng = random.Random(seed)
        instance = tiny_instance(rng, ties=seed % 2, constraints=seed % 3 == 0, most_residents=5)
        instance = with_groups(rng, instance) if seed % 5 < 2 else instance
        if everything := [matching for matching, _ in feasible_matchings(instance)]:
            matching = rng.choice(everything)
            for letter in explain_all(instance, matching, words="student,project,tutor").letters:
                assert not re.search(r"\br\d|rank \d|resident|hospital|group", letter.text)
                findings = explain(instance, matching, letter.resident, cost=False).hospitals
                assert letter.causes == {finding.hospital: finding.cause for finding in findings}
                assert all(hospital in letter.text for hospital in letter.causes)
                seen.update(letter.causes.values())
    assert {Cause.FORBIDDEN, Cause.GROUP_FULL, Cause.NEEDED_FOR_GROUP_MINIMUM} < seen
    assert len(seen) == 10


@pytest.fixture(scope="module")
def crowded():
    instance = hrlq_sat.generate(300, 30, list_length=30, fill=1.0)
    return instance, check_feasibility(instance).matching


def test_the_searches_do_not_grow_with_the_residents(crowded, monkeypatch):
    searches, search = [], chains.BreadthFirst
    monkeypatch.setattr(chains, "BreadthFirst", lambda *a: searches.append(a) or search(*a))
    letters = explain_all(*crowded)
    assert letters.to_records() and not searches
    entries = letters.to_dict()["explanations"]
    assert hrlq_sat.audit(*crowded).value() > 500 and 0 < len(searches) <= 2 * 30
    assert all(hospital in x.text for x in letters.letters for hospital in x.causes)
    assert max(len(entry["chains"]) for entry in entries) == 5


def test_out_of_time_everyone_still_gets_the_causes(crowded, monkeypatch):
    monkeypatch.setattr(budget, "_GRACE_SECONDS", -1)
    letters = explain_all(*crowded, time_limit=0).with_chains()
    assert letters.stopped == "time-limit" and len(letters.letters) == 300
    assert letters.letters == explain_all(*crowded).letters and not letters.chains
    resident, hospital = hrlq_sat.audit(*crowded).envy_pairs[0]
    explanation = explain(*crowded, resident, hospital, time_limit=0)
    assert explanation.stopped == "time-limit" and explanation.hospitals[0].cost is None
    assert "whom it took" in explanation.hospitals[0].text
