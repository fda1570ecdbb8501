"""Group quotas in every form that is read or written."""
# ruff: noqa: E501

import json
import random
import warnings
from dataclasses import fields
from pathlib import Path

import pytest
from matching.games import StudentAllocation

from hrlq_sat import InputError, InputWarning, Instance, audit, load, save
from hrlq_sat.formats.lottery import without_ties
from hrlq_sat.formats.renumbering import renumbered
from tests.formats.test_files import ODD_NAMES, complete
from tests.truth import tiny_instance, with_groups

SAMPLES = Path(__file__).parents[1] / "samples"
CHOICES = "Name,Choice 1,Choice 2\nAna,North,East\nBo,West\n"
PLAIN = "Project,Max\nNorth,2\nEast,2\nWest,1\n"
LED = "Project,Max,Lead\nNorth,2,Li\nEast,2,li\nWest,1,\n"
LI = {"Li": {"hospitals": ["North", "East"], "lower": 1, "upper": 3}}


@pytest.mark.filterwarnings("error", "ignore:.*'li' as 'Li'")
@pytest.mark.parametrize(
    ("quotas", "groups", "columns"),
    [
        ("Project,Supervisor,Supervisor min,Supervisor capacity,Places\nNorth,Li,1,3,2\nEast,li,1,3,2\nWest,,,,1", None, []),
        ("Title,Max for region,Region,Max,Region minimum\nNorth,3,Li,2,1\nEast,,Li,2,\nWest,,,1,", None, []),
        ("Project,Max,x,y,z\nNorth,2,Li,1,3\nEast,2,Li,1,3\nWest,1", None, ["quotas.group=x", "groups.lower=y", "groups.upper=z"]),
        (LED, "Name,Min,Max\nLi,1,3\n", []),
        (LED, "Li,1,3\n", []),
        (LED, "Wer,bis,ab\nLi,3,1\n", ["groups.upper=bis", "groups.lower=ab"]),
        (PLAIN, "Group,Projects,Min,Max\nLi,North; East,1,3\n", []),
        (PLAIN, 'Covers,Region,Min,Max\n"North, East",Li,1,3\n', []),
        (PLAIN, "Supervisor,Project,Min,Max\nLi,North,1,3\nLi,East,1,3\n", []),
    ],
)  # fmt: skip
def test_each_form_of_table(tables, file, quotas, groups, columns):
    instance = tables(CHOICES, quotas, groups=groups and file(groups), columns=columns, lottery=1)
    assert instance.to_dict()["groups"] == LI
    assert [hospital.upper for hospital in instance.hospitals.values()] == [2, 2, 1]


def test_two_kinds_of_group_overlap(tables):
    quotas = (
        "Project,Max,Tutor,Tutor max,Lab,Lab max\nNorth,2,Li,3,A,1\nEast,2,Li,3,B,2\nWest,1,,,B,2"
    )
    members = tables(CHOICES, quotas, lottery=1).members_of
    assert members == {"Li": ["North", "East"], "A": ["North"], "B": ["East", "West"]}


@pytest.mark.parametrize(
    ("quotas", "groups", "expected"),
    [
        ("Project,Max,Tutor,Tutor max\nNorth,2,Li,3\nEast,2,Li,4\nWest,1", None, "row 3: .* is 4 here, but 3"),
        ("Project,Max,Tutor,Tutor max\nNorth,2,Li,3\nEast,2,Ng,\nWest,1", None, "group 'Ng' is missing"),
        ("Project,Supervisor,Supervisor capacity\nNorth,Li,3\nEast,Li,3\nWest,Ng,1", None, "no column holds each hospital's own"),
        (LED.replace("1,\n", "1,Ng\n"), "Lead,Max\nLi,3\n", "row 4: unknown group 'Ng'"),
        (PLAIN, "Lead,Max\nLi,3\n", "no column names each hospital's group"),
        (PLAIN, "Group,Max,Projects\nLi,3,North;Est\n", "did you mean 'East'"),
        (LED, "Lead,Min,Max\nLi,4,3\n", "above its upper quota"),
    ],
)  # fmt: skip
def test_faulty_groups(tables, file, quotas, groups, expected):
    with pytest.raises(InputError, match=expected):
        tables(CHOICES, quotas, groups=groups and file(groups), lottery=1)


@pytest.mark.filterwarnings("error", "ignore:.*only in case")
@pytest.mark.parametrize("format", ["json", "csv", "xlsx", "ods"])
def test_groups_read_back(tmp_path, format):
    instances = []
    for seed in range(8):
        rng = random.Random(seed)
        instances.append(
            with_groups(rng, tiny_instance(rng, constraints=True), overlapping=seed % 2)
        )
    for names in (ODD_NAMES, [name for name in ODD_NAMES if not {";", "\n"} & set(name)]):
        groups = {
            name: {"hospitals": names[i : i + i % 3], "upper": i} for i, name in enumerate(names)
        }
        instances.append(Instance.from_dict(complete(["a"], names).to_dict() | {"groups": groups}))
    for instance in (*instances, *map(renumbered, instances)):
        save(instance, tmp_path / "market", format)
        assert load(tmp_path / "market") == instance


