"""Teams, quotas by type and exclusive sets: reading, writing and the audit."""

import json
import random
from itertools import product
from pathlib import Path

import pytest

from hrlq_sat import InputError, InputWarning, Instance, TypeQuota, audit, load, save, solve
from hrlq_sat.algorithms import mechanisms
from hrlq_sat.certificates.canonical import canonical_text, instance_sha256
from hrlq_sat.conjectures import holds_on
from hrlq_sat.formats.renumbering import renumbered
from tests.truth import mixed_instance

SAMPLE = Path(__file__).parents[1] / "samples" / "instance-3-rules.json"
PLAIN = {
    "residents": {"a": ["x", "y"], "b": ["x", "y"], "c": ["x"]},
    "hospitals": {
        "x": {"upper": 2, "preferences": ["a", "b", "c"]},
        "y": {"upper": 2, "preferences": ["a", "b"]},
    },
}


def typed(quotas, members="ab"):
    hospitals = PLAIN["hospitals"] | {"x": PLAIN["hospitals"]["x"] | {"types": quotas}}
    return {"types": {"t": list(members)}, "hospitals": hospitals}


EACH_RULE = {
    "residents who stay together": {"together": [["a", "b"]]},
    "quotas by type": typed({"t": {"upper": 1}}),
    "exclusive pairs": {"exclusive": [[["a", "x"], ["b", "x"]]]},
}


def obeys_the_rules(data, place):
    """Word for word from the manual, on the JSON."""
    for name, hospital in data["hospitals"].items():
        there = [r for r in place if place[r] == name]
        if there or not hospital.get("may_close"):
            for kind, quota in hospital.get("types", {}).items():
                number = sum(r in data["types"][kind] for r in there)
                if not quota["lower"] <= number <= quota.get("upper", number):
                    return False
    teams = all(place[r] == place[team[0]] for team in data.get("together", ()) for r in team)
    return teams and all(sum(place[r] == h for r, h in s) <= 1 for s in data.get("exclusive", ()))


def test_the_audit_follows_the_definitions():
    rng, broken, excused = random.Random(1), 0, 0
    for _ in range(60):
        instance = mixed_instance(rng, most_residents=4)
        data, plain = instance.to_dict(), instance.without_rules()
        for places in product(*([None, *listed] for listed in instance.resident_levels.values())):
            place = dict(zip(instance.residents, places, strict=True))
            report, before = audit(instance, place), audit(plain, place)
            assert report.feasible == (before.feasible and obeys_the_rules(data, place))
            waived = {
                (r, h)
                for pairs in data.get("exclusive", ())
                for (r, h), (other, its) in product(pairs, pairs)
                if other != r and place[other] == its
            }
            assert report.envy_pairs == [p for p in before.envy_pairs if p not in waived]
            assert report.blocking_pairs == [p for p in before.blocking_pairs if p not in waived]
            broken += before.feasible and not report.feasible
            excused += report.envy_pairs != before.envy_pairs
    assert broken > 50 and excused > 50


def test_a_residents_own_pair_is_no_excuse():
    instance = Instance.from_dict(PLAIN | {"exclusive": [[["a", "x"], ["a", "y"], ["b", "y"]]]})
    assert ("a", "x") in audit(instance, {"a": "y", "c": "x"}).envy_pairs
    assert ("a", "x") not in audit(instance, {"b": "y", "c": "x"}).envy_pairs


def test_each_broken_rule_is_named():
    data = PLAIN | typed({"t": {"lower": 1, "upper": 1}}) | {"together": [["b", "c"]]}
    instance = Instance.from_dict(data | EACH_RULE["exclusive pairs"])
    assert audit(instance, {"a": "x", "b": "x"}).violations == [
        "b is at x and c has no place, but they must stay together",
        "x has 2 of the type t, above its upper quota of 1",
        "a is at x and b is at x, but only one is allowed",
    ]
    assert audit(instance, {}).violations == ["x has 0 of the type t, below its lower quota of 1"]


def test_the_stored_sample_reads_whole_and_keeps_its_hash(tmp_path):
    instance = load(SAMPLE)
    assert instance.together == (("ana / am", "bo / am"), ("ana / pm", "bo / pm"))
    assert instance.excuses("cy / pm", "kiln / pm") == [
        ("cy / am", "kiln / am"),
        ("dee / pm", "kiln / pm"),
    ]
    assert instance.hospitals["loom / am"].types == {
        "year 7": TypeQuota(1, 2),
        "year 8": TypeQuota(1),
    }
    assert instance_sha256(instance).startswith("002195322f90def8")
    save(instance, tmp_path / "copy.json")
    assert load(tmp_path / "copy.json") == instance
    assert json.loads((tmp_path / "copy.json").read_text())["format"] == 3


