"""Choosing among readings: languages, advice, labels, costs, and second answers."""
# ruff: noqa: E501, RUF001

import random
import shlex
import unicodedata
import warnings
from hashlib import sha256

import pytest

from hrlq_sat import InputError, InputWarning, load_tables, plan_tables
from hrlq_sat.formats import headers
from hrlq_sat.formats.lottery import ticket
from hrlq_sat.formats.tables.inference import lists, trial
from hrlq_sat.model.intake import names
from tests.formats.tables.forms import random_tables
from tests.formats.tables.test_no_misread import offers
from tests.formats.tables.test_tables import CHOICES, CLEAN, QUOTAS, RANKINGS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("choices", "quotas", "yes", "marks"),
    [
        ("Schülerin,Zweitwahl,Erstwahl", "Angebot,Höchstzahl,Untergrenze,Kann entfallen", "Ja", "Name,Punktzahl"),
        ("Etudiant,2ème voeu,1er voeu", "Sujet,Nb de places,Au moins,Peut être annulé", "OUI", "Nom,Moyenne"),
        ("Estudiante,2.ª elección,1.ª elección", "Curso,Aforo,Plazas mínimas,Puede cancelarse", "si", "Nombre,Puntaje"),
        ("Aluna,Segunda escolha,Primeira escolha", "Oficina,Lotação,Vagas mínimas,Pode fechar", "sim", "Nome,Pontos"),
        ("Allievo,Seconda preferenza,Prima preferenza", "Sede,Capienza,Posti minimi,Può chiudere", "Sì", "Nome,Punti"),
        ("Deelnemer,Tweede voorkeur,Eerste voorkeur", "Cursus,Capaciteit,Minstens,Mag vervallen", "ja", "Naam,Cijfer"),
        ("生徒氏名,第２希望,第１希望", "講座名,受入上限,最少催行人数,閉講可", "はい", "氏名,点数"),
        ("学员姓名,第二意向,第一意向", "课题,容量,至少,可取消", "是", "姓名,总分"),
    ],
)  # fmt: skip
def test_each_language_needs_no_flag(tables, choices, quotas, yes, marks):
    instance = tables(
        f"{choices}\nAna,East,North\nBo,North,East\nCy,,North\n",
        f"{quotas}\nNorth,2,1,\nEast,1,0,{yes}\n",
        f"{marks}\nAna,1\nBo,3\nCy,2\n",
    )
    expected = CLEAN.to_dict()
    expected["hospitals"]["East"]["may_close"] = True
    assert instance.to_dict() == expected


def test_an_ordinal_means_the_same_in_every_language():
    for kind in ("ordinal", "cardinal"):
        for text in headers._ENTRIES[kind].values():
            for place, entry in enumerate(text.split(","), 1):
                assert {headers.ordinal(form) for form in entry.split("/")} == {place}, entry


def test_a_file_keeps_the_names_that_it_was_read_with(tables):
    """Other names would change the instance's hash, and so void its certificates."""
    choices = "Nom,Prénom,Voeu 1\nRoy,Ana,North\nLi,Bo,East\n"
    assert list(tables(choices, QUOTAS, lottery=1).residents) == ["Roy", "Li"]
    joined = tables(choices.replace("Li", "Roy"), QUOTAS, lottery=1)
    assert list(joined.residents) == ["Ana Roy", "Bo Roy"]
    ranked = tables(choices, QUOTAS, "Élève,Rang\nLi Bo,1\nRoy Ana,2\n")
    assert list(ranked.residents) == ["Roy Ana", "Li Bo"]


@pytest.mark.filterwarnings("error")
def test_a_header_that_resembles_a_name_is_still_the_header(tables):
    choices = "Truppe,Norte,Traum 1,Traum 2\nAna,x,North,East\nBo,x,East,North\nCy,y,North\n"
    assert tables(choices, QUOTAS, RANKINGS) == CLEAN
    assert tables("Ana,General Hospital", "General Hospital,1", lottery=1).pair_count == 1


