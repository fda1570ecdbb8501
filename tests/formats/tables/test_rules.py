"""Columns and tables that make periods, teams, types and eligibility."""

import warnings

import pytest

from hrlq_sat import InputError, InputWarning, TypeQuota, explain_all, load_tables, plan_tables

QUOTAS = "Club,Min,Max\nKiln,0,2\nLoom,0,3\nChess,0,3\n"
CHOICES = "Name,Year,Choice 1,Choice 2\nAna,7,Kiln,Loom\nBo,8,Loom,Chess\nCy,9,Kiln,Chess\n"
TWO_LISTS = {
    "am": {"Ana": ["Kiln", "Loom"], "Bo": ["Chess"]},
    "pm": {"Ana": ["Chess", "Kiln"], "Bo": ["Loom", "Kiln"]},
}
TWO_LISTS_BODY = "Ana,Kiln,Loom,Chess,Kiln\nBo,Chess,,Loom,Kiln\n"

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def read(tmp_path):
    def reading(choices=CHOICES, quotas=QUOTAS, call=load_tables, **options):
        options |= {"choices": choices, "quotas": quotas}
        for role in ("choices", "quotas", "rankings", "roster", "constraints", "type_quotas"):
            if role in options:
                (tmp_path / f"{role}.csv").write_text(options[role], "utf-8")
                options[role] = tmp_path / f"{role}.csv"
        return call(**options, **({} if "rankings" in options else {"lottery": 1}))

    return reading


def lists(instance, period=None):
    def plain(name):
        return name.removesuffix(f" / {period}")

    own = {
        r: levels for r, levels in instance.resident_levels.items() if plain(r) != r or not period
    }
    return {plain(resident): [*map(plain, levels)] for resident, levels in own.items()}


@pytest.mark.parametrize(
    ("periods", "table"),
    [
        (
            ["Block 1", "Block 2"],
            "Name,{0} - 1st choice,{0} - 2nd choice,{1} - 1st choice,{1} - 2nd choice",
        ),
        (
            ["am", "pm"],
            "Name,First choice ({0}),Second choice ({0}),First choice ({1}),Second choice ({1})",
        ),
        (["Morning", "Late morning"], "Name,{0} 1,{0} 2,{1} 1,{1} 2"),
        (
            ["1", "2"],
            "Name,Period {0} choice 1,Period {0} choice 2,Period {1} choice 1,Period {1} choice 2",
        ),
        (
            ["Vormittag", "Nachmittag"],
            "Name,{0}: Erstwunsch,{0}: Zweitwunsch,{1}: Erstwunsch,{1}: Zweitwunsch",
        ),
        (["am", "pm"], "Name,Choice 1,Choice 2,{1} choice 1,{1} choice 2"),
        (
            ["am", "pm"],
            "Our {0} and {1} clubs\n\nName,{0} choice 1,{0} choice 2,{1} choice 1,{1} choice 2",
        ),
        (
            ["am", "pm"],
            "Name,{0} rank [Kiln],{0} rank [Loom],{0} rank [Chess],"
            "{1} rank [Kiln],{1} rank [Loom],{1} rank [Chess]\nAna,1,2,,2,,1\nBo,,,1,2,1,\n",
        ),
        (
            ["am", "pm"],
            "Name,Session,Choice 1,Choice 2\nAna,am,Kiln,Loom\nAna,PM,Chess,Kiln\nBo,pm,Loom,Kiln\nBo,am,Chess,\n",
        ),
        (
            ["1", "2"],
            "Name,Period,Club,Rank\nAna,1,Kiln,1\nAna,1,Loom,2\nAna,2,Chess,1\nAna,2,Kiln,2\n"
            "Bo,1,Chess,1\nBo,2,Loom,1\nBo,2,Kiln,2\n",
        ),
    ],
)
def test_each_period_has_its_own_list(read, periods, table):
    body = "" if table.endswith("\n") else f"\n{TWO_LISTS_BODY}"
    instance = read(table.format(*periods) + body, periods=periods)
    assert [lists(instance, period) for period in periods] == [*TWO_LISTS.values()]


def test_one_list_serves_all_periods_whatever_else_names_one(read):
    table = "Name,Choice 1,Choice 2,Comments on period 1\nAna,Kiln,Loom,late\nBo,Chess,,\n"
    instance = read(table, periods=["1", "2"])
    assert lists(instance, "1") == lists(instance, "2") == TWO_LISTS["am"]


