import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from hrlq_sat import InputError, InputWarning, Instance, load, load_tables
from hrlq_sat.formats.workbook_writing import write_ods
from hrlq_sat.support import limits

QUOTAS = "Hospital,Min,Max\nNorth,1,2\nEast,0,1\n"
CHOICES = "Name,First choice,Second choice\nAna,North,East\nBo,East,North\nCy,North\n"
RANKINGS = "Name,Rank\nBo,1\nCy,2\nAna,3\n"
CLEAN = Instance.from_dict(
    {
        "residents": {"Ana": ["North", "East"], "Bo": ["East", "North"], "Cy": ["North"]},
        "hospitals": {
            "North": {"lower": 1, "upper": 2, "preferences": ["Bo", "Cy", "Ana"]},
            "East": {"lower": 0, "upper": 1, "preferences": ["Bo", "Ana"]},
        },
    }
)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([float(c) if c.isdigit() else c or None for c in line.split(",")])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


@pytest.mark.filterwarnings("error", "ignore:.*no word says")
@pytest.mark.parametrize(
    "choices",
    [
        CHOICES,
        "Ana,North,East\nBo,East,North\nCy,North,,,\n",
        "Choices for spring\nAna,North,East\nBo,East,North\nCy,North\n",
        "Exported,2025-01-05\n\n" + CHOICES,
        "sep=;\n" + CHOICES.replace(",", ";"),
        "Name,2nd,1st\nAna,east,NORTH\nBo,North,East\nCy,NA,North\n",
        "Name,1,2,3\nAna,North,,East\nBo,0,East,North\nCy,North\n",
        "Student,Preferences\nAna,North,East\nBo,East,North\nCy,North\n",
        "Wer,Wunsch A,Wunsch B\nAna,North,East\nBo,East,North\nCy,North\n",
        "ID,Email,Name,Rank sites\n1,a@x,Ana,North;East;\n2,b@x,Bo,East;North;\n3,c@x,Cy,North;",
        "Timestamp,Name,What is your first choice?,Reason for first choice,Second choice\n"
        '1/2/2025 9:00,Ana,North,"near, and\nnice",East\n1/2/2025 9:01,Bo,East,,North\n'
        "1/2/2025 9:02,Cy,North,no idea,\n",
        "Ana,North,1\nAna,East,2\nBo,East,1\nBo,North,2\nCy,North,1\n",
        "Student,Choice,Rank\nAna,East,2\nAna,North,1\nBo,East,1\nBo,North,5\nCy,North,1",
        "Student,Project,Preference\nAna,North,1\nAna,East,2\nBo,East,1\nBo,North,2\nCy,North,1\n",
        ",North,East\nAna,1,2\nBo,2,1\nCy,1,0\n",
        "Name,Year,North,East,Total\nAna,3,90,20,110\nBo,2,30,80,110\nCy,3,75,NA,75\n",
        "Name;North;East\nAna;1;0,5\nBo;0,25;0,5\nCy;0,5;0\n",
        "Timestamp,Name,Sites [North],Sites [East]\n,Ana,1st,2nd\n,Bo,2nd,1st\n,Cy,1st,\n",
        "North,East,Name\n1,2,Ana\n2,1,Bo\n1,,Cy\n",
        "East,Name,North\n2,Ana,1\n1,Bo,2\n,Cy,1\n",
        ",Ana,Bo,Cy\nNorth,1,2,1\nEast,2,1,\n",
    ],
)
def test_choices(tables, choices):
    assert tables(choices, QUOTAS, RANKINGS) == CLEAN


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "quotas",
    [
        "North,1,2\nEast,0,1\n",
        "Name,Min,Max\nNorth,1E+00,2.00E+00\nEast,0E+00,1\n",
        "Capacity for 2025,draft\nsite,upper,lower\nNorth,2.0,1.0\nEast,1,\n",
        "ID,Name,Lead,Min. students,Max. students,Max GPA\n1,North,Max,1,2,4\n2,East,Lu,0,1,4\n",
        "Name\tlower_quota\tupperQuota\r\nNorth\t1\t2\t\t\r\nEast\tNA\t1\r\n",
        "Title,Code,Minimum capacity,Capacity\nThe big one,North,1,2\nThe small one,East,0,1\n",
    ],
)
def test_quotas(tables, quotas):
    assert tables(CHOICES, quotas, RANKINGS) == CLEAN


