"""Each kind of table that can be misread, and each shape that needs no edit."""
# ruff: noqa: E501

import warnings

import pytest

from hrlq_sat import InputError, InputWarning, load, load_tables
from tests.formats.tables.test_no_misread import offers
from tests.formats.tables.test_tables import CHOICES, CLEAN, QUOTAS, RANKINGS

CLEAN_TABLES = {"choices": CHOICES, "quotas": QUOTAS, "rankings": RANKINGS}
THREE = "Site,Min,Max\nNorth,1,2\nEast,0,1\nWest,0,3\n"


def grid(heading, *rows):
    """A matrix over North and East, with a row each for Ana, Bo and Cy."""
    names = ("Ana", "Bo", "Cy")
    header = ["Name", heading.format("North"), heading.format("East")]
    return [header, *([name, *row] for name, row in zip(names, rows, strict=True))]


RANKS, SCORES = ((1, 2), (2, 1), (1, "")), ((2, 1), (1, 2), (2, ""))
QUALTRICS = [
    ["EndDate", "Finished", "ResponseId", "Q1", "Q7_1", "Q7_2"],
    ["End Date", "Finished", "Response ID", "Who are you?", "Rank - North", "Rank - East"],
    [f'{{"ImportId":"{code}"}}' for code in ("endDate", "finished", "_id", "a", "b", "c")],
    *(["2026-01-05 9:00", 1, f"R_{row[0]}", *row] for row in grid("{}", *RANKS)[1:]),
]
MOODLE = [
    ["ID", "Username", "North", "North - Text", "North - Allocation"],
    [17, "Ana", 2, "1st choice", "No", 1, "2nd choice", "No"],
    [23, "Bo", 1, "2nd choice", "Yes", 2, "1st choice", "No"],
    [31, "Cy", 2, "1st choice", "No", 0, "Unrated", "No"],
]
MOODLE[0] += ["East", "East - Text", "East - Allocation"]
READ_AT_ONCE = [
    (
        "choices",
        grid("Wishes [{}]", ("First wish", "Second wish"), ("2nd", "1st"), ("Choice 1", "")),
    ),
    (
        "choices",
        grid("{}", ("2 - keen", "1 - not keen"), ("1 - not keen", "2 - keen"), ("2 - keen", "")),
    ),
    ("choices", grid("Rank them, 2 being your favourite [{}]", *SCORES)),
    ("choices", grid("Ranking (1 = lowest) [{}]", *SCORES)),
    ("choices", grid("Rank; a higher number is better [{}]", *SCORES)),
    ("choices", grid("Points (best = 1) [{}]", *RANKS)),
    ("choices", grid("Rank from 1 to 2 (best first) [{}]", *RANKS)),
    ("choices", grid("Rank your top 2 from best to worst: {}", *RANKS)),
    ("choices", "Name,Arts [North],Arts [East],Law [East],Law [North]\nAna,1,2\nBo,,,1,2\nCy,1"),
    ("choices", "Form,Kind,Choice 1,Choice 2\n5x,Ana,North,East\n5x,Bo,East,North\n5y,Cy,North"),
    ("choices", "Title,Name,Dream,Second dream\nMs,Ana,North,East\nMr,Bo,East,North\nMs,Cy,North"),
    ("choices", grid("Rank your 2 best (high is good) [{}]", *SCORES)),
    ("choices", f"```csv\n{CHOICES}```\n"),
    ("choices", QUALTRICS),
    ("choices", QUALTRICS[:2] + QUALTRICS[3:]),
    ("choices", MOODLE),
    ("choices", "userid;username;7|North;9|East;allocation\n5;Ana;2;1;7\n6;Bo;1;2;9\n8;Cy;2;-;7"),
    ("choices", "who,priority,0,1\nAna,2,North,East\nBo,3,East,North\nCy,1,North"),
    ("choices", "who w1 w2\nAna North East\nBo East North\nCy North NA\n"),
    (
        "choices",
        '"who" "w1" "w2"\n"1" "Ana" "North" "East"\n"2" "Bo" "East" "North"\n"3" "Cy" "North" NA\n',
    ),
    (
        "choices",
        "Name   First choice  Second choice\nAna    North         East\nBo     East          North\nCy     North\n",
    ),
    ("choices", "Name,Dream,Second choice\nAna,North,East\nBo,East,North\nCy,North\n"),
    ("choices", "Name,North,East,Age\nAna,1,2,19\nBo,2,1,22\nCy,1,,20\n"),
    ("choices", "Name,North,Term,East\nAna,1,1,2\nBo,2,2,1\nCy,1,1,\n"),
    (
        "choices",
        "Name,Choice 1,Supervisor of choice 1,Choice 2\nAna,North,Li,East\nBo,East,Ng,North\nCy,North,Li",
    ),
    (
        "choices",
        "Name,Choice 1,Choice 2 (not the same again)\nAna,North,East\nBo,East,North\nCy,North",
    ),
    ("quotas", "title,explanation,minsize,maxsize,active\nNorth,cold,1,2,1\nEast,,0,1,1\n"),
    ("quotas", "Code,Course,Course capacity,Min,Term\nNorth,Maps,2,1,1\nEast,Tea,1,0,1\n"),
    ("quotas", "Site,Places needed,Places offered\nNorth,1,2\nEast,0,1\n"),
    ("choices", grid("Rank (2 = am liebsten) [{}]", *SCORES)),
    ("quotas", "Site Min Max\nNorth 1 2\nEast 0 1\n"),
    ("quotas", "Site,At most,At least\nNorth,2,1\nEast,1,0\n"),
    ("rankings", "Roll no,Course,Pupil,Overall\n7001,Law,Ana,51\n7002,Law,Bo,77\n7003,Art,Cy,60"),
    ("rankings", "Student,Programme,Mark\nAna,BA,51\nBo,BSc,77\nCy,MA,60"),
    ("rankings", "#,Name,Age,Exam\n1,Ana,21,51\n2,Bo,20,77\n3,Cy,22,60"),
    ("rankings", "Name Mark\nAna 51\nBo 77\nCy 60"),
]


