"""Settings files, and a department's allocation from the form to the late changes."""

import csv
import html
import json
import os
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import click
import openpyxl
import pytest
from click.testing import CliRunner

import hrlq_sat
from hrlq_sat.cli import main
from hrlq_sat.formats.allocations import load_allocation, load_settings
from hrlq_sat.formats.settings import KINDS

ROOT = Path(__file__).parents[2]
TABLES = (
    "--choices in/responses.csv --quotas in/quotas.csv --rankings in/marks.csv "
    "--roster in/roster.csv --keep-last --last-resort silent --carry Email"
)
QUESTION = "--place max --then rank --words student,project,supervisor"

pytestmark = pytest.mark.filterwarnings("ignore::hrlq_sat.InputWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples" / "projects", "in")
    run(f"solve {TABLES} {QUESTION} --save-settings a.toml -o a.csv --certificate proof.json")


def run(line, status=0):
    result = CliRunner().invoke(main, shlex.split(line))
    assert result.exit_code == status, result.output
    return result


def answer(line, status=0):
    return json.loads(run(f"{line} --json", status).stdout)


def add(text):
    with open("a.toml", "a", encoding="utf-8") as file:
        file.write(text + "\n")


def rows(name):
    table = csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines())
    return {next(iter(row.values())): row for row in table}


def test_the_keys_are_the_flags_of_solve_that_write_nothing():
    flags = {p.name for p in main.get_command(click.Context(main), "solve").params}
    writing = {"output", "certificate", "rosters", "rosters_by", "report", "save_settings"}
    assert flags - writing - {"files", "as_json"} == KINDS.keys() - {"instance"}


def test_every_command_takes_the_file_and_passes_over_what_it_does_not(monkeypatch):
    add('previous = "a.csv"\ntitle = "Projects"\nlanguage = "fr"\ncardinality = "seqcounter"')
    assert run("convert a.toml").stdout == run(f"convert {TABLES}").stdout
    os.mkdir("elsewhere")
    monkeypatch.chdir("elsewhere")
    solved = run("solve ../a.toml")
    assert "31 of 31 students" in solved.stdout and "--title" not in solved.stderr
    assert answer("verify ../a.toml ../proof.json")["valid"]
    assert answer("check ../a.toml ../a.csv")["changes"]["moved"] == []
    assert answer("decide ../a.toml -k 4", 1)["answer"] == "no"
    assert answer("compare ../a.toml")["result"]["then"] == ["rank"]
    assert answer("advise ../a.toml")["now"] == {"placed": 31, "envy-pairs": 5, "rank": 40}
    assert "Of 31 students" in run("tradeoff ../a.toml").stdout
    assert "places at least 31" in run("encode ../a.toml --format smt2").stdout
    assert "Vous avez" in run("explain ../a.toml ../a.csv --all").stdout
    assert answer("explain ../a.toml ../a.csv --resident Omar --no-cost")["rank"] == 3


def test_a_typed_flag_adds_to_a_list_and_replaces_anything_else():
    add('without-resident = "Kofi"')
    found = answer("solve a.toml --without-resident Ada --place any --then placed")
    assert not {"Kofi", "Ada"} & found["matching"].keys() and len(found["matching"]) == 29
    assert (found["place"], found["then"]) == ("any", ["placed"])
    assert len(hrlq_sat.load("a.toml", without_residents=["Ada"]).residents) == 29


def test_saving_again_keeps_comments_and_saving_elsewhere_keeps_the_paths():
    add("# Kofi left in May.\nwithout-resident = ['Kofi']")
    edits = "--pin Ada Robotics --set-quota Helga 0 12 --words child/kids,project --time-limit inf"
    first = answer(f"solve a.toml {edits} --save-settings a.toml")
    assert "# Kofi left in May.\nwithout-resident = ['Kofi']" in Path("a.toml").read_text()
    run("convert a.toml --pin Ada Robotics --save-settings in/b.toml")
    saved = tomllib.loads(Path("in/b.toml").read_text())
    assert (saved["quotas"], saved["pin"]) == ("quotas.csv", [["Ada", "Robotics"]])
    assert (saved["words"], saved["then"]) == ("child/kids,project", ["rank"])
    assert answer("solve in/b.toml")["matching"] == first["matching"]