def test_flags_and_marks_may_share_a_table_with_several_lists(read):
    table = "Name,Mark,am a,am b,pm a,pm b\nAna,50,Loom,Kiln,Chess,Kiln\nBo,60,,Chess,Loom,Kiln\n"
    columns = ["am b", "am a", "pm a", "pm b"]
    instance = read(table, rankings=table, periods=["am", "pm"], choice_columns=columns)
    assert [lists(instance, period) for period in TWO_LISTS] == [*TWO_LISTS.values()]
    assert instance.hospitals["Kiln / pm"].preferences == (("Bo / pm",), ("Ana / pm",))


def test_two_series_are_refused_without_their_periods(read):
    table = f"Name,am choice 1,am choice 2,pm choice 1,pm choice 2\n{TWO_LISTS_BODY}"
    with pytest.raises(InputError, match="--period NAME"):
        read(table)
    with pytest.raises(InputError, match="no choices are for 'noon'"):
        read(table, periods=["am", "noon", "pm"])
    plans = read(table, call=plan_tables, periods=["am", "pm"])
    assert [(plan.period, len(plan.columns)) for plan in plans[1:]] == [("am", 3), ("pm", 3)]


@pytest.mark.parametrize("periods", [["am", "pm"], ["1", "2"]])
def test_a_row_of_the_quotas_holds_in_the_periods_that_it_names(read, periods):
    quotas = (
        "Club,Period,Min,Max,Room,Open to\nKiln,,0,2,Shed,7\nkiln,{1},1,1,Yard,\n"
        "Loom,{0},0,3,Attic,\nChess,{0}; {1},0,4,Hall,all\n"
    ).format(*periods)
    constraints = "Resident,Hospital,Rule\nBo,Loom,pinned\nCy,Chess / {1},forbidden\n".format(
        *periods
    )
    instance = read(quotas=quotas, periods=periods, carry=["Room"], constraints=constraints)
    assert [hospital.upper for hospital in instance.hospitals.values()] == [2, 1, 3, 0, 4, 4]
    rooms = [instance.details["hospitals"][f"Kiln / {period}"]["Room"] for period in periods]
    assert rooms == ["Shed", "Yard"]
    assert [lists(instance, period)["Cy"] for period in periods] == [["Chess"], ["Kiln", "Chess"]]
    assert instance.pinned == {f"Bo / {periods[0]}": f"Loom / {periods[0]}"}
    assert instance.forbidden == {(f"Cy / {periods[1]}", f"Chess / {periods[1]}")}


def test_a_year_is_a_detail_until_something_names_one(read):
    assert not read(carry=["Year"]).types
    instance = read(carry=["Year"], type_quota=[(7, 0, 1)])
    assert instance.types == {"7": {"Ana"}, "8": {"Bo"}, "9": {"Cy"}}
    assert instance.details["residents"]["Bo"] == {"Year": "8"}
    roster = "Name,Needs\nAna,ramp; lift\nBo,\nCy,Lift\nDee,none\n"
    assert read(roster=roster, type_quota=[("lift", 0, 1)]).types == {
        "ramp": {"Ana"},
        "lift": {"Ana", "Cy"},
    }


@pytest.mark.parametrize("years", ["7,8,9", "Year 7,Year 8,Year 9", "Y7,Y8,Y9"])
@pytest.mark.parametrize("cell", ["8; 9", '"8, 9"', "8-9", "8+", "8 and 9", "8/9"])
def test_a_hospital_is_open_to_the_types_that_it_lists(read, years, cell):
    rows = (
        f"{name},{year},Kiln,Loom\n" for name, year in zip("ABC", years.split(","), strict=True)
    )
    quotas = f"Club,Max,Open to\nKiln,2,{cell}\nLoom,3,\nChess,3,any\n"
    instance = read("Name,Year,Choice 1,Choice 2\n" + "".join(rows), quotas)
    assert lists(instance) == {"A": ["Loom"], "B": ["Kiln", "Loom"], "C": ["Kiln", "Loom"]}
    assert instance.origin.dropped == {"A": {"Kiln": "ineligible"}}
    told = explain_all(instance, {"A": "Loom"}).letters[0].text
    both = "Y8 and Y9" if "Y7" in years else "Year 8 and Year 9"
    assert f"second choice. You are not eligible for Kiln, which is open only to {both}." in told


def test_no_last_resort_is_ineligible_but_a_pin_prevails(read):
    quotas = "Club,Max,Open to\nKiln,2,9\nLoom,3,\nChess,3,8\n"
    instance = read(quotas=quotas, last_resort="everyone", pin=[("Ana", "Kiln")])
    assert lists(instance) == {
        "Ana": ["Kiln", "Loom"],
        "Bo": ["Loom", "Chess"],
        "Cy": ["Kiln", "Loom"],
    }