@pytest.mark.filterwarnings("ignore:dropped")
@pytest.mark.parametrize(
    "rankings",
    [
        "Student;Score\nana;0\nBO;9,5\ncy;7\n",
        "Ana,55\nBo,91\nCy,70\n",
        "Name\nBo\nCy\nAna\n",
        "Name,Score,Rank\nAna,5,30\nBo,9,4\nCy,7,12\n",
        "North,Bo,Cy,Ana\nEast,Bo,Ana\n",
        "Hospital,1,2,3\nNorth,Bo,Cy,Ana\nEast,Cy,Bo,Ana\n",
        "Student,North,East\nAna,0,0\nBo,0.9,0.1\nCy,0.5,\n",
        "East,North,Student\n0,0,Ana\n0.1,0.9,Bo\n,0.5,Cy\n",
        "Hospital,Ana,Bo,Cy\nNorth,3,1,2\nEast,2,1,\n",
        "North,Bo,1\nNorth,Cy,2\nNorth,Ana,3\nEast,Bo,1\nEast,Ana,2\n",
    ],
)
def test_rankings(tables, rankings):
    assert tables(CHOICES, QUOTAS, rankings) == CLEAN


@pytest.mark.parametrize(
    ("table", "content", "expected"),
    [
        (
            "choices",
            CHOICES + "Di,Nroth\n",
            "row 5: unknown hospital 'Nroth'; did you mean 'North'",
        ),
        ("choices", "Di,Nroth\nAna,North\nBo,East\nCy,East", "row 1: unknown hospital 'Nroth'"),
        ("choices", CHOICES + "Ana,East\n", "'Ana' answered twice, in row 2 and row 5.*keep-last"),
        ("choices", CHOICES + ",East\n", "row 5: a resident's name is missing"),
        ("choices", CHOICES + 'Di,"East\nEd,East\n', "line 5: a quotation mark"),
        ("choices", "Name,North,Eats\nAna,1,2\nBo,2,1\nCy,1,\n", "row 1: unknown hospital 'Eats'"),
        ("choices", "Name,Nroth,East\nAna,1,2\nBo,2,1\nCy,1,\n", "row 1: unknown hospital 'Nroth'"),
        ("choices", "Name,North,East\nAna,1,2\nBo,2,1\nCy,1,yes\n", "row 4: 'yes' .* not a number"),
        ("choices", "Name,North,East\nAna,1,2\nBo,2,1\nCy,1,2\n", "--values ranks"),
        ("choices", "Name,North,East\nAna,1,2\nBo,2,1\nCy,1,-1\n", "row 4: a negative number"),
        ("choices", "Name,Site,Rank\nAna,East,1\nBo,East,1\nAna,East,2\n", "rows 2 and 4"),
        ("choices", "Name,Age\nAna,20\n", "do not fit any layout"),
        ("choices", "", "empty"),
        ("quotas", "Hospital,Min,Max\nNorth,3,2\nEast,0,1\n", "row 2: the lower quota .* above"),
        ("quotas", "Hospital,Min\nNorth,1\nEast,0\n", "no column holds the upper"),
        ("quotas", "Hospital,Min GPA,Max\nNorth,1,2\nEast,0,1\n", "how to read 'Min GPA'"),
        ("quotas", "Hospital;Max\nNorth;1.000\nEast;1\n", "row 2: the upper quota is '1.000'"),
        ("quotas", "Hospital,Min,Max\nNorth,1,\nEast,0,1\n", "row 2: the upper quota .* missing"),
        ("quotas", "Hospital,Year,Rooms\nNorth,1,2\nEast,0,1\n", "how to read 'Year', 'Rooms'"),
        ("quotas", QUOTAS + "North,0,1\n", "row 4: duplicate hospital 'North' .*row 2"),
        ("rankings", RANKINGS + "Anna,4\n", "row 5: unknown resident 'Anna'; did you mean 'Ana'"),
        ("rankings", "Name,Priority\nAna,30\nBo,10\nCy,20\n", "--values ranks"),
        ("rankings", "Name;Score\nAna;950\nBo;1,200\nCy;980\n", "'1,200' could be thousands"),
        ("rankings", "Name,North,East\nAna,0,1\nBo,1,1\nCy,1,0\n", "--values ranks"),
        ("rankings", None, "--lottery SEED .* --indifferent"),
        ("constraints", "Resident,Hospital,Rule\nAna,East,maybe\n", "row 2: unknown rule"),
        ("constraints", "Resident,Hospital,Rule\nCy,East,pinned\n", "do not both list"),
        ("constraints", "Ana,East\n", "head the columns"),
    ],
)
def test_faults_name_their_place_and_cause(tables, table, content, expected):
    with pytest.raises(InputError, match=expected):
        tables(**{"choices": CHOICES, "quotas": QUOTAS, "rankings": RANKINGS, table: content})