def test_the_canonical_form_is_as_documented():
    data = PLAIN | typed({"t": {"lower": 1}}, "ba") | {"together": [["b", "a"]]}
    instance = Instance.from_dict(data | {"exclusive": [[["c", "x"], ["a", "y"]]]})
    assert canonical_text(instance).endswith(
        ',[],[],[],{"exclusive":[[["a","y"],["c","x"]]],"together":[["a","b"]],'
        '"type_quotas":[["x","t",1,null]],"types":[["t",["a","b"]]]}]'
    )


def test_rules_that_say_nothing_leave_the_instance_as_it_was():
    idle = {"together": [["a"], []], "exclusive": [[["a", "x"]], []], "types": {}}
    assert Instance.from_dict(PLAIN | idle).to_dict() == Instance.from_dict(PLAIN).to_dict()


def test_teams_that_share_a_resident_are_one():
    instance = Instance.from_dict(PLAIN | {"together": [["c", "b"], ["a", "b"], ["b", "c"]]})
    assert instance.together == (("a", "b", "c"),)


def test_a_pair_that_cannot_be_matched_leaves_its_set():
    with pytest.warns(InputWarning, match="1 exclusive pair .* 'c' and 'y'"):
        instance = Instance.from_dict(PLAIN | {"exclusive": [[["a", "y"], ["b", "y"], ["c", "y"]]]})
    assert instance.exclusive == ((("a", "y"), ("b", "y")),)


def test_whoever_withdraws_leaves_the_rules():
    instance = load(SAMPLE, without_residents=["bo / am"], without_hospitals=["kiln / am"])
    assert instance.together == (("ana / pm", "bo / pm"),)
    assert "bo / am" not in instance.types["year 8"]
    assert {pair for pairs in instance.exclusive for pair in pairs} <= set(instance.pairs())
    assert Instance.from_dict(instance.to_dict()) == instance


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"together": ["a", "b"]}, "together, team 1: expected a list"),
        ({"together": [["a", "d"]]}, "unknown resident 'd'"),
        ({"together": [["a", "a"]]}, "duplicate 'a'"),
        ({"together": [["a", ["b"]]]}, "is not a resident's name"),
        ({"exclusive": [["a", "x"]]}, r"exclusive, set 1: expected \[resident, hospital\]"),
        ({"exclusive": [[["a", "x"], ["a", "x"]]]}, "twice in one set"),
        ({"exclusive": {"a": "x"}}, "exclusive: expected a list"),
        ({"types": ["a"]}, "types: expected an object"),
        (typed({"u": {"lower": 1}}), "unknown type 'u'"),
        (typed({"t": 3}), 'expected an object with "lower" or "upper"'),
        (typed({"t": {"most": 3}}), "unknown key 'most'"),
        (typed({"t": {"upper": -1}}), "the upper quota is -1"),
        (typed({"t": {"lower": 2, "upper": 1}}), "types of hospital 'x': the lower quota of 't'"),
    ],
)
def test_a_faulty_rule_is_refused_with_its_place(rule, message):
    with pytest.raises(InputError, match=message):
        Instance.from_dict(PLAIN | rule)


def test_renumbering_keeps_the_rules():
    instance = load(SAMPLE)
    numbered = renumbered(instance)
    assert Instance.from_dict(numbered.to_dict()) == numbered
    stages = (solve(i, engine="sat", place="max", then="rank").stages for i in (instance, numbered))
    assert next(stages) == next(stages) and numbered.features == instance.features


@pytest.mark.parametrize("format", ["partition", "matchingproblems", "algmatch", "pyhrtc"])
def test_a_format_that_cannot_hold_a_rule_refuses_it(format, tmp_path):
    for name, rule in (EACH_RULE | {"the residents' types": typed({})}).items():
        with pytest.raises(InputError, match=f"cannot hold {name}"):
            save(renumbered(Instance.from_dict(PLAIN | rule)), tmp_path / "lost", format)


@pytest.mark.parametrize("name", EACH_RULE)
def test_mechanisms_and_conjectures_refuse_a_rule(name):
    instance = Instance.from_dict(PLAIN | EACH_RULE[name])
    for mechanism in mechanisms.__all__:
        with pytest.raises(InputError, match=f"{mechanism} cannot handle {name}"):
            getattr(mechanisms, mechanism)(instance)
    with pytest.raises(InputError, match=f"cannot handle {name}"):
        holds_on(lambda market: market.some_matching(lambda m: m.feasible), instance)
    assert instance.without_rules() == Instance.from_dict(PLAIN)
