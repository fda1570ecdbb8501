"""The questions that a folder of instances asks, and what is known of their answers.

`expected.csv` lists plain questions: instance, objective, lower_bound, best_value.
`questions.csv` in `field/`, `survey/` and `rules/` lists whole ones: instance, objective, place,
then, and a value and bound for each of placed, envy and rank. In a folder with none of these,
every instance is asked for least envy.
"""

import csv
import re
from dataclasses import dataclass, field
from pathlib import Path

from answers import Answer

from hrlq_sat import load
from hrlq_sat.model.question import Question

SETS = ("suite", "field", "hard", "rules", "survey")
PLAIN_OBJECTIVES = ("envy-pairs", "envy-residents")
_COLUMN_OF_MEASURE = {"unplaced": "placed", "envy": "envy", "rank": "rank"}


@dataclass(frozen=True)
class Case:
    set: str
    folder: Path
    file: str
    objective: str
    place: str = "any"
    then: str = ""
    known: dict = field(default_factory=dict)
    """By the columns of `questions.csv`."""

    @property
    def name(self):
        return ":".join(filter(None, (self.file, self.objective, self.place, self.then)))

    @property
    def arguments(self):
        """For `hrlq-sat solve`."""
        flags = ["--objective", self.objective, "--place", self.place]
        return [str(self.folder / self.file), *flags, *(f"--then={t}" for t in self.then.split())]

    def question(self):
        instance = load(self.folder / self.file)
        return Question.parse(instance, self.objective, self.place, self.then.split())

    def known_answer(self, question):
        values, bounds = [], []
        for measure in question.measures:
            column = _COLUMN_OF_MEASURE.get(measure.name)
            if not self.known.get(column):
                break
            values.append(question.as_shown(measure, int(self.known[column])))
            bounds.append(question.as_shown(measure, int(self.known[f"{column}_bound"])))
        return Answer(tuple(values), tuple(bounds))


def add_selection(parser, sets):
    parser.add_argument("folder", type=Path, help="of instances: see cases.py")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=sets)
    parser.add_argument("--match", default="", help="a regex on FILE:OBJECTIVE:PLACE:THEN")
    parser.add_argument("--every", type=int, default=1, help="only every n-th case")


def selected(options):
    cases = [
        case
        for case in _cases_in(options.folder)
        if case.set in options.sets and re.search(options.match, case.name)
    ]
    if not cases:
        raise SystemExit(f"no case in {options.folder} matches")
    return cases[:: options.every]


def _cases_in(folder):
    cases = []
    for row in _rows(folder / "expected.csv"):
        known = {"envy": row["best_value"], "envy_bound": row["lower_bound"]}
        which = "hard" if row["instance"].startswith("hard/") else "suite"
        cases.append(Case(which, folder, row["instance"], row["objective"], known=known))
    for which in ("field", "rules", "survey"):
        for row in _rows(folder / which / "questions.csv"):
            asked = (row["objective"], row["place"], row["then"])
            cases.append(Case(which, folder, f"{which}/{row['instance']}", *asked, known=row))
    return cases or [
        Case("suite", folder, path.relative_to(folder).as_posix(), objective)
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".json", ".txt")
        for objective in PLAIN_OBJECTIVES
    ]


def _rows(path):
    if not path.exists():
        return []
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