@pytest.mark.parametrize("format", ["partition", "matchingproblems", "algmatch", "pyhrtc"])
def test_other_formats_refuse_groups(tmp_path, format):
    data = complete([1], [1]).to_dict() | {"groups": {"1": {"hospitals": [1], "upper": 1}}}
    with pytest.raises(InputError, match="cannot hold group quotas"):
        save(Instance.from_dict(data), tmp_path / "market", format)


def test_the_samples_of_format_2_read_whole():
    sample = load(SAMPLES / "instance-2.json")
    assert sample.to_dict() == json.loads((SAMPLES / "instance-2.json").read_text())
    assert load(SAMPLES / "instance-2.csv") == sample


def test_rebuilding_an_instance_keeps_every_part():
    sample = load(SAMPLES / "instance-2.json")
    for part in (part.name for part in fields(Instance) if part.compare):
        whole = sample if getattr(sample, part) else load(SAMPLES / "instance-3-rules.json")
        for rebuilt in (renumbered(whole), without_ties(whole, 1)):
            assert len(getattr(rebuilt, part)) == len(getattr(whole, part)) > 0
    assert renumbered(sample).members_of["1"] == ["1", "2"]
    assert renumbered(sample).details["residents"]["1"] == sample.details["residents"]["ana"]


@pytest.mark.parametrize(
    ("text", "lower"),
    [
        ("3 3 2\n1: 1 2\n2: (2 3)\n3: 3\n1: 0: 1: 1\n2: 0: 2: 1\n3: 0: 1: 2\n1: 1: 1: 2: 2 1\n2: 0: 1: 1: (3 2)\n\nskew: 5.0\n", 1),
        ("3 3 2\n1 1 2\n2 (2 3)\n3 3\n1 1 1\n2 2 1\n3 1 2\n1 2 2 3 1\n2 1 (3 2)\n", 0),
        ("3,3,2\n1,1,2\n2,(2 3)\n3,3\n1,1,1\n2,2,1\n3,1,2\n1,2,2,3,1\n2,1,(3 2)\n", 0),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("error")
def test_student_project_files(file, text, lower):
    data = load(file(text)).to_dict()
    assert [h["preferences"] for h in data["hospitals"].values()] == [
        ["1"],
        ["2", "1"],
        [["2", "3"]],
    ]
    assert [h["upper"] for h in data["hospitals"].values()] == [1, 2, 1]
    assert data["groups"] == {
        "1": {"hospitals": ["1", "2"], "lower": lower, "upper": 2},
        "2": {"hospitals": ["3"], "lower": 0, "upper": 1},
    }


def test_faulty_and_one_sided_student_project_files(file):
    with pytest.raises(InputError, match="line 3: unknown group '2'"):
        load(file("1 1 1\n1 1\n1 1 2\n1 1 1\n"))
    with pytest.raises(InputError, match="line 4: expected a lecturer"):
        load(file("1 1 1\n1: 1\n1: 0: 1: 1\n1: 0: 1: 1\n"))
    with pytest.warns(InputWarning, match="no lecturer has a list"):
        assert load(file("1 1 1\n1: 1\n1: 0: 1: 1\n1: 0: 1: 1:\n")).pair_count == 1


def student_allocation(rng):
    """Data within the rules of the `matching` package."""
    leads = {f"p{n}": f"l{n % 3}" for n in range(7)}
    students = {f"s{n}": rng.sample(list(leads), 3) for n in range(12)}
    students["s0"] = list(leads)
    seats = {project: rng.randint(1, 3) for project in leads}
    lists, limits = {}, {}
    for lead in dict.fromkeys(leads.values()):
        applicants = [s for s, own in students.items() if lead in map(leads.get, own)]
        offered = [seats[project] for project in leads if leads[project] == lead]
        lists[lead] = rng.sample(applicants, len(applicants))
        limits[lead] = rng.randint(max(offered), sum(offered))
    return {
        "student_prefs": students,
        "supervisor_prefs": lists,
        "project_supervisors": leads,
        "project_capacities": seats,
        "supervisor_capacities": limits,
    }


@pytest.mark.parametrize("optimal", ["student", "supervisor"])
def test_stable_student_allocations_are_feasible_with_no_blocking_pair(optimal):
    for seed in range(40):
        data = student_allocation(random.Random(seed))
        instance = Instance.from_dictionaries(**data)
        with warnings.catch_warnings(action="ignore"):
            stable = StudentAllocation.create_from_dictionaries(**data).solve(optimal)
        matching = {s.name: project.name for project, own in stable.items() for s in own}
        found = audit(instance, matching)
        assert matching and found.feasible and not found.blocking_pairs, seed
        assert {g.upper for g in instance.groups.values()} == {
            *data["supervisor_capacities"].values()
        }


def test_supervisors_need_all_their_dictionaries():
    data = student_allocation(random.Random(0))
    for name in data:
        with pytest.raises(InputError):
            Instance.from_dictionaries(**data | {name: None})
