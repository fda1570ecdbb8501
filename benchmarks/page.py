"""How long each step of `hrlq-sat serve` takes to answer, solving aside.

python benchmarks/page.py [RESIDENTS]

"First" is the first request after the tables were saved, when nothing read from them is kept.
"""

import csv
import json
import random
import sys
import tempfile
import time
from pathlib import Path

import hrlq_sat
from hrlq_sat.web.app import create_app
from hrlq_sat.web.folder import Folder
from hrlq_sat.web.session import Session

SETTINGS = """\
choices = "choices.csv"
quotas = "quotas.csv"
rankings = "marks.csv"
carry = ["Class"]
place = "max"
then = ["rank"]
time-limit = 5
"""
PAGES = {
    "Tables": "tables",
    "Allocate": "allocate",
    "Review": "review",
    "Review, by class": "review?by=Class",
    "One person": "review/person?name={person}",
    "Send": "send",
}
DOWNLOADS = ("letters.xlsx", "rosters.xlsx", "report.html")


def write_tables(folder, residents):
    """A form's export with five choices, marks, and a supervisor for every four projects."""
    market, draw = hrlq_sat.generate(residents, residents // 10), random.Random(0)
    tables = {
        "choices": [["Name", "Class", *(f"Choice {n}" for n in range(1, 6))]],
        "quotas": [["Project", "Minimum", "Maximum", "Supervisor", "Supervisor capacity"]],
        "marks": [["Name", "Mark"], *([r, draw.randint(40, 99)] for r in market.residents)],
    }
    for index, (name, ranking) in enumerate(market.residents.items()):
        tables["choices"].append([name, f"Class {index // 30}", *(tie[0] for tie in ranking)])
    for index, (name, own) in enumerate(market.hospitals.items()):
        tables["quotas"].append([name, own.lower, own.upper, f"s{index // 4}", 4 * own.upper - 4])
    for name, rows in tables.items():
        with open(folder / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows(rows)
    (folder / "allocation.toml").write_text(SETTINGS)


def seconds(request, *arguments, **keywords):
    started = time.process_time()
    assert request(*arguments, **keywords).status_code in (200, 303)
    return f"{time.process_time() - started:.2f}"


def main(residents):
    with tempfile.TemporaryDirectory() as scratch:
        write_tables(folder := Path(scratch), residents)
        session = Session(Folder(folder))
        client = create_app(session, "token", 80).test_client()

        def post(path, **fields):
            form = {"revision": session.present().revision, **fields}
            return seconds(client.post, f"/token/{path}", data=form)

        def save_the_tables_again():
            with open(folder / "marks.csv", "a") as file:
                print(file=file)

        post("search", kind="solve")
        session.wait()
        allocation = session.present().allocation
        person = max(allocation.instance.residents, key=lambda r: len(allocation.wishes(r)))
        print("| request | first, s | again, s |\n|---|--:|--:|")
        for title, path in PAGES.items():
            save_the_tables_again()
            times = [seconds(client.get, f"/token/{path.format(person=person)}") for _ in "12"]
            print(f"| {title} | {' | '.join(times)} |")
        for name in DOWNLOADS:
            save_the_tables_again()
            print(f"| `{name}` | {' | '.join(post('send/download', file=name) for _ in '12')} |")
        edits = json.dumps([["without_residents", person]])
        print(f"| Withdraw someone | {post('review/change', edits=edits, how='fewest')} | |")
        session.close()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