def test_faults_of_all_tables_come_together(tables):
    with pytest.raises(InputError) as caught:
        tables(CHOICES + "Di,West\nBo,East\n", QUOTAS + "South,2,1\n", RANKINGS + "Ed,4\n")
    assert len(caught.value.problems) == 4


def test_a_repeated_choice_keeps_the_first(tables):
    with pytest.warns(InputWarning, match="row 2: 'North'"):
        assert tables(CHOICES.replace("North,East", "North,East,north"), QUOTAS, RANKINGS) == CLEAN


@pytest.mark.parametrize(
    ("choices", "quotas", "expected"),
    [
        (CHOICES, QUOTAS + "Total,1,3\n", "read 'Total' as a name"),
        ("Name,Site,Rank\nAna,North,1\nAna,East,\n", QUOTAS, "blank or 0 as unacceptable .row 3"),
        ("Name,Choice 1,Backup\nAna,North,East\n", QUOTAS, "doubt about 'Backup'"),
    ],
)
def test_what_may_be_a_slip_is_pointed_out(tables, choices, quotas, expected):
    with pytest.warns(InputWarning, match=expected):
        tables(choices, quotas, lottery=1)


def test_keep_last(tables):
    with pytest.warns(InputWarning, match="'Ana', row 2 and row 3"):
        twice = CHOICES.replace("Ana,", "Ana,Nowhere\nAna,")
        assert tables(twice, QUOTAS, RANKINGS, keep_last=True) == CLEAN


def test_names_that_collide_in_case_must_be_exact(tables):
    choices = "Name,Choice 1\nana,North\nAna,North\n"
    with pytest.warns(InputWarning, match="only in case"):
        instance = tables(choices, QUOTAS, "Name,Rank\nAna,1\nana,2\n")
        with pytest.raises(InputError, match="could be 'ana' or 'Ana'"):
            tables(choices, QUOTAS, "Name,Rank\nANA,1\nana,2\n")
    assert instance.hospitals["North"].preferences == (("Ana",), ("ana",))


def test_names_that_look_like_numbers_or_blanks(tables):
    choices = "Name,Choice 1\n007,NA\n7.0,NA\nNA,NA\nNull,NA\n"
    instance = tables(choices, "Name,Max\nNA,4\n", "Site,1st,2nd,3rd,4th\nNA,Null,NA,7,007\n")
    assert list(instance.hospital_levels["NA"]) == ["Null", "NA", "7", "007"]


