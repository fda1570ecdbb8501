"""What the readers let through must be safe in every command."""

import json
import re
from pathlib import Path

import pytest
import z3
from click.testing import CliRunner
from pysat.formula import CNF

from hrlq_sat import encode, load
from hrlq_sat.cli import main

ROOT = Path(__file__).parents[2]
AWKWARD = ["[/bold]a[red]\n1 0", "b|\r(assert false)\\", "c\x1b[2J\u2028-1 0"]


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def market(first, second, third, upper=1):
    """Both lower quotas force one envy pair."""
    return json.dumps(
        {
            "residents": {first: [first, third], second: [first]},
            "hospitals": {
                first: {"lower": 1, "upper": upper, "preferences": [first, second]},
                third: {"lower": 1, "upper": upper, "preferences": [first]},
            },
        }
    )


def test_names_stay_inside_comments_and_symbols(file):
    awkward, plain = load(file(market(*AWKWARD))), load(file(market(*"abc")))
    for k, answer in ((0, z3.unsat), (1, z3.sat)):
        formulas = (CNF(from_string=encode(i, k, format="dimacs")) for i in (awkward, plain))
        assert next(formulas).clauses == next(formulas).clauses
        solver = z3.Solver()
        solver.from_string(encode(awkward, k, format="smt2"))
        assert solver.check() == answer


def test_names_are_not_markup(file):
    solved = run("solve", file(market(*AWKWARD)), "--engine", "brute")
    assert solved.exit_code == 0
    assert "[/bold]a[red]" in solved.stdout and "\x1b" not in solved.output


@pytest.mark.parametrize("engine", ["auto", "sat", "smt", "paper", "brute"])
def test_huge_quotas(file, engine):
    solved = run("solve", file(market(*"abc", upper=10**12)), "--engine", engine, "--json")
    assert json.loads(solved.stdout)["value"] == 1


def test_tables_stand_in_for_the_instance_before_a_matching(file):
    tables = ["--choices", file("Name,Choice 1\nana,x\nbo,x\n"), "--quotas", file("x,1\n")]
    checked = run("check", *tables, "--rankings", file("Name\nbo\nana\n"), file("ana,x"), "--json")
    assert json.loads(checked.stdout)["envy_pairs"] == [["bo", "x"]]


@pytest.mark.filterwarnings("error")
def test_the_manuals_instances_load(file):
    blocks = re.findall(r"(?s)```(?:json|text)\n(.*?)```", (ROOT / "docs/formats.md").read_text())
    assert [load(file(block)).must_place for block in blocks] == [{"ana"}, set(), {"ana"}]


def test_a_table_in_two_files_is_saved_and_read_again(file, tmp_path):
    first, second = file("Name,Choice 1\nAna,North"), file("Nom,Voeu 1\nBo,North")
    flags = ["--choices", first, "--choices", second, "--quotas", file("North,2"), "--indifferent"]
    result = run("convert", *flags, "--save-settings", settings := tmp_path / "saved.toml")
    assert list(json.loads(result.stdout)["residents"]) == ["Ana", "Bo"]
    more = run("convert", settings, "--choices", file("Name,Choice 1\nCy,North"))
    assert list(json.loads(more.stdout)["residents"]) == ["Ana", "Bo", "Cy"]
    assert run("solve", *flags, "-o", first).exit_code == 2 and "Ana,North" in first.read_text()


def test_a_flag_of_one_value_is_not_dropped_in_silence(file):
    flags = ["--choices", file("Name,Choice 1\nAna,North"), "--lottery=1", "--keep-last"]
    result = run("convert", *flags, "--quotas", file("North,2"), "--keep-last")
    assert result.exit_code == 0 and "warning" not in result.stderr
    result = run("convert", *flags, "--quotas", "old", "--quotas", file("North,3"), "--lottery", 2)
    assert json.loads(result.stdout)["hospitals"]["North"]["upper"] == 3
    for flag in ("--quotas", "--lottery"):
        assert f"warning: {flag} takes one value and is given 2 times" in result.stderr
