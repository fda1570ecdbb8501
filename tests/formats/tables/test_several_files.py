"""One table in several files."""

import json

import pytest

from hrlq_sat import InputError, InputWarning, load, load_tables
from tests.formats.tables.test_no_misread import offers
from tests.formats.tables.test_tables import CHOICES, CLEAN, QUOTAS, RANKINGS


@pytest.mark.filterwarnings("error")
def test_each_file_of_a_table_has_its_own_header(file):
    choices = [
        file("Name,Choice 1,Choice 2\nAna,North,East"),
        file("Wer,Rank [East],Rank [North]\nBo,1,2\nCy,,1"),
    ]
    rankings = [file("Name,Mark\nCy,70"), file("Punkte,Wer\n50,Ana\n90,Bo")]
    rosters = [file("Name\nBo\nAna"), file("Cy")]
    assert load_tables(choices, file(QUOTAS), rankings, roster=rosters) == CLEAN
    assert load_tables(choices, file(QUOTAS), rankings, columns=["choices.resident=Wer"]) == CLEAN
    each = [file("Site,Student,Rank\nNorth,Bo,1\nNorth,Cy,2\nNorth,Ana,3"), file("East,Bo,Ana")]
    assert load_tables(choices, file(QUOTAS), each) == CLEAN
    settings = {
        "choices": [path.name for path in choices],
        "quotas": file(QUOTAS).name,
        "rankings": file(RANKINGS).name,
    }
    assert (
        load(file("\n".join(f"{k} = {json.dumps(v)}" for k, v in settings.items()), "a.toml"))
        == CLEAN
    )


def test_a_name_in_two_files(file):
    first, quotas = file("Name,Class,Choice 1\nAna,5a,North"), file(QUOTAS)
    again = [first, file("Choice 1,Class,Name\nEast,5a,Ana")]
    with pytest.raises(InputError, match="'Ana', also in"):
        load_tables(again, quotas, lottery=1)
    with pytest.warns(InputWarning, match="1 earlier answer"):
        assert load_tables(again, quotas, lottery=1, keep_last=True).residents == {
            "Ana": (("East",),)
        }
    namesakes = [first, file("Name,Class,Choice 1\nAna,5b,East")]
    with pytest.raises(InputError, match="different people") as caught:
        load_tables(namesakes, quotas, lottery=1, keep_last=True)
    apart = load_tables(namesakes, quotas, lottery=1, **next(offers(str(caught.value))))
    assert list(apart.residents) == ["Ana 5a", "Ana 5b"]


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("Name,Rank\nAna,1", "cannot be compared"),
        ("Name\nAna", "cannot be compared"),
        ("East,Bo,Ana", "only one is a master list"),
        ("Name,Mark\nAna,5\nBo,7", "'Bo', also in"),
    ],
)
def test_files_of_rankings_that_do_not_go_together(file, second, expected):
    with pytest.raises(InputError, match=expected):
        load_tables(file(CHOICES), file(QUOTAS), [file("Name,Mark\nBo,9\nCy,7"), file(second)])


def test_ranks_that_start_again_in_each_file_are_pointed_out(file):
    with pytest.warns(InputWarning, match="each file counts from 1"):
        load_tables(
            file(CHOICES), file(QUOTAS), [file("Name,Rank\nBo,1\nCy,2"), file("Name,Rank\nAna,1")]
        )