def test_a_header_outweighs_rows_that_look_like_a_matrix(tables):
    choices = "Name,Choice 1\n007,North\nNA,North\n"
    instance = tables(choices, QUOTAS, "Project,Rank,Student\nNorth,1,NA\nNorth,2,007\n")
    assert list(instance.hospital_levels["North"]) == ["NA", "007"]


def test_first_and_last_names_are_joined(tables):
    choices = "First name,Last name,First choice\nAna,Li,North\nAna,Ng,North\n"
    instance = tables(choices, QUOTAS, "Name,Rank\nAna Ng,1\nAna Li,2\n")
    assert list(instance.residents) == ["Ana Li", "Ana Ng"]


def test_the_name_column_is_the_one_that_the_rankings_use(tables):
    choices = "Name,Email,Choice 1\nAna,a@x.org,North\nBo,b@x.org,North\n"
    instance = tables(choices, QUOTAS, "Email,Rank\nA@x.org,1\nb@x.org,2\n")
    assert list(instance.residents) == ["a@x.org", "b@x.org"]


def test_flags_override_the_columns(tables):
    choices = "Name,Nick,B,A\nx,Ana,East,North\ny,Bo,North,East\nz,Cy,,North\n"
    assert tables(choices, QUOTAS, RANKINGS, name_column="nick", choice_columns=["A", "B"]) == CLEAN
    with pytest.raises(InputError, match="no column is headed 'C'"):
        tables(choices, QUOTAS, RANKINGS, choice_columns=["C"])


def test_numbered_hospitals_can_leave_the_layout_open(tables):
    parts = ("Name,1,2,3\nAna,2,3,1\nBo,1,2,3\n", "Name,Max\n1,1\n2,1\n3,1\n")
    with pytest.raises(InputError, match="--choices-layout"):
        tables(*parts, indifferent=True)
    for layout, order in (("wide", "231"), ("matrix", "312")):
        instance = tables(*parts, indifferent=True, choices_layout=layout, values="ranks")
        assert "".join(instance.resident_levels["Ana"]) == order


def test_values_leaves_a_table_that_says_what_it_holds(tables):
    assert (
        tables("Name,North,East\nAna,2,1\nBo,1,2\nCy,2,\n", QUOTAS, RANKINGS, values="scores")
        == CLEAN
    )
    with pytest.warns(InputWarning, match="look like ranks"):
        reverse = tables(CHOICES, QUOTAS, RANKINGS, values="scores")
    assert list(reverse.hospital_levels["North"]) == ["Ana", "Cy", "Bo"]


def test_the_two_tables_can_differ_in_values(tables):
    choices, rankings = "Name,North,East\nAna,1,2\nBo,2,1\nCy,1,\n", "Ana,1\nBo,3\nCy,2\n"
    assert tables(choices, QUOTAS, rankings, values="ranks", rankings_values="scores") == CLEAN


def test_min_fill_is_exact_and_spares_given_quotas(tables):
    quotas = "Name,Min,Max\nNorth,,100\nEast,0,100\n"
    hospitals = tables(CHOICES, quotas, RANKINGS, min_fill=0.29).hospitals
    assert [hospital.lower for hospital in hospitals.values()] == [29, 0]


def test_a_lottery_is_one_order_that_depends_on_the_seed_alone(tables):
    rows = [[f"r{n}", "North", "East"] for n in range(30)]

    def order(rows, **options):
        levels = tables(rows, QUOTAS, **options).hospital_levels
        assert levels["North"] == levels["East"]
        return levels["North"]

    assert sorted(order(rows, lottery=0).values()) == list(range(30))
    assert order(rows, lottery=0) == order(rows[::-1], lottery=0) != order(rows, lottery=1)
    assert set(order(rows, indifferent=True).values()) == {0}
    assert order(rows, indifferent=True, break_ties=0) == order(rows, lottery=0)


