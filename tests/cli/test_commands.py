"""The commands that search and report, run in this process."""

import json
import shutil
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

import hrlq_sat
from hrlq_sat.cli import main
from hrlq_sat.support.errors import EngineError
from tests.truth import optimum

CLINICS = Path(__file__).parents[2] / "examples" / "clinics.json"
DRIVER = import_module("hrlq_sat.engines.api")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(CLINICS, "in.json")


def run(line, *more, status=0, **options):
    result = CliRunner().invoke(main, [*line.split(), *more], **options)
    assert result.exit_code == status, result.output
    return result


def run_json(line, status=0, **options):
    return json.loads(run(f"{line} --json", status=status, **options).stdout)


def write_rural(lower=1, ana="ana", city="city"):
    data = {
        "residents": {ana: [city, "rural"], "bo": [city]},
        "hospitals": {
            city: {"lower": 1, "upper": 1, "preferences": [ana, "bo"]},
            "rural": {"lower": lower, "upper": 2, "preferences": [ana]},
        },
    }
    Path("rural.json").write_text(json.dumps(data))


@pytest.mark.parametrize("engine", ["auto", "sat", "smt", "paper", "brute"])
def test_the_example_has_no_envy_free_matching(engine):
    answer = run_json(f"solve - --engine {engine}", input=CLINICS.read_text())
    instance = hrlq_sat.load(CLINICS)
    assert answer["value"] == answer["lower_bound"] == optimum(instance, "envy-pairs") == 1
    assert (answer["status"], answer["engine"]) == ("optimal", engine)
    assert answer["matching"].keys() == instance.residents.keys()


def test_people_read_the_answer_first():
    lines = run("solve in.json --then placed").stdout.splitlines()
    assert lines[:2] == [
        "Optimal: 1 envy pair (lower bound 1)",
        "Placed 7 of 8 residents; 8 could be.",
    ]
    assert {"Who envies whom", "Hospitals", "Assignments"} <= set(lines)
    assert "--place max" in lines[-1]


def test_long_tables_are_cut_short_and_check_can_list_them():
    names = [f"r{i}" for i in range(40)]
    hospitals = {r.upper(): {"lower": 1, "upper": 1, "preferences": [r]} for r in names}
    hospitals["city"] = {"lower": 1, "upper": 1, "preferences": [*names, "last"]}
    residents = {r: ["city", r.upper()] for r in names} | {"last": ["city"]}
    Path("big.json").write_text(json.dumps({"residents": residents, "hospitals": hospitals}))
    text = run("solve big.json -o out.csv").stdout
    assert "... and 15 more" in text and "R39 1 [1-1]" in text and "r39" not in text
    assert "r39" in run("check big.json out.csv --all").stdout


def test_every_flag_reaches_the_library(monkeypatch):
    calls, solve = [], DRIVER.solve
    monkeypatch.setattr(DRIVER, "solve", lambda *a, **k: calls.append(k) or solve(*a, **k))
    monkeypatch.setattr("hrlq_sat.cli.options.seconds_running", lambda: 40)
    run(
        "solve in.json --objective envy-residents --engine sat --seed 3 --time-limit 100 "
        "--place 7 --then rank --then placed --sat-solver glucose4 --cardinality seqcounter "
        "--threads 5"
    )
    del calls[0]["progress"]
    assert calls[0] == {
        "objective": "envy-residents",
        "engine": "sat",
        "seed": 3,
        "threads": 5,
        "time_limit": pytest.approx(60, abs=0.01),
        "previous": None,
        "max_moves": None,
        "keep_placed": False,
        "place": 7,
        "then": ("rank", "placed"),
        "sat_solver": "glucose4",
        "cardinality": "seqcounter",
        "certificate": False,
    }


@pytest.mark.parametrize("name", ["out.json", "out.csv", "out.xlsx"])
def test_what_solve_writes_is_checked_and_verified(name):
    run(f"solve in.json --place all -o {name} --certificate proof.json --report page.html")
    audit = run_json(f"check in.json {name}")
    assert (audit["feasible"], audit["placed"], len(audit["envy_pairs"])) == (True, 8, 2)
    assert run_json("verify in.json proof.json")["valid"]
    assert "2 envy pairs" in Path("page.html").read_text(encoding="utf-8")


def test_decide_answers_with_its_status():
    assert run_json("decide in.json -k 1 -o yes.csv")["answer"] == "yes"
    assert len(run_json("check in.json yes.csv")["envy_pairs"]) == 1
    no = run("decide in.json -k 1 --place all -o no.csv --certificate no.json", status=1)
    assert no.stdout.startswith("No: no feasible matching that places everyone has at most 1 envy")
    assert "no.csv was not written" in no.stderr and not Path("no.csv").exists()
    assert run_json("verify in.json no.json")["valid"]
    assert run_json("decide in.json -k 0 --engine sat --time-limit 0", 3)["answer"] == "unknown"


def test_check_lists_the_violations():
    Path("few.csv").write_text("ana,hills\n")
    text = run("check in.json few.csv", status=1).stdout
    assert text.startswith("Infeasible: 4 violations") and "hills has 1, below its" in text
    assert len(run_json("check in.json few.csv", 1)["violations"]) == 4


