"""Who takes part: rosters, last resorts, withdrawals, and what is carried along."""

import json

import pytest

from hrlq_sat import InputError, InputWarning, Instance, load, load_tables, save
from tests.formats.tables.test_tables import CHOICES, CLEAN, QUOTAS, RANKINGS

ANYWHERE = (("North", "East"),)


@pytest.mark.parametrize(
    "roster",
    [
        "Di\nAna\nBo\nCy\n",
        "Student\nDi\nana\nBo\nCy\n",
        "Class list\n\nDi\nAna\nBo\nCy\n",
        "Nr,Kind,Post\n1,Di,d@x\n2,Ana,a@x\n3,Bo,b@x\n4,Cy,c@x\n",
        "1,Di,d@x\n2,Ana,a@x\n3,Bo,b@x\n4,Cy,c@x\n",
    ],
)
def test_whoever_is_only_on_the_roster_has_an_empty_list(tables, file, roster):
    instance = tables(CHOICES, QUOTAS, RANKINGS, roster=file(roster))
    assert instance.residents == {**CLEAN.residents, "Di": ()}
    instance = tables(CHOICES, QUOTAS, RANKINGS, roster=file(roster), last_resort="silent")
    assert instance.residents["Di"] == ANYWHERE
    assert list(instance.hospital_levels["East"]) == ["Bo", "Ana", "Di"]


def test_the_roster_is_everyone(tables, file):
    with pytest.raises(
        InputError, match=r"lacks 'Ana' \(did you mean 'Anna'.*--without-resident Ana"
    ):
        tables(CHOICES, QUOTAS, RANKINGS, roster=file("Anna\nBo\nCy\n"))
    with pytest.raises(InputError, match="'Di', not on the roster"):
        tables(CHOICES, QUOTAS, RANKINGS + "Di,4", roster=file("Ana\nBo\nCy"), last_resort="silent")


@pytest.mark.filterwarnings("ignore:dropped")
@pytest.mark.parametrize(
    "rankings",
    [
        "Name,Mark\nDi,99\nBo,80\nCy,70\nAna,60\nEd,9\n",
        "Di,99\nBo,80\nCy,70\nAna,60\nEd,9\n",
        "North,Di,Bo,Cy,Ana\nEast,Di,Bo,Ana,Ed\n",
        "Site,Di,Bo,Cy,Ana,Ed\nNorth,1,2,3,4,\nEast,1,2,,3,4\n",
    ],
)
def test_someone_who_is_only_in_the_rankings_is_silent(tables, rankings):
    with pytest.raises(InputError, match=r"'Di', 'Ed'.*--last-resort silent") as caught:
        tables(CHOICES, QUOTAS, rankings, values="scores" if "99" in rankings else "ranks")
    assert len(caught.value.problems) == 1
    values = "scores" if "99" in rankings else "ranks"
    instance = tables(CHOICES, QUOTAS, rankings, last_resort="silent", values=values)
    assert instance.residents == {**CLEAN.residents, "Di": ANYWHERE, "Ed": ANYWHERE}
    assert list(instance.hospital_levels["North"]) == ["Di", "Bo", "Cy", "Ana", "Ed"]
    assert tables(CHOICES, QUOTAS, rankings, without_residents=["Di", "ed"], values=values) == CLEAN


def test_a_slip_is_not_silently_a_new_resident(tables):
    with pytest.warns(InputWarning) as caught:
        tables(CHOICES, QUOTAS, RANKINGS.replace("Ana", "Anna"), last_resort="silent")
    assert any("if it is 'Ana'" in str(warning.message) for warning in caught)


def test_a_last_resort_for_everyone(tables):
    instance = tables(CHOICES, QUOTAS, RANKINGS, last_resort="everyone")
    assert instance.residents["Cy"] == (("North",), ("East",))
    assert list(instance.hospital_levels["East"]) == ["Bo", "Cy", "Ana"]


