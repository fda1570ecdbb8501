"""The flags that edit an input, and the record of what they did."""

import json
import random
from dataclasses import replace
from pathlib import Path

import pytest

import hrlq_sat
from hrlq_sat import InputError, InputWarning, Instance, explain, explain_all, load, save, solve
from hrlq_sat.certificates.canonical import instance_sha256
from hrlq_sat.model.origin import Origin
from tests.reports.raw_tables import Raw

SAMPLES = Path(__file__).parents[1] / "samples"
CHOICES = "Name,Choice 1,Choice 2\nAna,North,East\nBo,North,East\nCy,East,\n"
QUOTAS = "Project,Min,Max,Tutor,Tutor capacity\nNorth,0,1,Lee,2\nEast,0,3,Lee,2\nWest,0,1,,\n"
MARKS = "Name,Mark\nAna,90\nBo,80\nCy,70\n"


def texts(instance, matching):
    return {letter.resident: letter.text for letter in explain_all(instance, matching).letters}


@pytest.mark.filterwarnings("error")
def test_the_sample_of_format_3_reads_whole():
    instance = load(SAMPLES / "instance-3.json")
    assert instance.to_dict() == json.loads((SAMPLES / "instance-3.json").read_text())
    assert instance_sha256(instance) == instance_sha256(replace(instance, origin=Origin()))
    letters = texts(instance, {"Ana": "North", "Bo": "East", "Ed": "South"})
    assert letters["Ana"].startswith("You have a place at North, your third choice.")
    assert "West was withdrawn" in letters["Bo"] and "seed 3" in letters["Bo"]
    assert "not ranked" in letters["Cy"] and "last resort" in letters["Ed"]


@pytest.mark.filterwarnings("error")
def test_the_sample_with_periods_reads_whole():
    instance = load(SAMPLES / "instance-3-periods.json")
    assert instance.to_dict() == json.loads((SAMPLES / "instance-3-periods.json").read_text())
    places = [("Ana", "Loom", "am"), ("Bo", "Loom", "am"), ("Cy", "Kiln", "pm")]
    letters = texts(instance, {f"{r} / {p}": f"{h} / {p}" for r, h, p in places})
    assert letters["Bo"].startswith("am: You have a place at Loom, your team's second choice.")
    assert "Forge, which is open only to Year 9" in letters["Cy"]
    assert ("Dee / pm", "Eli / pm") in instance.origin.apart


@pytest.mark.parametrize(("name", "write"), [("rosters", "save_rosters"), ("letters", None)])
def test_the_json_of_rosters_and_letters_keeps_all_that_its_sample_has(name, write, tmp_path):
    instance = load(SAMPLES / "instance-2.json")
    matching = hrlq_sat.load_matching(SAMPLES / "letters-1.json", instance)
    if write:
        hrlq_sat.save_rosters(matching, tmp_path / "now.json", instance)
    else:
        explain_all(instance, matching).save(tmp_path / "now.json")

    def has(now, then):
        if isinstance(then, dict):
            return all(key == "message" or has(now[key], then[key]) for key in then)
        if isinstance(then, list):
            return len(now) == len(then) and all(map(has, now, then))
        return now == then

    paths = tmp_path / "now.json", SAMPLES / f"{name}-1.json"
    assert len(matching) == 3 and has(*(json.loads(path.read_text()) for path in paths))


def test_an_input_that_reading_did_not_change_keeps_its_format(tables):
    data = tables(CHOICES, QUOTAS, MARKS, set_quota=[("West", 0, 2)]).to_dict()
    assert data["format"] == 2 and "origin" not in data


def test_a_format_that_cannot_hold_the_origin_drops_it_with_a_note(tables, tmp_path, notes):
    instance = tables(CHOICES, QUOTAS, lottery=0)
    save(instance, tmp_path / "market.json")
    assert (
        "drops the origin" not in notes.text and load(tmp_path / "market.json").origin.lottery == 0
    )
    save(instance, tmp_path / "market.xlsx")
    assert "drops the origin" in notes.text and load(tmp_path / "market.xlsx") == instance


@pytest.mark.filterwarnings("ignore::hrlq_sat.InputWarning")
def test_whatever_is_withdrawn_the_tables_read_back(tmp_path):
    for seed in range(60):
        raw = Raw(rng := random.Random(seed))
        raw.flags["without_hospitals"] = raw.projects[: rng.randint(1, 4)]
        raw.flags["without_residents"] = rng.sample(raw.people, rng.choice([0, 1, len(raw.people)]))
        instance = hrlq_sat.load_tables(**raw.write(tmp_path), **raw.flags)
        save(instance, path := tmp_path / f"out.{rng.choice(['csv', 'xlsx', 'ods'])}")
        assert load(path) == instance


def test_a_missing_mark_is_dropped_with_the_flag_that_keeps_it(tables):
    marks = MARKS.replace("80", "")
    with pytest.warns(InputWarning, match="--unranked last"):
        dropped = tables(CHOICES, QUOTAS, marks)
    assert "Bo had no rank or mark" in solve(dropped, place="all").reason.message
    assert explain(dropped, {}, "Bo", "North").hospitals[0].cause == "unranked"
    kept = tables(CHOICES, QUOTAS, marks, unranked="last")
    assert kept.hospitals["East"].preferences == (("Ana",), ("Cy",), ("Bo",))