@pytest.mark.filterwarnings("error", "ignore:.*no word says")
@pytest.mark.parametrize(("table", "content"), READ_AT_ONCE)
def test_one_sensible_reading_needs_no_flag(tables, table, content):
    assert tables(**CLEAN_TABLES | {table: content}) == CLEAN


@pytest.mark.parametrize(
    ("table", "content", "row"),
    [
        ("quotas", "Site,Min,Department max,Wie viele\nNorth,1,6,2\nEast,0,6,1\n", "North: 1 to 2"),
        ("quotas", "Site,Min,Total capacity,Spots\nNorth,1,3,2\nEast,0,3,1\n", "North: 1 to 2"),
        ("quotas", "Ort,bis,von\nNorth,2,1\nEast,1,0\n", "North: 1 to 2"),
        ("choices", grid("Rank (2 = najlepszy) [{}]", *SCORES), "Ana: North, then East"),
        ("choices", grid("Rank them and give your favourite a 2 [{}]", *SCORES), "Ana: North, then East"),
        ("choices", grid("Rank from worst to best [{}]", *SCORES), "Ana: North, then East"),
        ("choices", "Name,Like [North],Like [East],Know [North],Know [East]\nAna,1,2,2,1\nBo,2,1,1,2\nCy,1,,2,1", "Ana: North, then East"),
        ("rankings", "Name,Maths mark,Art mark\nAna,50,90\nBo,80,10\nCy,60,20", "Bo, then Cy, then Ana"),
    ],
)  # fmt: skip
def test_two_readings_are_refused_with_flags_and_a_row(tables, table, content, row):
    parts = CLEAN_TABLES | {table: content}
    with pytest.raises(InputError, match="say which with --") as caught:
        tables(**parts)
    line = next(line for line in str(caught.value).split("\n") if line.endswith(row))
    with warnings.catch_warnings(action="ignore"):
        assert tables(**parts, **next(offers(line))) == CLEAN