def test_a_hospitals_own_quota_for_a_type_prevails(read):
    table = "Year,Club,Session,At most,At least\n7,Kiln,pm,,1\n7,Kiln,,2,\n8,Loom,,3,1\n"
    instance = read(type_quotas=table, type_quota=[("7", 0, 1)], periods=["am", "pm"])
    assert instance.hospitals["Kiln / am"].types == {"7": TypeQuota(0, 2)}
    assert instance.hospitals["Kiln / pm"].types == {"7": TypeQuota(1, None)}
    assert instance.hospitals["Loom / pm"].types == {"7": TypeQuota(0, 1), "8": TypeQuota(1, 3)}


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Team", "Owls,no,owls"), ("Team", "1,,1"), ("With", "Cy,-,Ana"), ("Partner", "Cy,,")],
)
def test_a_team_is_a_label_or_its_members_names_and_has_their_mean_mark(read, header, cells):
    rows = zip(CHOICES.splitlines(), [header, *cells.split(",")], strict=True)
    choices = "".join(f"{row},{cell}\n" for row, cell in rows)
    marks = "Name,Mark\nAna,70.1\nBo,70.2\nCy,70.3\n"
    instance = read(choices, rankings=marks, columns=[f"choices.team={header}"])
    assert instance.together == (("Ana", "Cy"),) and lists(instance)["Cy"] == ["Kiln", "Loom"]
    assert len(instance.hospitals["Loom"].preferences) == 1
    lower = read(choices, rankings=marks.replace("70.1", "9"), columns=[f"choices.team={header}"])
    assert lower.hospitals["Loom"].preferences == (("Bo",), ("Ana", "Cy"))


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Places wanted", "2", "each row gets one place"),
        ("Team size", "3", "each row gets one place"),
        ("Partner", "Bo", "pass --column choices.team=Partner"),
        ("Équipe", "Owls", "to keep those people together"),
    ],
)
def test_an_unread_column_that_asks_for_a_rule_gets_a_warning(read, header, cell, expected):
    choices = f"Name,Choice 1,Choice 2,{header}\nAna,Kiln,Loom,{cell}\nBo,Chess,,\n"
    with pytest.warns(InputWarning, match=f"'{header}' was not read; .*{expected}"):
        assert lists(read(choices)) == TWO_LISTS["am"]
    assert read(choices, columns=[f"choices.ignore={header}"]) == read(
        choices.replace(f",{cell}\n", ",\n")
    )


def test_eligibility_that_names_no_type_is_not_guessed(read):
    with pytest.warns(InputWarning, match='--column "quotas.open-to=Open to"'):
        assert not read(
            quotas="Club,Max,Open to\nKiln,2,seniors\nLoom,3,\nChess,3,\n"
        ).origin.open_to


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (
            {"quotas": "Club,Max,Period\nKiln,2,am\nLoom,3,noon\nChess,1,\n", "periods": ["am"]},
            "row 3: unknown period 'noon'",
        ),
        (
            {
                "quotas": "Club,Max,Period\nKiln,2,am\nKiln,3,am\nLoom,1,\nChess,1,\n",
                "periods": ["am"],
            },
            "two rows for one period",
        ),
        (
            {
                "quotas": "Club,Max,When\nKiln,2,am\nLoom,3,\nChess,1,\n",
                "columns": ["quotas.period=When"],
            },
            "name each period with --period",
        ),
        (
            {"quotas": "Club,Max,Open to\nKiln,2,7\nLoom,3,12\nChess,1,\n"},
            "row 3: nobody has the type '12'",
        ),
        ({"type_quota": [("10", 0, 1)]}, "unknown type '10'"),
        (
            {"choices": "Name,Choice 1\nAna,Kiln\n", "type_quota": [("7", 0, 1)]},
            "nobody has a type",
        ),
        ({"type_quotas": "Club,Year,Max\nKiln,7,1\nKiln,7,2\n"}, "two quotas for '7'"),
        ({"type_quotas": "Club,Year,Max\nKiln,7,1\nKilm,8,2\n"}, "row 3: unknown hospital 'Kilm'"),
        ({"type_quotas": "Club,Max\nKiln,1\n"}, "head the columns"),
        (
            {"roster": "Name,Team\nAna,yes\nBo,\nCy,\n", "columns": ["roster.team=Team"]},
            "'yes' is no team",
        ),
        (
            {"roster": "Name,Partner\nAna,Bo\nBo,Anna\nCy,\n", "columns": ["roster.team=Partner"]},
            "did you mean 'Ana'",
        ),
    ],
)
def test_a_faulty_rule_is_refused(read, options, expected):
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match=expected):
        read(**options)
