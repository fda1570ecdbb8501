"""What goes out for a day of two periods, and how it is read back."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from hrlq_sat import Instance, explain, explain_all, load, load_matching, save_matching
from hrlq_sat.cli import main
from hrlq_sat.formats.files import edited
from hrlq_sat.formats.table_files import read_sheets

MARKET = {
    "residents": {"ana": ["kiln", "loom"], "bo": ["kiln", "loom"], "cy": ["loom", "kiln"]},
    "hospitals": {
        "kiln": {"upper": 2, "preferences": ["ana", "bo", "cy"]},
        "loom": {"upper": 2, "preferences": ["ana", "bo", "cy"]},
    },
    "details": {
        "residents": {"ana": {"Class": "7a"}, "bo": {"Class": "7b"}, "cy": {"Class": "7a"}}
    },
}
SOLVE = (
    "solve market.json --period am --period pm --pin ana 'kiln / am' --pin bo 'kiln / am' "
    "--place max --engine sat --words pupil,club --save-settings day.toml"
)
DAYS = [["ana", "kiln", "loom"], ["bo", "kiln", "loom"], ["cy", "loom", "kiln"]]


def run(line, status=0):
    result = CliRunner().invoke(main, shlex.split(line))
    assert result.exit_code == status, result.output
    return result.output


def rows(path):
    return list(csv.reader(Path(path).read_text("utf-8-sig").splitlines()))


@pytest.fixture(autouse=True)
def day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("market.json").write_text(json.dumps(MARKET))
    return run(
        f"{SOLVE} -o day.csv -o day.xlsx -o day.json --rosters rosters.csv --report day.html"
    )


def test_every_table_has_a_row_for_each_person_and_is_read_back(day):
    assert "Placed 6 of 6 pupil-periods." in day and "Of 3 pupils, 3 have a place" in day
    header, *body = rows("day.csv")
    assert header == ["pupil", "am", "pm", "rank am", "rank pm", "Class"]
    assert [row[:3] for row in body] == DAYS
    assert " ".join(rows("rosters.csv")[1]) == "kiln am 2 0 2 full ana kiln loom 1 7a"
    page = Path("day.html").read_text("utf-8")
    assert "3 pupils, 2 clubs, 2 periods" in page and "<td>cy</td><td>loom</td><td>kiln" in page
    run("explain day.toml day.xlsx --all -o letters.csv -o letters.json")
    assert [row[:3] for row in rows("letters.csv")[1:]] == DAYS
    letter = json.loads(Path("letters.json").read_text())["explanations"][2]
    assert letter["periods"]["pm"] == {"assigned": "kiln / pm", "rank": 2}
    instance = load("day.toml")
    expected = load_matching("day.json", instance)
    for path in ("day.csv", "day.xlsx", "rosters.csv", "letters.csv", "letters.json"):
        assert load_matching(path, instance) == expected and len(expected) == 6
    assert "resident-proposing no" in " ".join(run("compare day.toml").split())


@pytest.mark.parametrize(
    ("by", "sheets"),
    [
        ("period", {"am": 3, "pm": 3}),
        ("club", {"kiln": 3, "loom": 3}),
        ("Class", {"7a": 2, "7b": 1}),
    ],
)
def test_rosters_have_a_sheet_for_each_period_activity_or_class(by, sheets):
    run(f"check day.toml day.csv --rosters rosters.xlsx --rosters-by {by}")
    written = read_sheets(Path("rosters.xlsx").read_bytes(), "rosters.xlsx")
    assert {sheet.title: len(sheet.rows) - 1 for sheet in written} == sheets


def test_an_edited_table_is_judged_and_a_faulty_one_is_refused():
    Path("edit.csv").write_text("Our day\nPM,name,AM\nloom,ana,kiln\nkiln,Bo,kiln\n-,cy,loom\n")
    assert "only one is allowed" in " ".join(run("check day.toml edit.csv", 1).split())
    Path("edit.csv").write_text("pupil,am,pm\nana,kilm,\nanna,,\nbo,kiln,\nbo,loom,\n")
    refusal = run("check day.toml edit.csv", 2)
    for fault in ("row 2: unknown club 'kilm'", "row 3: unknown pupil 'anna'", "appears twice"):
        assert fault in refusal
    assert "more place" not in refusal
    assert "pass --period am --period pm" in run("check market.json day.csv", 2)


def test_allocating_again_marks_who_left_and_for_which_periods():
    gone = "--without-resident cy --without-resident 'bo / pm'"
    run(f"solve day.toml {gone} --previous day.xlsx --max-moves 0 --keep-placed -o again.csv")
    header, *body = rows("again.csv")
    assert header[-3:] == ["change", "previously am", "previously pm"]
    assert [row[:3] + row[-3:] for row in body] == [
        ["ana", "kiln", "loom", "", "kiln", "loom"],
        ["bo", "kiln", "", "pm: left", "kiln", "loom"],
        ["cy", "", "", "left", "loom", "kiln"],
    ]
    assert "Placed 3 of 3 pupil-periods" in run("check day.toml again.csv")
    renamed = run("solve day.toml --rename cy Cyd --rename loom Weave --previous day.csv")
    assert "0 pupil-periods moved." in renamed


@pytest.mark.parametrize("periods", [["1", "2"], ["resident", "rank"], ["9/10", "note"]])
def test_any_names_of_periods_are_read_back(periods):
    numbered = {
        "residents": {"1": ["2", "1"], "2": ["1", "2"]},
        "hospitals": {name: {"upper": 2, "preferences": ["1", "2"]} for name in "12"},
    }
    instance, (first, second) = edited(Instance.from_dict(numbered), periods=periods), periods
    matching = {f"1 / {first}": f"2 / {first}", f"2 / {second}": f"1 / {second}"}
    save_matching(matching, "odd.csv", instance)
    save_matching(matching, "bare.csv")
    assert load_matching("odd.csv", instance) == load_matching("bare.csv", instance) == matching


def test_explain_takes_a_person_and_an_activity():
    told = explain(
        instance := load("day.toml"), load_matching("day.csv", instance), "cy", "kiln", engine="sat"
    ).to_dict()
    assert told["periods"]["am"] == {"assigned": "loom / am", "rank": 1}
    causes = {finding["hospital"]: finding["cause"] for finding in told["hospitals"]}
    assert causes == {"kiln / am": "got-better", "kiln / pm": "assigned"}
    assert "cy / am is at loom / am, choice 1\n" in run(
        "explain day.toml day.csv --resident 'cy / am'"
    )
    assert "did you mean 'ana'" in run("explain day.toml day.csv --resident anna", 2)


@pytest.mark.parametrize("language", ["en", "de", "fr", "es"])
@pytest.mark.parametrize("seats", [1, 2])
def test_a_letter_does_not_show_that_two_were_kept_apart(language, seats):
    market = edited(Instance.from_dict(MARKET), set_quota=[("kiln", 0, seats)])
    apart = edited(market, apart=[("ana", "bo")])
    for held, other in (("ana", "bo"), ("bo", "ana")):
        matching = {held: "kiln", other: "loom"}
        # Where the kiln is full anyway, it is the letter of a market with no rule at all.
        is_full_anyway = seats == 1 and held == "ana"
        alike = market if is_full_anyway else edited(market, forbid=[(other, "kiln")])
        ours, theirs = (
            explain_all(instance, matching, language=language).to_dict()["explanations"][:2]
            for instance in (apart, alike)
        )
        assert ours == theirs
        assert explain(apart, matching, other, cost=False).hospitals[0].cause == "kept-apart"


def test_the_reason_for_infeasibility_speaks_of_repeats_and_of_people():
    day = "solve market.json --period am --period pm --place all --engine sat"
    told = run(f"{day} --without-hospital loom --set-quota kiln 0 3", 1)
    assert "gives nobody the same hospital twice (this concerns kiln)" in told
    told = run(f"{day} --allow-repeats --apart ana bo --apart ana cy --apart bo cy", 1)
    assert "separates ana from bo, ana from cy, bo from cy" in told