def test_the_sample_reads_whole():
    settings = load_settings(path := ROOT / "tests" / "samples" / "settings-1.toml")
    instance = settings.instance
    assert hrlq_sat.load(path) == instance and instance.must_place == {"ana", "bo", "cy"}
    assert (settings.title, settings.words.resident.one) == ("Clinics", "doctor")
    result = hrlq_sat.solve(instance, **settings.question)
    assert result.matching == {"ana": "harbour", "bo": "north", "cy": "north"}
    assert (result.max_moves, result.then, instance.groups["coast"].upper) == (2, ("rank",), 2)
    letters = hrlq_sat.explain_all(instance, result.matching, language=settings.language)
    assert letters.letters[0].text.startswith("Du bist bei harbour (2. Wahl). Die Regeln")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("keep_placed = true", "unknown key 'keep_placed'; did you mean 'keep-placed'"),
        ('report = "a.html"', "none that writes a file"),
        ("without-resident = [Kofi]", r"not valid TOML: .*line 12"),
        ('place = "all"', "not valid TOML"),
        ('pin = ["Ada", "Robotics"]', r"a list, each item \[RESIDENT, HOSPITAL\]"),
        ('max-moves = "1"', "'max-moves' is '1'; give a whole number"),
        ("time-limit = nan", "give a number"),
        ('keep-placed = "yes"', "true or false"),
        ('objective = "envy"', "one of envy-pairs"),
        ('instance = "a.toml"', "an instance and also choices"),
        ("lottery = 1\nindifferent = true", "exclude each other"),
    ],
)
def test_a_faulty_file_is_refused_by_name(line, expected):
    add(line)
    assert re.match(rf"error: a\.toml: .*{expected}", run("convert a.toml", 2).stderr)


def test_a_file_that_is_not_text_is_named_once():
    Path("a.toml").write_bytes(b"title = '\x81\x00\xff'")
    message = run("convert a.toml", 2).stderr
    assert message.count("a.toml") == 1 and "TOML" not in message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("format = 2", "upgrade"),
        ("format = 1", "lacks choices"),
        ('instance = "b"', "settings too"),
    ],
)
def test_a_file_that_names_no_input_is_refused(text, expected):
    Path("b").write_text(text)
    assert expected in run("solve b", 2).stderr


@pytest.mark.parametrize(
    "output", ["-o in/marks.csv", "--report a.toml", "--save-settings in/roster.csv"]
)
def test_no_output_replaces_what_the_settings_read(output):
    assert "would overwrite an input" in run(f"solve a.toml {output}", 2).stderr


def test_the_report_s_commands_run_as_shown():
    edits = "--forbid Omar 'Formal methods' --previous a.csv --keep-placed"
    run(f"solve a.toml {edits} -o b.csv --certificate c.json --report b.html")
    commands = re.findall(r'"command">hrlq-sat (.*?)<', Path("b.html").read_text("utf-8"))
    assert len(commands) == 2 and all("--choices" not in command for command in commands)
    for command in commands:
        run(html.unescape(command))


@pytest.mark.parametrize("name", ["b.csv", "b.xlsx", "b.json"])
def test_whoever_a_matching_marks_as_left_gets_no_letter_and_has_no_envy(name):
    revised = answer(f"solve a.toml --without-resident Kofi --previous a.csv -o {name}")
    for flag in ("", "--without-resident Kofi"):
        letters = run(f"explain a.toml {name} {flag} --all -o letters.csv")
        assert len(rows("letters.csv")) == 30 and "Kofi" not in rows("letters.csv")
        assert ("marks 'Kofi' as left" in letters.stderr) == (not flag)
        assert len(answer(f"check a.toml {name} {flag}")["envy_pairs"]) == revised["value"]
        again = run(f"solve a.toml {flag} --previous {name} --json")
        assert json.loads(again.stdout)["changes"]["left"] == []
        assert ("take part again" in again.stderr) == (not flag)
    assert "Kofi" not in load_allocation(name, hrlq_sat.load("a.toml")).instance.residents
    with pytest.warns(hrlq_sat.InputWarning, match="load_allocation leaves them out"):
        hrlq_sat.load_matching(name, hrlq_sat.load("a.toml"))