@pytest.mark.parametrize(
    ("table", "content", "flag"),
    [
        ("quotas", "Site,Min,Staff capacity,Seats\nNorth,1,6,2\nEast,0,6,1\n", "upper=Staff capacity"),
        ("quotas", "Site,Threshold,Max\nNorth,1,2\nEast,0,1\n", "quotas.lower=Threshold"),
        ("quotas", "Site,Max,Optional\nNorth,2,yes\nEast,1,no\n", "quotas.may-close=Optional"),
        ("quotas", "Site,Max,Lead,Load limit\nNorth,2,Li,2\nEast,1,Li,2\n", "quotas.group=Lead"),
        ("choices", "Name,Pick 1,Never pick\nAna,North,East\nBo,East,North\nCy,North", "choices.choice=Never pick"),
        ("choices", "Name,Dream,Else\nAna,North,East\nBo,East,North\nCy,North", "choices.choice=Dream"),
        ("choices", "Name,Choice 1,Remarks\nAna,North,or the east one\nBo,North\nCy,North", "nobody lists 'East'.*ignore=Remarks"),
        ("rankings", "Name,Rank,Score\nAna,3,90\nBo,1,50\nCy,2,95", "rankings.score=Score"),
        ("rankings", "Name,Last project,Mark\nAna,East,5\nBo,North,9\nCy,East,7", "--rankings-layout long"),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore:dropped")
def test_what_is_left_over_is_a_warning_with_its_flag(tables, table, content, flag):
    with pytest.warns(InputWarning, match=flag):
        tables(**CLEAN_TABLES | {table: content})


@pytest.mark.parametrize("header", ["Autumn choice", "Year 1 option", "Where you are now"])
def test_a_place_before_the_first_choice_is_no_choice(tables, header):
    rows = "Ana,East,North,East\nBo,East,East,North\nCy,East,North"
    with pytest.warns(InputWarning, match=f"ignore={header}"):
        assert tables(f"Name,{header},Choice 1,Choice 2\n{rows}", QUOTAS, RANKINGS) == CLEAN


def test_one_table_for_both_sides(tables):
    pairs = [
        ["Who", "Where", "Interview", "Wanted"],
        ["Ana", "North", 40, 1],
        ["Ana", "East", 45, 2],
    ]
    pairs += [["Bo", "East", 90, 1], ["Bo", "North", 80, 2], ["Cy", "North", 60, 1]]
    assert tables(pairs, QUOTAS, pairs) == CLEAN
    form = "Name,GPA,Choice 1,Choice 2\nAna,2.1,North,East\nBo,3.9,East,North\nCy,3.0,North"
    assert tables(form, QUOTAS, form) == CLEAN
    form = "Name,Rank [North],Rank [East],Grade\nAna,1,2,51\nBo,2,1,70\nCy,1,,60"
    assert tables(form, QUOTAS, form) == CLEAN


@pytest.mark.parametrize(
    "choices",
    [
        'Name,Check any that suit you\nAna,"North, West"\nBo,East\n',
        "Name,North,East,West\nAna,x,,x\nBo,,x,\n",
        "Name,Q - North,Q - East,Q - West\nAna,North,,West\nBo,,East,\n",
    ],
)
def test_tick_boxes_are_one_tie(tables, choices):
    residents = tables(choices, THREE, lottery=1).residents
    assert residents == {"Ana": (("North", "West"),), "Bo": (("East",),)}


@pytest.mark.parametrize(
    ("header", "more"), [("Sites", ""), ("Acceptable sites", "E,West;North\n")]
)
def test_lists_that_could_be_ticks_are_rankings_with_a_warning(tables, header, more):
    rows = f"Name,{header}\nA,North;East\nB,North;East;West\nC,East;West\nD,North;East;West\n{more}"
    with pytest.warns(InputWarning, match="ticked boxes") as caught:
        assert tables(rows, THREE, lottery=1).residents["A"] == (("North",), ("East",))
    mended = tables(rows, THREE, lottery=1, **next(offers(str(caught[0].message))))
    assert mended.residents["A"] == (("North", "East"),)


@pytest.mark.parametrize("header", ["Emergency pick", "Pick to skip", "Option to leave"])
def test_a_column_after_the_numbered_choices_is_the_last_with_a_warning(tables, header):
    choices = f"Name,Wish 1,Wish 2,{header}\nAna,North,East,\nBo,East,North,\nCy,North,,East"
    with pytest.warns(InputWarning, match="outside the numbered") as caught:
        assert tables(choices, QUOTAS, lottery=1).residents["Cy"] == (("North",), ("East",))
    mended = tables(choices, QUOTAS, RANKINGS, **next(offers(str(caught[0].message))))
    assert mended == CLEAN


def test_numbered_residents_across_the_top_are_all_read(tables):
    choices = "Ort,1,2,3,4\n1,0.5,0.2,0.1,0.7\n2,0.3,,0.9,\n"
    assert len(tables(choices, "Ort,Max\n1,2\n2,2\n", lottery=1).residents) == 4


def test_numbers_under_numbered_names(tables):
    quotas = "Topic,Max\n1,1\n2,1\n3,1\n"

    def order(rows, **options):
        instance = tables("Name,Topic 1,Topic 2,Topic 3\n" + rows, quotas, lottery=1, **options)
        return "".join(instance.resident_levels["Ana"])

    with pytest.raises(
        InputError, match="--choices-layout matrix --values ranks  # 2 residents; Ana: 3, then 1"
    ):
        order("Ana,2,3,1\nBo,1,2,3\n")
    assert order("Ana,2,3,1\nBo,1,2,3\n", choices_layout="matrix", values="ranks") == "312"
    assert order("Ana,2,,1\nBo,,1,\n") == "31"
    assert order("Ana,3,2\nBo,2\n") == "32"


@pytest.mark.parametrize("keep_last", [False, True])
@pytest.mark.parametrize(
    "choices",
    [
        "Name,Login,Choice 1\nAna,ab1,North\nAna,ab2,East\nBo,ab3,East\n",
        "Name,Matrikel,Choice 1\nAna,440012,North\nAna,440913,East\nBo,440020,East\n",
        "Name,Kennung,Choice 1\nAna,k1,North\nAna,k2,East\nBo,k3,East\n",
        "Sent,Name,Matrikel,Choice 1\n1/2/26,Ana,44001,North\n1/2/26,Ana,44002,East\n1/3/26,Bo,44003,East",
        "Name,Class,Choice 1\nAna,7a,North\nAna,7b,East\nBo,7a,East\n",
        "Name,Kontakt,Site,Rank\nAna,a@x,North,1\nAna,b@x,East,1\nBo,c@x,East,1\nBo,c@x,North,2\n",
    ],
)
def test_namesakes_are_never_merged(tables, choices, keep_last):
    with pytest.raises(InputError, match="different people") as caught:
        tables(choices, QUOTAS, lottery=1, keep_last=keep_last)
    assert "--keep-last" not in str(caught.value)
    assert len(tables(choices, QUOTAS, lottery=1, **next(offers(str(caught.value)))).residents) == 3


def test_a_second_answer_after_one_that_skips_a_choice(tables):
    with pytest.raises(InputError, match="answered twice"):
        tables("Name,Choice 1,Choice 2\nAna,,North\nAna,East\n", QUOTAS, lottery=1)


def test_a_second_answer_is_no_namesake(tables):
    form = "ID,Start,Email,Name,Choice 1\n1,1/2/2026,a@x,Ana,North\n2,1/3/2026,A@x,Ana,East\n"
    with pytest.warns(InputWarning, match="1 earlier answer"):
        assert tables(form, QUOTAS, lottery=1, keep_last=True).residents == {"Ana": (("East",),)}


def test_a_column_that_is_no_name_is_not_merged(tables):
    with pytest.raises(InputError, match="repeats too often"):
        tables(
            "Set,Choice 1\nx,North\nx,East\ny,East\ny,North\n", QUOTAS, lottery=1, keep_last=True
        )


def test_one_cause_is_one_error_and_only_a_near_name_is_suggested(tables):
    choices = [
        ["Name", "Choice 1", "Choice 2"],
        *([f"r{n}", "North", "Old lab"] for n in range(38)),
    ]
    with pytest.raises(InputError, match=r'--without-hospital "Old lab"$') as caught:
        tables(choices, QUOTAS, lottery=1)
    assert len(caught.value.problems) == 1 and "did you mean" not in str(caught.value)
    with pytest.raises(InputError) as caught:
        tables("Name,Choice 1\nAna,Lab 1\nBo,Lab 7\n", "Name,Max\nLab 1,2\n", lottery=1)
    assert "did you mean" not in str(caught.value)


@pytest.mark.parametrize("header", ["Sea,North,East", "North,Sea,East", "North,East,Sea"])
def test_a_column_that_completes_the_ranks_is_not_lost(tables, header):
    choices = f"Name,{header}\nAna,1,2,3\nBo,3,1,2\nCy,2,3,1\n"
    with pytest.raises(InputError, match=r"'Sea'.*'West'"):
        tables(choices, THREE, lottery=1, values="ranks")
    with pytest.raises(InputError, match="--without-hospital Sea"):
        tables(choices, QUOTAS, lottery=1, values="ranks")
    assert (
        tables(choices, QUOTAS, lottery=1, values="ranks", without_hospitals=["Sea"]).pair_count
        == 6
    )


@pytest.mark.parametrize(
    "choices",
    [
        "Ana\nBo\nCy\n",
        "x,y\n",
        "Name,Choice 1,Wishes\nAna,,up north\n",
        "a:North\nb:East\n",
        "Ana,Sea\n",
        "A,B\nNorth,East\nEast,North",
    ],
)
def test_rows_that_give_nothing_are_an_error(tables, choices):
    with pytest.raises(InputError):
        tables(choices, QUOTAS, lottery=1)


def test_a_master_list_may_count_from_zero(tables):
    parts = (CHOICES, QUOTAS, "Name,Rank\nBo,0\nCy,1\nAna,2\n")
    with pytest.warns(InputWarning) as caught:
        assert tables(*parts).residents["Bo"] == ()
    assert tables(*parts, **next(offers(str(caught[0].message)))) == CLEAN


@pytest.mark.parametrize("size", [3, 4000])
def test_long_and_ragged_files_are_read_whole(tables, size):
    """Plain text is split in blocks, and only a sample of the rows is weighed."""
    lists = {f"r{n}": ["North", "East"][: 1 + (n == size - 2)] for n in range(size)}
    for end in ("", ","):
        rows = (f"{name},{','.join(own)}{end * (2 - len(own))}" for name, own in lists.items())
        instance = tables("\n".join(["Name,Wish", *rows]), QUOTAS, lottery=1)
        assert instance.to_dict()["residents"] == lists


def test_columns_by_position_and_role(tables):
    choices = "a,b,c,d\nx,East,Ana,North\ny,North,Bo,East\nz,,Cy,North\n"
    rankings, quotas = "Name,Note\nAna,2.7\nBo,1.0\nCy,1.3\n", "Nr,x,y,z\n1,2,North,1\n2,1,East,0\n"
    flags = ["choices.resident=#3", "choices.choice=d", "choices.choice=B", "rankings.rank=Note"]
    flags += ["quotas.hospital=y", "quotas.upper=#2", "quotas.lower=z"]
    assert tables(choices, quotas, rankings, columns=flags) == CLEAN


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["upper=Max"], "write TABLE.ROLE=HEADER"),
        (["marks.rank=Rank"], "unknown table"),
        (["quotas.rank=Max"], "the quotas have the roles"),
        (["quotas.upper=#9"], "no column 9"),
        (["quotas.upper=Seats"], "no column is headed 'Seats'; the headers are 'Hospital'"),
        (["quotas.upper=Max", "quotas.lower=Max"], "another role"),
        (["roster.resident=Name"], "give --roster"),
        (["groups.upper=Max"], "."),
        (["choices.choice=First choice", "choices.rank=Second choice"], "has no use"),
        (["choices.cost=#1"], "."),
    ],
)
def test_no_column_flag_is_ignored(tables, flags, expected):
    with pytest.raises(InputError, match=expected):
        tables(**CLEAN_TABLES, columns=flags)


