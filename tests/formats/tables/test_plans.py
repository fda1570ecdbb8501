"""`plan_tables`: plans as data."""

import json

import pytest

from hrlq_sat import load_tables, plan_tables
from tests.formats.tables.test_tables import CHOICES, CLEAN, QUOTAS, RANKINGS


@pytest.mark.filterwarnings("error")
def test_plans_as_data(file):
    quotas = file("Site,Min GPA,Max\nNorth,1,2\nEast,0,1\n")
    paths = (file("Survey\n" + CHOICES), quotas, file("Name,Exam\nAna,50\nBo,90\nCy,70"))
    of_quotas, of_choices, of_rankings = plans = plan_tables(*paths)
    assert (of_choices.layout, of_choices.header_row, of_choices.problems) == ("wide", 2, ())
    assert [(c.number, c.role) for c in of_choices.columns] == [
        (1, "resident"),
        (2, "choice"),
        (3, "choice"),
    ]
    assert of_choices.gives == "3 residents; Ana: North, then East"
    assert len(of_quotas.problems) == len(of_rankings.warnings) == 1
    assert {"rankings_values": "costs"} in [own.options for own in of_rankings.readings]
    lower = next(own for own in of_quotas.readings if own.gives.endswith("1 to 2"))
    assert load_tables(*paths, **lower.options, values="scores") == CLEAN
    assert (
        json.loads(json.dumps([plan.to_dict() for plan in plans]))[2]["columns"][1]["role"]
        == "score"
    )


def test_a_plan_has_the_faults_of_its_file(file):
    plans = plan_tables(file(CHOICES + "Di,Sea"), file(QUOTAS), file(RANKINGS + "Ed,4"))
    assert [len(plan.problems) for plan in plans] == [0, 1, 1]
    _, unread = plan_tables(file("Name,Age\nAna,20"), file(QUOTAS), file(RANKINGS))
    assert unread.layout is None and "do not fit any layout" in unread.problems[0]
