"""The program hrlq-verified by itself, and `verify --checker`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from hrlq_sat import EngineError, InputError, Instance, save, solve, verify
from hrlq_sat.cli import main
from hrlq_sat.model.question import Question
from tests.certificates.honest import claiming, statements

MARKET = {
    "residents": {"ana": ["city", "coast"], "bo": ["city"], "cy": []},
    "hospitals": {
        "city": {"lower": 1, "upper": 1, "preferences": ["ana", "bo"]},
        "coast": {"lower": 1, "upper": 1, "preferences": ["ana"]},
    },
}
INSTANCE = Instance.from_dict(MARKET)
TRUE = claiming(INSTANCE, {"kind": "deficiency", "matching": {"ana": "city"}}, 1)
FALSE = TRUE | {"lower_bound": 2}
TEXT = json.dumps(TRUE)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(verified):
    def run_on(instance=MARKET, certificate=TRUE):
        for name, content in (("in.json", instance), ("proof.json", certificate)):
            text = content if isinstance(content, str) else json.dumps(content)
            Path(name).write_text(text, encoding="utf-8")
        done = subprocess.run([verified, "in.json", "proof.json"], capture_output=True, text=True)
        assert bool(done.stdout) == (done.returncode < 2) != bool(done.stderr)
        return done.returncode, done.stdout + done.stderr

    return run_on


def test_it_says_what_is_proved_and_what_is_not(run):
    assert run() == (0, "Valid. unknown: no feasible matching has envy-pairs below 1\n")
    assert run(certificate=f"\ufeff{TEXT}")[0] == 0
    assert run(certificate=FALSE) == (1, "Invalid. the bound on envy-pairs is not proved\n")
    status, output = run(certificate=TRUE | {"evidence": {"kind": "oracle"}})
    assert status == 1 and 'kind "oracle" is not covered' in output


@pytest.mark.parametrize("arguments", [[], ["in.json"], ["none.json"] * 2, [".", "."]])
def test_it_needs_two_files(verified, arguments):
    done = subprocess.run([verified, *arguments], capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.startswith("error: ")


def with_city(**changes):
    return {"hospitals": MARKET["hospitals"] | {"city": MARKET["hospitals"]["city"] | changes}}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"format": 4}, "must be 1, 2 or 3"),
        ({"couples": []}, 'unknown key "couples"'),
        (with_city(cost=1), 'unknown key "cost"'),
        (with_city(preferences=["ana"]), "one side only"),
        (with_city(preferences=["ana", "bo", "cy"]), "one side only"),
        (with_city(preferences=["ana", "bo", "ana"]), "a name twice"),
        (with_city(preferences=["Ana", "bo"]), '"Ana" is no resident'),
        (with_city(preferences=["ana", [], "bo"]), "must be text"),
        (with_city(lower=2), "above its upper quota"),
        (with_city(upper="1"), "whole number"),
        (with_city(may_close=1), "true or false"),
        (with_city(types={"new": {"lower": 1}}), '"new" is no type'),
        ({"pinned": {"bo": "coast"}}, "not on the lists"),
        ({"pinned": {"bo": "city"}, "forbidden": [["bo", "city"]]}, "pinned as well"),
        ({"must_place": ["bo", "bo"]}, "twice"),
        ({"together": [["ana", "bo"], ["bo", "cy"]]}, "share a resident"),
        ({"exclusive": [[["ana", "city"]]]}, "fewer than two"),
    ],
)
def test_an_instance_that_it_would_have_to_guess_at_is_bad_input(run, change, reason):
    status, output = run(MARKET | change)
    assert status == 2 and output.startswith("error: in.json: ") and reason in output


NOT_CERTIFICATES = {
    "empty": "",
    "cut short": TEXT[:-9],
    "two values": TEXT + TEXT,
    "a list": "[]",
    "an instance": json.dumps(MARKET),
    "a key twice": TEXT[:-1] + ', "k": null}',
    "a key twice, once escaped": TEXT[:-1] + ', "\\u006b": null}',
    "a bare key": TEXT.replace('"k"', "k"),
    "a comment": TEXT + " // checked",
    "a tuple": TEXT.replace("[]", "()"),
    "a line break in a name": TEXT.replace("ana", "a\nna"),
    "a long number": TEXT.replace("null", "9" * 5000),
    "deep lists": "[" * 10**6,
    "deep objects": '{"instance_sha256":' * 10**5 + "0" + "}" * 10**5,
}


@pytest.mark.parametrize("name", NOT_CERTIFICATES)
def test_a_file_that_is_no_certificate_is_bad_input_for_both(run, name):
    status, output = run(certificate=NOT_CERTIFICATES[name])
    assert status == 2 and output.startswith("error: proof.json: ")
    with pytest.raises(InputError):
        verify(INSTANCE, "proof.json")


def test_any_name_is_sorted_and_hashed_as_in_python(run):
    names = [
        "Zoë",
        "zoe",
        'a "b" \\ c/d',
        "a\tb\nc\x7fd",
        "\uff21",
        "\U0001f600",
        "名前",
        "10",
        "9",
    ]
    hospitals = {name: {"upper": 1, "preferences": [names]} for name in names}
    groups = {name: {"hospitals": names, "upper": 9} for name in names}
    instance = Instance.from_dict(
        {"residents": dict.fromkeys(names, names), "hospitals": hospitals, "groups": groups}
        | {"types": dict.fromkeys(names, names), "together": [names[:2], names[4:6]]}
    )
    save(instance, "written.json")
    for text in (Path("written.json").read_text(encoding="utf-8"), json.dumps(instance.to_dict())):
        assert run(text, claiming(instance, None, 0))[0] == 0


def test_a_list_too_long_for_an_ordinary_stack(run):
    names = [f"r{number}" for number in range(200_000)]
    hospitals = {"all": {"upper": len(names), "preferences": names}}
    market = {"residents": {name: ["all"] for name in names}, "hospitals": hospitals}
    stated = {"status": "optimal", "value": 0, "lower_bound": 0}
    question = Question(Instance.from_dict(market), place="all")
    certificate = statements(question, matching=dict.fromkeys(names, "all"), **stated)
    assert run(market, certificate)[0] == 0


def invoke(checker, certificate, instance="in.json"):
    save(INSTANCE, instance)
    Path("proof.json").write_text(json.dumps(certificate))
    return CliRunner().invoke(main, ["verify", instance, "proof.json", "--checker", checker])


def test_verify_runs_it_on_an_instance_of_any_format(verified):
    honest = solve(INSTANCE, certificate=True).certificate
    for certificate, status in ((honest, 0), (FALSE, 1)):
        result = invoke(verified, certificate, "in.csv")
        assert result.exit_code == status and "The verified checker agrees." in result.stdout


def ending_with(status):
    if sys.platform == "win32":
        pytest.skip("needs a shell")
    Path("mock").write_text(f"#!/bin/sh\necho my reason\nexit {status}\n")
    Path("mock").chmod(0o755)
    return "mock"


@pytest.mark.parametrize(
    ("certificate", "theirs", "ours"),
    [(TRUE, 1, 70), (TRUE, 2, 70), (FALSE, 0, 70), (FALSE, 70, 70), (TRUE, 3, 3), (FALSE, 2, 1)],
)
def test_a_disagreement_is_a_bug_and_no_verdict(certificate, theirs, ours):
    result = invoke(ending_with(theirs), certificate)
    assert result.exit_code == ours
    assert ("disagree" in result.stderr and "my reason" in result.stderr) == (ours == 70)
    assert bool(result.stdout) == (ours == 1)


def test_the_library_raises_on_a_disagreement_but_not_on_what_json_would_mend():
    accepting = ending_with(0)
    with pytest.raises(EngineError, match="disagree"):
        verify(INSTANCE, FALSE, checker=Path(accepting))
    for change in ({"then": ()}, {"then": {"rank"}}):
        assert not verify(INSTANCE, TRUE | change, checker=accepting)


@pytest.mark.parametrize("path", ["missing", ".", "", "in.json", "no-program"])
def test_a_checker_that_cannot_run_is_bad_input(path):
    Path("no-program").write_bytes(b"\0\1")
    Path("no-program").chmod(0o755)
    result = invoke(path, TRUE)
    assert result.exit_code == 2 and "make -C proofs/coq checker" in result.stderr