@pytest.mark.parametrize("keep_last", [False, True])
def test_no_row_becomes_a_header_to_hide_a_repeat(tables, keep_last):
    choices = "Ana,North,East\nBo,East,North\nAna,East\n"
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            said = str((tables(choices, QUOTAS, lottery=1, keep_last=keep_last), caught[0].message))
        except InputError as error:
            said = str(error)
    assert "row 1 and row 3" in said


def test_merging_rows_is_not_advised_where_a_reading_explains_them(tables):
    rows = "".join(f"r{n},North,1,x\n" for n in range(9))
    with pytest.raises(InputError, match="--choices-layout long") as caught:
        tables(f"Kto,Gdzie,Ile,Uwagi\n{rows}r1,East,2,x", QUOTAS, lottery=1)
    assert "--keep-last" not in str(caught.value)


def test_marks_between_a_number_and_its_numbered_choices(tables):
    rows, quotas = "0,132,3,1,2\n1,321,3,2,1\n2,30,3,1,2\n", "1,1\n2,1\n3,1\n"
    instance = tables(rows, quotas, rows)
    assert "".join(instance.resident_levels["1"]) == "321"
    assert "".join(instance.hospital_levels["3"]) == "102"


@pytest.mark.parametrize("cell", ["{North} {} {East}", '"[""North"", ""East""]"', "North、East"])
def test_a_list_in_one_cell(tables, cell):
    instance = tables(f"Name,Ranking\nAna,{cell}", QUOTAS, lottery=1)
    assert instance.residents["Ana"] == CLEAN.residents["Ana"]


def test_namesakes_are_offered_the_name_that_tells_the_most_apart(tables):
    rows = "Name,Klasse,Vorname,Wahl 1\nAy,5a,Jo,North\nAy,5b,Al,East\nAy,5a,Ed,East\n"
    with pytest.raises(InputError, match="different people") as caught:
        tables(rows, QUOTAS, lottery=1)
    (offer,) = (own for own in offers(str(caught.value)) if own["columns"])
    assert list(tables(rows, QUOTAS, lottery=1, **offer).residents) == ["Ay Jo", "Ay Al", "Ay Ed"]


def test_two_series_are_never_one_list(tables):
    choices = "Name,AM choice 1,AM choice 2,PM choice 1,PM choice 2\nAna,North,East,East,North\nBo,East,North,East,North"
    with pytest.raises(InputError, match=r"(?s)AM choice 1.*PM choice 1") as caught:
        tables(choices, QUOTAS, lottery=1)
    read = [
        tables(choices, QUOTAS, lottery=1, **offer)
        for offer in offers(str(caught.value))
        if offer["columns"]
    ]
    assert [own.residents["Ana"][0] for own in read] == [("North",), ("East",)]


def test_all_advice_reads_cleanly_and_gives_what_it_says(file):
    """The choices get a column that may be one more, and the quotas lose their words."""
    tried = 0
    for seed in range(25):
        rng = random.Random(seed)
        (choices, quotas, rankings), instance = random_tables(rng)
        quotas[0] = [f"x{'abcdef'[n]}" for n in range(len(quotas[0]))]
        places = list(instance.hospitals)
        choices = [[*choices[0], "Zapas"], *([*row, rng.choice(places)] for row in choices[1:])]
        paths = [file(rows) for rows in (choices, quotas, rankings)]
        for index, plan in enumerate(plan_tables(*paths)):
            for reading in plan.readings:
                after = plan_tables(*paths, **reading.options)[index]
                assert not any("cannot tell" in problem for problem in after.problems), seed
                assert after.gives.split(";")[0] == reading.gives.split(";")[0], seed
                tried += 1
    assert tried > 50