def test_the_other_tables_tell_the_code_page(tables, notes):
    choices = "Name,Choice 1\nŁucja,North\nŚliwa,North\n".encode("cp1250")
    instance = tables(choices, QUOTAS, "Name,Rank\nŁucja,1\nŚliwa,2\n")
    assert list(instance.residents) == ["Łucja", "Śliwa"] and "cp1250" in notes.text
    tables("Name,Choice 1\nZoë,North\n".encode("cp1252"), QUOTAS, lottery=1)
    assert "Windows-1252, giving 'Zoë'" in notes.text


PREFLIB = """# DATA TYPE: toi
# NUMBER VOTERS: 3
# ALTERNATIVE NAME 1: North
# ALTERNATIVE NAME 2: East
# ALTERNATIVE NAME 3: West
2: 3, {1, 2}
1: 2
"""


def test_preflib(tables, file):
    both = (("West",), ("North", "East"))
    expected = {"1": both, "2": both, "3": (("East",),)}
    assert tables(PREFLIB, THREE, indifferent=True).residents == expected
    old = file("3\n1,North\n2,East\n3,West\n3,3,2\n2,3,{1,2}\n1,2\n", "old.toi")
    assert load_tables(old, file(THREE), indifferent=True).residents == expected
    numbered = tables(PREFLIB, "Project,Max\n1,1\n2,1\n3,1\n", indifferent=True)
    assert numbered.residents["1"] == (("3",), ("1", "2"))
    for old, new, cause in [
        ("1: 2", "", "counts '3' voters"),
        ("1: 2", "1: 4", "line 7: the header has no alternative"),
        ("1: 2", "1: 2,2", "twice"),
        ("3: West", "3: Sea", "unknown hospital 'Sea'"),
        ("1: 2", "99999999999: 2", "above the limit"),
        ("2}", "2", "line 6: .* not an order"),
        ("toi", "wmd", "no orders"),
    ]:
        with pytest.raises(InputError, match=cause):
            tables(PREFLIB.replace(old, new), THREE, indifferent=True)
    with pytest.raises(InputError, match="--choices"):
        load(file(PREFLIB))