def test_an_infeasible_instance_names_the_hospital_and_the_mend():
    write_rural(lower=2)
    Path("old.csv").write_text("kept")
    result = run("solve rural.json -o old.csv", status=1)
    assert "rural" in result.stdout and "Rural" not in result.stdout
    assert "least change" in result.stdout and "old.csv is left as it was" in result.stderr
    assert Path("old.csv").read_text() == "kept"
    assert "rural" in run_json("solve rural.json", 1)["reason"]["hospitals"]
    assert run("tradeoff rural.json", status=1).stdout.startswith("Infeasible")
    assert "advise --seats" in result.stdout
    assert run_json("advise rural.json --seats 3")["options"][0]["changes"][0]["quota"] == "lower"
    assert run("advise rural.json --set-quota rural 9 9", status=1).stdout.startswith("No change")
    assert run("compare rural.json", status=1).stdout.startswith("Infeasible")


def test_a_limit_still_prints_and_writes_the_best():
    answer = run_json("solve in.json --engine sat --time-limit 0 -o best.csv", 3)
    assert (answer["status"], answer["stopped"]) == ("feasible", "time-limit")
    assert len(run_json("check in.json best.csv")["envy_pairs"]) == answer["value"]
    assert "unproved" in run("tradeoff in.json --engine sat --time-limit 0", status=3).stdout
    assert not run_json("advise in.json --engine sat --time-limit 0", 3)["complete"]
    assert "not proved" in run("compare in.json --engine sat --time-limit 0", status=3).stdout


def test_the_reports_print_for_people_and_for_programs():
    points = run_json("tradeoff in.json --plot curve.svg")["points"]
    assert [(p["placed"], p["value"], p["proved"]) for p in points] == [(7, 1, True), (8, 2, True)]
    assert "<svg" in Path("curve.svg").read_text(encoding="utf-8")
    assert run_json("compare in.json --place all")["mechanisms"][0]["placed"] == 8
    assert "needs complete lists" in run("compare in.json").stdout
    write_rural()
    run("solve rural.json -o m.csv")
    assert "needed for a minimum" in run("explain rural.json m.csv --resident ana").stdout
    finding = run_json("explain rural.json m.csv --resident ana --hospital city")["hospitals"][0]
    assert (finding["cause"], finding["cost"]["status"]) == ("needed-for-minimum", "infeasible")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.json", "missing.json: cannot read"),
        ("solve in.json -o nowhere/out.csv", "folder does not exist"),
        ("solve in.json -o out.doc", "cannot write"),
        ("solve in.json -o -", "--json prints"),
        ("solve in.json --report .", "folder"),
        ("solve in.json --certificate ./in.json", "overwrite an input"),
        ("solve in.json -o a.json --certificate a.json", "overwrite the file of -o"),
        ("solve in.json --time-limit nan", "number of seconds"),
        ("solve in.json --time-limit -1", "number of seconds"),
        ("solve in.json --place most", "use any, max, all"),
        ("decide in.json", "-k"),
        ("decide in.json -k -1", "-k"),
        ("decide in.json -k 1 -o in.json", "overwrite an input"),
        ("tradeoff in.json --plot curve.gif", ".svg, .png or .pdf"),
        ("check in.json", "missing MATCHING"),
        ("slove in.json", "solve"),
    ],
)
def test_bad_usage_is_refused_before_any_search(monkeypatch, arguments, message):
    monkeypatch.setattr(DRIVER, "Run", None)
    result = run(f"{arguments} --json", status=2)
    assert message in result.stderr and not result.stdout
    assert [path.name for path in Path().iterdir()] == ["in.json"]


def test_warnings_stay_off_standard_output():
    data = {"residents": {"a": ["h"]}, "hospitals": {"h": {"upper": 1, "preferences": []}}}
    result = run("solve - --json", input=json.dumps(data))
    assert json.loads(result.stdout)["placed"] == 0
    assert result.stderr.startswith("warning: ") and result.stderr.count("\n") == 1


@pytest.mark.parametrize("error", [EngineError("contradiction"), KeyError("oops")])
def test_a_bug_is_never_mistaken_for_an_answer(monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(DRIVER, "solve", fail)
    assert "internal error" in run("solve in.json", status=70).stderr


def test_names_are_never_markup():
    ana, city = "[/bold][link=x]:smile:", "[red]city\\"
    write_rural(ana=ana, city=city)
    for result in [
        run("solve rural.json -o m.json"),
        run("check rural.json m.json"),
        run("explain rural.json m.json --resident", ana),
    ]:
        assert ana in result.stdout and city in result.stdout


def test_names_cannot_command_the_terminal(capsys):
    from hrlq_sat.cli import display, output
    from hrlq_sat.results.listing import Listing

    name = "a\x1b[2J\x9b1m\x07\r\u202e\ud800"
    output.console().print(name)
    output.tell(name)
    display.show_table(output.console(), Listing("title", ["name"], [[name + "\nOptimal"]]))
    printed = "".join(capsys.readouterr())
    assert printed.count(r"a\x1b[2J\x9b1m") == 3
    assert all(line.isprintable() and not line.startswith("Opt") for line in printed.split("\n"))
