"""The manual's examples, run as written. `...` stands for any text."""

import csv
import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import hrlq_sat
from hrlq_sat.algorithms import mechanisms
from hrlq_sat.cli import main
from hrlq_sat.model.measures import Then
from hrlq_sat.reports.causes import Cause

ROOT = Path(__file__).parents[2]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def run_commands(block):
    for step in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        program, *arguments = shlex.split(command)
        if program == "echo":
            line, _, path = arguments
            with open(path, "a", encoding="utf-8") as file:
                print(line, file=file)
            continue
        assert program == "hrlq-sat"
        result = CliRunner().invoke(main, arguments)
        assert result.exit_code == expected.startswith(("No:", "Infeasible")), result.output
        assert doctest.OutputChecker().check_output(expected, result.stdout, FLAGS), result.stdout


@pytest.mark.parametrize(
    "name",
    [
        *("../README.md", "tutorial.md", "cli.md", "allocation.md", "publishing.md"),
        *("library.md", "rules.md", "activity-day.md"),
    ],
)
def test_the_examples_do_what_they_show(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```(console|pycon)\n(.*?)^```", page(name), flags=re.M | re.S)
    assert blocks
    names = {}
    for language, block in blocks:
        if language == "console":
            run_commands(block)
        else:
            example = doctest.DocTestParser().get_doctest(block, names, name, name, 0)
            outcome = doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False)
            assert outcome.attempted and not outcome.failed
            names = example.globs
    for quotation in re.findall(r"(?:^> .*\n)+", page(name), flags=re.M):
        letters = csv.DictReader(Path("letters.csv").read_text(encoding="utf-8-sig").splitlines())
        assert " ".join(quotation.replace(">", "").split()) in [row["message"] for row in letters]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("library.md", hrlq_sat.__all__),
        ("cli.md", main.list_commands(None)),
        ("allocation.md", [*mechanisms.__all__, *Cause, *(f"--then {then}" for then in Then)]),
    ],
)
def test_everything_public_is_documented(name, words):
    assert [word for word in words if not re.search(rf"`{word}\b", page(name))] == []