def test_all_that_goes_out_has_ranks_as_written_and_names_what_reading_did():
    add('without-hospital = ["Robotics"]\nbreak-ties = 41')
    shown = run("solve a.toml -o b.csv --rosters rosters.csv --report b.html").stdout
    answers = csv.reader(Path("in/responses.csv").read_text("utf-8-sig").splitlines())
    written = {name: choices for _, name, *choices in answers} | {"Noor": []}
    rosters = list(csv.DictReader(Path("rosters.csv").read_text("utf-8-sig").splitlines()))
    for row in [*rows("b.csv").values(), *rosters]:
        choices, place = written[row["student"]], row["project"]
        rank = choices.index(place) + 1 if place and place in choices else None
        assert (row["rank"], row["lottery seed"]) == (str(rank or ""), "41")
        assert ("Robotics withdrawn" in row["note"]) == ("Robotics" in choices[:rank])
        assert ("last resort" in row["note"]) == bool(place and not rank)
    first = sum(row["rank"] == "1" for row in rows("b.csv").values())
    assert answer("compare a.toml")["mechanisms"][0]["first_choices"] == first
    page = Path("b.html").read_text("utf-8")
    assert f"first choice</dt><dd>{first}<" in page
    for text in (shown, page):
        assert all(x in text for x in ("projects: Robotics", "last resort: Noor", "seed 41"))
        assert f"as written, the number with a first choice is {first}." in text
    assert (
        "Robotics was withdrawn"
        in run("explain a.toml b.csv --resident Umar --hospital Robotics").stdout
    )


def test_rosters_by_group_or_by_class():
    classes = {name: ["7/a", "7:A", "", "x" * 40][n % 4] for n, name in enumerate(rows("a.csv"))}
    Path("in/roster.csv").write_text(
        "Student,Email,Class\n" + "".join(f"{name},,{own}\n" for name, own in classes.items()),
        "utf-8",
    )

    def sheets(by, column):
        run(f"solve a.toml --carry Class --place any --rosters r.xlsx --rosters-by {by}")
        return {
            sheet.title: {row[column] for row in list(sheet.values)[1:]}
            for sheet in openpyxl.load_workbook("r.xlsx")
        }

    assert sheets("supervisor", 0)["Helga"] == {"Robotics", "Game design"}
    by_class = sheets("class", 0)
    assert list(by_class) == ["7 a", "7 A (2)", "no class", "x" * 31]
    assert by_class["7 a"] == {name for name, own in classes.items() if own == "7/a"}
    assert (
        "first keep that column" in run("solve a.toml --rosters r.ods --rosters-by Room", 2).stderr
    )
    assert "needs a workbook" in run("solve a.toml --rosters r.csv --rosters-by group", 2).stderr


def test_messages_about_input_use_the_words_but_for_names_flags_and_paths():
    Path("my hospital list.csv").write_text("Name,Choice 1\nAda,Security\nBo,the hospital\n")
    line = "convert --choices 'my hospital list.csv' --quotas in/quotas.csv --lottery 1"
    message = run(f"{line} --choice-column 'Choice 1' --words pupil,workshop", 2).stderr
    assert "my hospital list.csv, row 3: unknown workshop 'the hospital'" in message
    assert '--without-hospital "the hospital"' in message and "6 workshops" in message
    roles = run(f"{line} --column choices.pupil=Name --words pupil,workshop", 2).stderr
    assert "roles resident, hospital" in roles


@pytest.mark.parametrize(
    "words",
    ["{a,b", "[1,b", "rank,b", "a,rank", "change,previously", "```,#", "Ada,Robotics", '"a,b"'],
)
def test_a_table_reads_back_whatever_the_words(words):
    for name in ("b.csv", "b.tsv", "b.ods"):
        flags = f"--without-resident Kofi --previous a.csv --words {shlex.quote(words)}"
        solved = answer(f"solve a.toml {flags} -o {name}")["matching"]
        read = load_allocation(name, hrlq_sat.load("a.toml"))
        assert read.matching == solved and "Kofi" not in read.instance.residents


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full disk")
def test_a_full_disk_costs_only_the_file_on_it():
    for command in ("solve a.toml", "decide a.toml -k 9"):
        failed = run(f"{command} --certificate /dev/full -o b.csv --json", 2)
        assert json.loads(failed.stdout)["placed"] == len(rows("b.csv")) == 31
        os.remove("b.csv")
    os.symlink("/dev/full", "full.csv")
    failed = run("explain a.toml a.csv --all -o full.csv -o b.csv", 2)
    assert "for 31 students" in failed.stdout and len(rows("b.csv")) == 31


def test_a_lottery_and_indifference_replace_each_other(tmp_path):
    (tmp_path / "choices.csv").write_text("Name,Choice 1\nAna,North\nBo,North\n")
    (tmp_path / "quotas.csv").write_text("Site,Max\nNorth,1\n")
    (path := tmp_path / "saved.toml").write_text(
        'choices = "choices.csv"\nquotas = "quotas.csv"\nlottery = 1\n'
    )
    arguments = ["convert", str(path), "--indifferent", "--save-settings", str(path)]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    assert hrlq_sat.load(path).origin.indifferent
    assert hrlq_sat.load(path, lottery=2).origin.lottery == 2