def test_constraints_and_closures(tables):
    quotas = "Hospital,Min,Max,May close?\nNorth,1,2,Yes\nEast,0,1,\n"
    rules = "Student,Project,Rule\nana,east,Pinned\nBo,East,forbid\nCy,,must-place\n"
    instance = tables(CHOICES, quotas, RANKINGS, rules)
    assert (instance.pinned, instance.forbidden) == ({"Ana": "East"}, {("Bo", "East")})
    assert instance.must_place == {"Cy"}
    assert [hospital.may_close for hospital in instance.hospitals.values()] == [True, False]


def test_what_was_inferred_is_said_in_a_few_lines(tables, notes):
    tables("Survey\nWhen,Name,Choice 1\n1/2/2025,Ana,North\n", QUOTAS, lottery=4)
    assert notes.messages[3:] == [
        "for example, Ana: North",
        "for example, North (takes 1 to 2): Ana",
    ]
    for said in ("wide layout", "names in 'Name'", "ignored 'When'", "title 'Survey'", "seed 4"):
        assert said in notes.text


def test_workbooks(file):
    book = file(workbook(Notes="Read me", Responses=CHOICES, Projects=QUOTAS, Ranking=RANKINGS))
    assert load(book) == load_tables(book, book, book) == CLEAN
    apart = [file(workbook(Sheet1=text)) for text in (CHOICES, QUOTAS, RANKINGS)]
    assert load_tables(*apart) == CLEAN
    assert load(file(workbook(A=CHOICES, B=QUOTAS)), lottery=1).residents == CLEAN.residents
    with pytest.raises(InputError, match="name just one 'choices'"):
        load(file(workbook(A=CHOICES, B=QUOTAS, C=RANKINGS)))
    with pytest.raises(InputError, match=r"\[choices\], row 7: unknown hospital"):
        load(file(workbook(choices="\n\n" + CHOICES + "Di,West", quotas=QUOTAS)), lottery=1)


def test_a_formula_with_no_saved_value_is_pointed_out(file):
    with pytest.warns(InputWarning, match="formula"):
        load(file(workbook(choices=CHOICES + "Di,=B2", quotas=QUOTAS)), lottery=1)


def test_a_formula_that_was_never_calculated_is_pointed_out(tables):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(
            [["Site", "Min", "Max"], ["North", "=C2/2", 2], ["East", 0, 1]]
        ):
            sheet.write_row(row, 0, cells)
    with pytest.warns(InputWarning, match="never have been calculated"):
        tables(CHOICES, data.getvalue(), RANKINGS)


def test_an_ods_formula_with_no_saved_value_is_blank(tables):
    saved = zipfile.ZipFile(
        io.BytesIO(write_ods({"marks": [["Name", "Mark"], ["Bo", 9], ["Cy", 7], ["Ana", 5]]}))
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as edited:
        for name in saved.namelist():
            formula = rb'office:value-type="float" table:formula="of:=1+4"/>'
            cell = rb'office:value-type="float" office:value="5".*?(/>|</table:table-cell>)'
            edited.writestr(name, re.sub(cell, formula, saved.read(name)))
    with pytest.warns(InputWarning) as caught:
        assert tables(CHOICES, QUOTAS, data.getvalue()).residents["Ana"] == ()
    assert "formula with no saved value" in str(caught[0].message)


def test_a_far_cell_is_refused_before_its_rectangle_is_built(file):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(path := file("", "far.xlsx"))
    with pytest.raises(InputError, match="cells, above the limit"):
        load(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="9000" office:value="1"/>'
            "</table:table-row></table:table>",
        )
    with pytest.raises(InputError, match="cells, above the limit"):
        load(path)


def test_unpacked_size_and_damage(file, monkeypatch):
    data = workbook(choices=CHOICES, quotas=QUOTAS)
    with pytest.raises(InputError, match="damaged"):
        load(file(data[: len(data) // 2]))
    with pytest.raises(InputError, match=r"old \.xls"):
        load(file(b"\xd0\xcf\x11\xe0" + bytes(600)))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", len(data))
    with pytest.raises(InputError, match="unpacked workbook"):
        load(file(data))