def test_labels_that_contain_a_name(tables):
    quotas = "Site,Max\nLab,1\nLab II,1\n7,1\n"
    choices = 'Name,Choice 1,Choice 2\nAna,"Lab II (Mon, Tue)",The lab\nBo,7 - Maps,\n'
    with pytest.raises(InputError, match="--match-names contained  # 2 residents") as caught:
        tables(choices, quotas, lottery=1)
    assert "--without" not in str(caught.value)
    instance = tables(choices, quotas, lottery=1, match_names="contained")
    assert instance.residents == {"Ana": (("Lab II",), ("Lab",)), "Bo": (("7",),)}
    for label in ("Labs", "Lab or 7", "Lab;Sea"):
        with pytest.raises(InputError, match="unknown hospital"):
            tables(f"{choices}Cy,{label}", quotas, lottery=1, match_names="contained")


def test_costs(tables):
    travel = "Name,North,East\nAna,31.5,9\nBo,0,-1\nCy,12.25,\n"
    with pytest.warns(
        InputWarning, match=r"(?s)no word says.*--rankings-values costs  # .*Bo, then Cy"
    ):
        assert list(tables(CHOICES, QUOTAS, travel).hospital_levels["North"]) == ["Ana", "Cy", "Bo"]
    with warnings.catch_warnings(action="error"):
        assert tables(CHOICES, QUOTAS, travel, rankings_values="costs") == CLEAN
        master = "Name,{}\nAna,31.5\nBo,0\nCy,12.25\n"
        assert tables(CHOICES, QUOTAS, master.format("Travel time (min)")) == CLEAN
        assert tables(CHOICES, QUOTAS, master.format("x"), columns=["rankings.cost=x"]) == CLEAN
        choices = "Name,North,East\nAna,0,0.5\nBo,2,-1\nCy,0,\n"
        assert tables(choices, QUOTAS, RANKINGS, values="costs") == CLEAN
    with pytest.warns(InputWarning, match="--values costs  # 1 resident; Ana: West, then East"):
        tables("Name,North,East,West\nAna,0.7,0.5,0", QUOTAS + "West,0,1", lottery=1)


@pytest.mark.parametrize(
    ("choices", "quotas", "pair"),
    [
        ("Name,Choice 1\nJo Li,North\nJo-Li,East", QUOTAS, "'Jo Li' and 'Jo-Li'"),
        (CHOICES, QUOTAS + "Ｎｏｒｔｈ,0,1", "'North' and 'Ｎｏｒｔｈ'"),
        (CHOICES, "Site,Max,Tutor,Tutor max\nNorth,2,Dr Ek,2\nEast,1,Dr. Ek,2", "'Dr. Ek' as 'Dr Ek'"),
        (CHOICES, "Site,Max,Tutor,Tutor max\nNorth,2,Ek,2\nEast,1,EK,2", "'EK' as 'Ek'"),
    ],
)  # fmt: skip
def test_names_that_are_nearly_the_same(tables, choices, quotas, pair):
    with pytest.warns(InputWarning, match=pair):
        tables(choices, quotas, lottery=1)


def test_the_offered_rename_joins_a_supervisor(tables):
    quotas = "Site,Max,Tutor,Tutor max\nNorth,2,Dr Ek,2\nEast,1,Dr-Ek,2\n1.11,1\n11.1,1\nC,1\nC#,1"
    with pytest.warns(InputWarning) as caught:
        tables(CHOICES, quotas, lottery=1)
    assert len(caught) == 1
    rename = shlex.split(str(caught[0].message).partition("--rename")[2])
    assert tables(CHOICES, quotas, lottery=1, rename=[rename]).members_of == {
        "Dr Ek": ["North", "East"]
    }


