"""Run the definitions of `proofs/coq`: Python values to Coq terms, and Coq's answers back."""

import ast
import re
import shutil
import subprocess
from pathlib import Path

SOURCES = Path(__file__).resolve().parents[2] / "proofs" / "coq"
DEFINITIONS = ("Definitions", "Reductions", "Algorithm", "Constraints", "Prices")
PRICE_CHECKER = ("Index", "CheapestSet", "PriceLayout", "PriceStep", "PriceTree")
PREAMBLE = f"""
From HRLQ Require Import {" ".join(DEFINITIONS + PRICE_CHECKER)}.
Set Printing Depth 1000000.
Definition market_of choices priorities lower upper may_close : instance nat nat :=
  Build_instance (iota 0 (size choices)) (iota 0 (size priorities)) (nth [::] choices)
    (nth [::] priorities) (nth 0 lower) (nth 0 upper) (nth false may_close).
Definition matching_of : seq (option nat) -> matching nat nat := nth None.
Definition table rows r h := nth 0%Z (nth [::] rows r) h.
"""
PRINTED_NAMES = {
    r"([CFV])_ (\d+)": lambda m: f"'{m[1].lower()}{m[2]}'",
    r"([ST])_ \((\d+), (\d+)\) (\d+) (\d+)": lambda m: (
        f"'{m[1].lower()}{m[2]}.{m[3]}_{m[4]}.{m[5]}'"
    ),
    r"E_ \((\d+), (\d+)\) (\d+)": r"'e\1.\2_\3'",
    r"X_": "'x'",
}
PRINTED_SYNTAX = {r"::|%\w+|Some": "", ";": ",", "true": "True", "false": "False"}


def is_installed():
    if not shutil.which("coqc"):
        return False
    where = subprocess.run(["coqc", "-where"], capture_output=True, text=True, check=True)
    return (Path(where.stdout.strip()) / "user-contrib" / "mathcomp").is_dir()


class Coq:
    """The files of definitions, compiled in a folder of their own."""

    def __init__(self, folder):
        self.folder = folder
        for name in DEFINITIONS:
            self._compile(name, (SOURCES / f"{name}.v").read_text())
        for name in PRICE_CHECKER:
            self._compile(name, (SOURCES / "checker" / f"{name}.v").read_text())

    def _compile(self, name, text):
        (self.folder / f"{name}.v").write_text(text)
        command = ["coqc", "-q", "-noglob", "-w", "none", "-R", ".", "HRLQ", f"{name}.v"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def evaluate(self, function, cases):
        """The function's value on each case's arguments, with the Python's names for Coq's."""
        script = f"{PREAMBLE}Definition query := {function}.\n"
        for case in cases:
            script += f"Eval vm_compute in query {' '.join(map(term, case))}.\n"
        printed = " ".join(self._compile("Query", script).split())
        return [_parsed(answer.partition(" : ")[0]) for answer in printed.split("= ")[1:]]


def _parsed(text):
    for pattern, replacement in (PRINTED_NAMES | PRINTED_SYNTAX).items():
        text = re.sub(pattern, replacement, text)
    return ast.literal_eval(text.strip())


def term(value):
    """Lists are sequences, tuples are tuples, and a string is a term already."""
    match value:
        case bool():
            return str(value).lower()
        case list():
            return f"[:: {'; '.join(map(term, value))}]" if value else "[::]"
        case tuple():
            return f"({', '.join(map(term, value))})"
        case _:
            return str(value)


def integers(value):
    return f"({term(value)})%Z"


def number(name):
    """The markets of `tests.truth` have the names r0, r1, ... and h0, h1, ..."""
    return int(name[1:])


def numbered(pairs):
    return [tuple(map(number, pair)) for pair in pairs]


def market_term(instance):
    def ranking(ties):
        return [list(map(number, tie)) for tie in ties]

    hospitals = instance.hospitals.values()
    fields = [
        list(map(ranking, instance.residents.values())),
        [ranking(hospital.preferences) for hospital in hospitals],
        [hospital.lower for hospital in hospitals],
        [hospital.upper for hospital in hospitals],
        [hospital.may_close for hospital in hospitals],
    ]
    return f"(market_of {' '.join(map(term, fields))})"


def matching_term(instance, matching):
    places = map(matching.get, instance.residents)
    return f"(matching_of {term([f'Some {number(h)}' if h else None for h in places])})"


def constraints_term(instance):
    groups = [
        f"Group {term(sorted(map(number, group.hospitals)))} {group.lower} {group.upper}"
        for _, group in sorted(instance.groups.items())
    ]
    type_quotas = [
        [
            f"TypeQuota {term(sorted(map(number, instance.types[kind])))} {quota.lower} "
            f"({'None' if quota.upper is None else f'Some {quota.upper}'})"
            for kind, quota in sorted(hospital.types.items())
        ]
        for hospital in instance.hospitals.values()
    ]
    fields = [
        matching_term(instance, instance.pinned),
        sorted(numbered(instance.forbidden)),
        sorted(map(number, instance.must_place)),
        groups,
        [list(map(number, team)) for team in instance.together],
        f"(nth [::] {term(type_quotas)})",
        list(map(numbered, instance.exclusive)),
    ]
    return f"(@Constraints nat nat {' '.join(map(term, fields))})"


def objective_term(objective):
    return objective.value.title().replace("-", "")