@pytest.mark.parametrize("extension", ["json", "csv"])
def test_without_is_as_if_the_name_were_nowhere(tmp_path, extension):
    whole = {
        "residents": {"a": ["x", "y"], "b": [["x", "y"]], "c": ["x"]},
        "hospitals": {
            "x": {"upper": 1, "preferences": ["c", "a", "b"]},
            "y": {"upper": 2, "preferences": [["a", "b"]]},
        },
        "pinned": {"a": "y", "c": "x"},
        "must_place": ["a", "b"],
        "groups": {"g": {"hospitals": ["x", "y"], "upper": 2}},
        "details": {
            "residents": {"a": {"k": "1"}, "b": {"k": "2"}},
            "hospitals": {"x": {"k": "3"}},
        },
    }
    rest = {
        "residents": {"b": ["y"], "c": []},
        "hospitals": {"y": {"upper": 2, "preferences": ["b"]}},
        "must_place": ["b"],
        "groups": {"g": {"hospitals": ["y"], "upper": 2}},
        "details": {"residents": {"b": {"k": "2"}}},
    }
    save(Instance.from_dict(whole), path := tmp_path / f"market.{extension}")
    without = {"without_residents": ["a"], "without_hospitals": ["X"]}
    assert load(path, **without) == Instance.from_dict(rest)
    assert load(path, **without, last_resort="silent").residents["c"] == (("y",),)
    with pytest.raises(InputError, match="--without-hospital z: the input has no such hospital"):
        load(path, without_hospitals=["z"])


def test_the_faults_of_what_is_left_out_go_with_it(tables):
    choices, quotas = CHOICES + "Di,Sea\nDi,Air\n", QUOTAS + "West,cancelled,\n"
    without = {"without_residents": ["Di"], "without_hospitals": ["West"]}
    assert tables(choices, quotas, RANKINGS + "Di,absent", **without) == CLEAN


def test_carried_columns(tables, file, tmp_path):
    choices = "Name,Mail,Choice 1\nAna,old@x,East\nAna,old@x,North\nBo,,North\n"
    quotas = 'Site,Max,Room\nNorth,2,"=A1, 007"\nEast,1,\n'
    with pytest.warns(InputWarning, match="earlier answer"):
        instance = tables(
            choices, quotas, roster=file("Name,Tutor\nAna,Li\nBo,Ng\nCy,007\n"),
            lottery=1, keep_last=True, carry=["mail", "Tutor", "Room"],
        )  # fmt: skip
    residents = {
        "Ana": {"Mail": "old@x", "Tutor": "Li"},
        "Bo": {"Tutor": "Ng"},
        "Cy": {"Tutor": "007"},
    }
    assert instance.details == {
        "residents": residents,
        "hospitals": {"North": {"Room": "=A1, 007"}},
    }
    for extension in ("json", "csv", "xlsx", "ods"):
        save(instance, path := tmp_path / f"carried.{extension}")
        assert load(path) == instance
    assert json.loads((tmp_path / "carried.json").read_text())["format"] == 3  # For the lottery.
    with pytest.raises(InputError, match="cannot hold carried details"):
        save(instance, tmp_path / "carried.txt")
    with pytest.raises(InputError, match=r"--carry.*no column is headed 'Phone'"):
        tables(CHOICES, QUOTAS, RANKINGS, carry=["Phone"])


@pytest.mark.parametrize(
    ("details", "expected"),
    [
        ({"residents": {"Di": {"k": "v"}}}, "unknown resident 'Di'"),
        ({"residents": {"Ana": {"k": 7}}}, "use text"),
        ({"people": {}}, "unknown key"),
    ],
)
def test_faulty_details(details, expected):
    with pytest.raises(InputError, match=expected):
        Instance.from_dict(CLEAN.to_dict() | {"details": details})


def test_data_frames(file, monkeypatch):
    pandas = pytest.importorskip("pandas")
    monkeypatch.delattr(pandas.DataFrame, "map", raising=False)  # pandas 2.0 lacks it.
    choices, quotas, rankings = (pandas.read_csv(file(t)) for t in (CHOICES, QUOTAS, RANKINGS))
    lists = {"Ana": ["North", "East"], "Bo": ["East", "North"], "Cy": ["North"]}
    for frame in (
        choices,
        choices.set_index("Name"),
        choices.convert_dtypes().iloc[::-1],
        pandas.DataFrame.from_dict(lists | {"Cy": ["North", None]}, orient="index"),
        pandas.DataFrame({"Name": list(lists), "Ranking": list(lists.values())}),
        pandas.DataFrame({"North": [1, 2, 1], "East": [2, 1, None]}, index=list(lists)),
    ):
        assert load_tables(frame, quotas, file(RANKINGS)) == CLEAN
    assert load_tables(choices, quotas.set_index("Hospital"), rankings.iloc[::-1]) == CLEAN
    numbered = pandas.DataFrame({"North": [0.5, 0.2], "East": [0.1, 0.9]}, index=[41, 42])
    assert list(load_tables(numbered, quotas, lottery=1).residents) == ["41", "42"]
    with pytest.raises(InputError, match="the choices frame, row 3: unknown hospital 'Sea'"):
        load_tables(choices.replace({"First choice": {"East": "Sea"}}), quotas, rankings)