@pytest.mark.parametrize(
    ("owner", "limit"), [("Supervisor", "Supervisor load"), ("Room", "Room capacity")]
)
def test_a_doubtful_group_is_read_with_its_way_out(tables, owner, limit):
    quotas = f"Site,Min,Max,{owner},{limit}\nNorth,1,2,A,2\nEast,0,1,A,2\n"
    with pytest.warns(InputWarning, match=f"ignore={limit}") as caught:
        assert tables(CHOICES, quotas, RANKINGS).groups["A"].upper == 2
    ignoring, confirming = offers(str(caught[0].message))
    with warnings.catch_warnings(action="error"):
        assert tables(CHOICES, quotas, RANKINGS, **ignoring) == CLEAN
        assert tables(CHOICES, quotas, RANKINGS, **confirming).groups["A"].upper == 2


def test_notes_below_the_quotas(tables):
    with pytest.warns(InputWarning, match="notes .'Stand', 'Raum'"):
        assert tables(CHOICES, QUOTAS + ",,\nStand,Mai\nRaum,12\n", RANKINGS) == CLEAN
    assert len(tables(CHOICES, QUOTAS + ",,\nWest,0,1\n", RANKINGS).hospitals) == 3
    with pytest.raises(InputError, match="upper quota of 'East' is missing"):
        tables(CHOICES, "Site,Max\nNorth,2\n,\nEast,\n", RANKINGS)


def test_a_ticket_is_the_same_in_every_unicode_form():
    assert ticket(7, unicodedata.normalize("NFD", "Zoë")) == sha256("7:Zoë".encode()).digest()


@pytest.mark.parametrize(
    "text", ["a=b", "Dr Lund", "O'Neil", "a,b;c", "#3", 'say "hi"', "$5 `x` \\ !"]
)
def test_a_pasted_flag_is_one_word(text):
    assert shlex.split(names.quoted(text), comments=True) == [text]
    assert names.quoted(text)[0] != "'" or set(text) & set('"$`\\!')


def test_a_new_layout_is_one_rule(tables, monkeypatch):
    """Here the choices are in the columns headed with a star, and the last is the best."""
    from hrlq_sat.formats.tables.inference.evidence import Candidate, Clue
    from hrlq_sat.formats.tables.plan import By, ColumnRole

    def starred(grid, _subject):
        if found := [column for column in grid.free if column.header.startswith("*")]:
            uses = [column.use(ColumnRole.CHOICE, By.HEADER) for column in reversed(found)]
            name = grid.free[0].use(ColumnRole.RESIDENT, By.POSITION)
            yield Candidate(grid, grid.plan("wide", [name, *uses]), {Clue.NAMES_IN_HEADER: 1})

    monkeypatch.setitem(lists.RULES, "starred", starred)
    assert tables("Name,*,**\nAna,East,North\nBo,North,East\nCy,,North", QUOTAS, RANKINGS) == CLEAN


def test_trying_candidates_costs_no_more_for_a_longer_table(tables, monkeypatch):
    cells, level = [], trial._level
    monkeypatch.setattr(trial, "_level", lambda *given: cells.append(1) or level(*given))

    def tried(size):
        cells.clear()
        rows = "".join(f"r{n},North,1\nr{n},East,2\n" for n in range(size))
        tables(f"Student,Project,Rank\n{rows}", QUOTAS, lottery=1)
        return len(cells)

    assert 0 < tried(300) == tried(3000)