def test_pins_bans_and_quotas_edit_any_format(tables, tmp_path):
    edits = {
        "pin": [("Cy", "west")],
        "forbid": [("Ana", "East")],
        "set_quota": [("Lee", 1, 9), ("North", 1, 2), ("Lee", 1, 3)],
    }
    save(tables(CHOICES, QUOTAS, MARKS), tmp_path / "plain.json")
    for instance in tables(CHOICES, QUOTAS, MARKS, **edits), load(tmp_path / "plain.json", **edits):
        assert instance.pinned == {"Cy": "West"} and instance.forbidden == {("Ana", "East")}
        assert instance.residents["Cy"] == (("East",), ("West",))
        quotas = [(q.lower, q.upper) for q in (instance.hospitals["North"], instance.groups["Lee"])]
        assert quotas == [(1, 2), (1, 3)]
        assert "West, as a last resort" in texts(instance, {"Cy": "West"})["Cy"]
        save(instance, tmp_path / "edited.json")
        assert load(tmp_path / "edited.json", **edits).to_dict() == instance.to_dict()


def test_a_quota_for_what_has_been_withdrawn_changes_nothing(tables):
    gone = {"without_hospitals": ["North", "East"]}
    quotas = [("Lee", 0, 9), ("North", 0, 2)]
    instance = tables(CHOICES, QUOTAS, MARKS, set_quota=quotas, **gone)
    assert instance == tables(CHOICES, QUOTAS, MARKS, **gone) and not instance.groups


def test_a_rename_holds_in_every_table_and_in_an_earlier_matching(tables, file):
    renames = {"Nroth": "North", "Anna": "Ana", "Dr Lee": "Lee", "East": "Orient"}
    choices = CHOICES.replace("Bo,North,East", "Bo,Nroth,east") + "Anna,North,East\n"
    quotas = QUOTAS.replace("3,Lee", "3,Dr Lee")
    with pytest.warns(InputWarning, match="earlier answer"):
        instance = tables(
            choices, quotas, MARKS.replace("Ana", "Anna"), rename=renames, keep_last=True
        )
    assert instance == tables(*(t.replace("East", "Orient") for t in (CHOICES, QUOTAS, MARKS)))
    assert hrlq_sat.load_previous(file('{"Anna": "East"}'), instance) == {"Ana": "Orient"}
    with pytest.raises(InputError, match="If so, pass --rename Nroth North"):
        tables(CHOICES.replace("Bo,North", "Bo,Nroth"), QUOTAS, MARKS)


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ({"pin": [("Anna", "North")]}, "--pin Anna North: unknown resident 'Anna'; did you mean"),
        ({"pin": [("Ana", "North"), ("Ana", "East")]}, "pinned twice"),
        ({"pin": [("Ana", "East")], "forbid": [("Ana", "East")]}, "also forbidden"),
        ({"pin": ["Ana", "North"]}, r"list of \[RESIDENT, HOSPITAL\]"),
        ({"set_quota": [("Leee", 0, 1)]}, "unknown group 'Leee'; did you mean 'Lee'"),
        ({"set_quota": [("North", 2, 1)]}, "--set-quota North 2 1: the lower quota"),
        ({"set_quota": [("North", -1, 1)]}, "whole number, 0 or more"),
        ({"set_quota": [("West", 0, 1)], "rename": {"Lee": "West"}}, "both named 'West'"),
        ({"rename": {"Nowhere": "North"}}, "no name spelt 'Nowhere'"),
        ({"rename": {"East": "North"}}, "duplicate hospital 'North'"),
        ({"rename": {"East": "West", "West": "East"}}, "conflict"),
        ({"unranked": "first"}, "use drop, last"),
    ],
)
def test_a_faulty_edit_is_refused(tables, edits, expected):
    with pytest.raises(InputError, match=expected):
        tables(CHOICES, QUOTAS, MARKS, **edits)


def test_lists_that_were_edited_by_hand_prevail_over_the_origin():
    sample = load(SAMPLES / "instance-3.json")
    data = sample.to_dict()
    data["residents"]["Ana"].reverse()
    with pytest.warns(InputWarning, match="lists of 'Ana' were edited"):
        edited = Instance.from_dict(data)
    for instance in edited, replace(sample, residents=edited.residents):
        assert "North, your first choice" in texts(instance, {"Ana": "North"})["Ana"]
    data = sample.to_dict()
    data["hospitals"]["North"]["preferences"].append("Cy")
    with pytest.warns(InputWarning):
        assert Instance.from_dict(data) == sample  # The origin adds no pair by itself.


@pytest.mark.parametrize(
    "origin",
    [[], {"seed": 1}, {"lottery": True}, {"choices": {"Ana": ["North"]}}, {"master": {"Ana": 0}},
     {"dropped": {"Bo": {"West": "lost"}}}, {"dropped": {"Bo": {"West": []}}}, {"tie_seeds": 3}],
)  # fmt: skip
def test_a_malformed_origin_is_refused(origin):
    with pytest.raises(InputError, match="origin"):
        Instance.from_dict(load(SAMPLES / "instance-3.json").to_dict() | {"origin": origin})


@pytest.mark.parametrize(
    ("choices", "options", "rank"),
    [
        ("Name,First choice,Second choice,Third choice\nAna,North,,East\n", {}, 3),
        ("Name,Choice 0,Choice 1,Choice 2\nAna,North,,East\n", {}, 3),
        ("Name,A,B,C\nAna,North,,East\n", {"choice_columns": ["A", "B", "C"]}, 2),
        ("Name,Project,Rank\nAna,North,1\nAna,West,1\nAna,East,3\n", {}, 3),
        ("Name,Project,Score\nAna,North,9\nAna,East,4\n", {}, 2),
        ("Name,North,East,Total\nAna,0.9,0.4,1.3\n", {"without_hospitals": ["Total"]}, 2),
    ],
)
def test_a_rank_is_the_number_that_was_written(tables, choices, options, rank):
    instance = tables(choices, QUOTAS, indifferent=True, **options)
    assert hrlq_sat.Allocation(instance, {"Ana": "East"}).rank("Ana") == rank