def with_warnings(read, *tables, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return read(*tables, lottery=1, **options), "\n".join(str(w.message) for w in caught)


@pytest.mark.parametrize(
    ("files", "expected", "said"),
    [
        (["N1 E2 W1 N2"], "W N", "a later answer lacks ('Ana': 'E')"),
        (["N1 E2 N1 W2"], "N W", "a later answer lacks ('Ana': 'E')"),
        (["N1 E2", "W1 N2"], "W N", "a later answer lacks ('Ana': 'E')"),
        (["N1 E2 E1 N2"], "E N", None),
        (["N1 E1 W2"], "EN W", None),
        (["N1 E2 N3"], "E N", "an earlier answer ('Ana': 'E')"),
        (["N1 E2 W3 E1 N2"], "E N W", "an earlier answer ('Ana': 'W')"),
        (["N1 E1 E1 W2"], "EN W", "an earlier answer ('Ana': 'N')"),
        (["N1 E2 W1"], "NW E", "an earlier answer ('Ana': 'N', 'E')"),
        (["N1 E2", "E1"], "EN", "an earlier answer ('Ana': 'N')"),
    ],
)
def test_a_second_answer_in_the_long_layout(file, files, expected, said):
    rows = ([["Ana", *entry] for entry in own.split()] for own in files)
    choices = [file([["Name", "Site", "Rank"], *own]) for own in rows]
    quotas = file("Site,Max\nN,1\nE,1\nW,1\n")
    instance, told = with_warnings(load_tables, choices, quotas, keep_last=True)
    assert " ".join("".join(sorted(tie)) for tie in instance.residents["Ana"]) == expected
    assert said in told if said else "choices" not in told


@pytest.mark.parametrize("cell", ["North, Sea", "Sea (a)、North (b)", "East;North, Sea"])
def test_a_label_that_may_be_a_list_is_pointed_out(tables, cell):
    rows = [[f"r{n}", f"East, room {n // 2}"] for n in range(12)]
    choices = [["Name", "Choice 1"], *rows, ["Bo", "North (Mon, Tue)"], ["Ana", cell]]
    _, told = with_warnings(tables, choices, QUOTAS, match_names="contained")
    assert f"one name each ({cell.split(';')[-1]!r} as 'North'" in told
    _, told = with_warnings(tables, [choices[0], choices[-2]], QUOTAS, match_names="contained")
    assert not told


@pytest.mark.parametrize(
    "header", ["Name der Schule,Schüler", "Code postal,Nom complet", "Class ID,氏名"]
)
def test_one_english_word_neither_merges_people_nor_wins_in_silence(tables, header):
    rows = f"{header},Site,Rank\nx,Ana,North,1\nx,Bo,East,1\ny,Cy,East,1\n"
    assert list(tables(rows, QUOTAS, lottery=1).residents) == ["Ana", "Bo", "Cy"]
    instance, told = with_warnings(tables, rows.replace("x,Bo", "z,Bo"), QUOTAS)
    assert list(instance.residents) == ["x", "z", "y"]
    assert f"if they are in {header.split(',')[1]!r}" in told


@pytest.mark.filterwarnings("error")
def test_an_address_stays_the_name_beside_a_header_in_another_language(tables):
    choices = "E-Mail-Adresse,Schüler,Wahl 1\na@x,Ana,North\nb@x,Bo,East\n"
    assert list(tables(choices, QUOTAS, lottery=1).residents) == ["a@x", "b@x"]


def test_one_row_that_mentions_hospitals(tables):
    quotas = "Site,Max\n1,1\n2,1\n"
    instance = tables("Ana,Hospital 2,Hospital 1", quotas, lottery=1, match_names="contained")
    assert instance.residents == {"Ana": (("2",), ("1",))}
    for line in ("Name,Hospital 1,Hospital 2", "Ana,Sea Hospital,Air Hospital"):
        instance, told = with_warnings(tables, line, quotas, match_names="contained")
        assert not instance.residents and "put a header above it" in told


@pytest.mark.parametrize(
    ("one", "other", "count"),
    [("Helga", "Helga.", 1), ("Helga", "Ｈｅｌｇａ", 1), ("Dr.Li", "Dr Li", 1), ("A", "A'", 2), ("B1.1", "B11", 2)],
)  # fmt: skip
def test_two_spellings_of_a_supervisor(tables, one, other, count):
    quotas = f"Site,Max,Supervisor,Supervisor capacity\nNorth,2,{one},1\nEast,2,{other},1\n"
    instance, told = with_warnings(tables, CHOICES, quotas)
    assert len(instance.groups) == count and ("as one group" in told) == (count == 1)
