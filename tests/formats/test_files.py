import json
import os
import random
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from hrlq_sat import (
    InputError,
    Instance,
    Objective,
    Result,
    Status,
    load,
    load_matching,
    save,
    save_matching,
)
from hrlq_sat.cli import main
from hrlq_sat.formats.options import FORMATS
from hrlq_sat.formats.renumbering import renumbered
from hrlq_sat.formats.text import read_text
from hrlq_sat.support import limits
from hrlq_sat.support.files import check_writable, write_atomically
from tests.truth import tiny_instance

SAMPLES = Path(__file__).parents[1] / "samples"
SAMPLE = load(SAMPLES / "instance-1.json")
MATCHING = {"ana": "west", "bo": "north", "cy": "north"}
PARTITION = """# Zoë's market
@PartitionB
north (1, 2), east(3), west, ;
@End
@PartitionA
Zoë (1, 1), bo@x.org,
  007 ;
@End
@PreferenceListsB
north : (bo@x.org), Zoë ;  east : Zoë, ;
west : Zoë ;
@End
@PreferenceListsA
Zoë : north, (east, west) ;
bo@x.org: north;  # and nothing else
@End
"""
PARTITION_DATA = {
    "residents": {"Zoë": ["north", ["east", "west"]], "bo@x.org": ["north"], "007": []},
    "hospitals": {
        "north": {"lower": 1, "upper": 2, "preferences": ["bo@x.org", "Zoë"]},
        "east": {"upper": 3, "preferences": ["Zoë"]},
        "west": {"upper": 1, "preferences": ["Zoë"]},
    },
    "must_place": ["Zoë"],
}
ODD_NAMES = [
    *("=SUM(A1)", "+1", "-", "@x", "'=x", "''", "#N/A", "NA", "Null", "007", "7", "1e3", "TRUE"),
    *("a,b", "a;=b", 'say "hi"', "two\nlines", "a  b", "<&>", "_x0041_", "[red]", "|", "李", "0"),
    *("rank", "hospital", "resident", "Choice 1", "ana", "Ana", "2025-01-02", "max", "matching"),
]


def complete(residents, hospitals):
    return Instance.from_dictionaries(
        dict.fromkeys(residents, hospitals),
        dict.fromkeys(hospitals, residents),
        dict.fromkeys(hospitals, 1),
    )


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", " \t\n\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_and_line_end(file, encoding, end):
    for text in (PARTITION, json.dumps(PARTITION_DATA, indent=1, ensure_ascii=False)):
        path = file(text.replace("\n", end).encode(encoding))
        assert load(path) == Instance.from_dict(PARTITION_DATA)


def test_another_code_page_is_asked_for(file):
    path = file("Иванова,Петров".encode("cp1251"))
    with pytest.raises(InputError, match="--text-encoding"):
        read_text(path)
    assert read_text(path, "cp1251") == "Иванова,Петров"


def test_partition_with_a_title_other_case_and_decimals(file):
    text = "My market\n" + PARTITION.replace("(1, 2)", "(1.0, 2.0)").replace("west :", "WEST :")
    assert load(file(text)) == Instance.from_dict(PARTITION_DATA)


@pytest.mark.parametrize(
    ("text", "lower"),
    [
        ("2 2\n1: (2 1)\n2:\n1: 1: 2: 1\n2: 0: 3: 1\n\nparameters\nskew: 5.0\n", 1),
        ("2 2\n1 (2 1)\n2\n1 2 1\n2 3 1\n", 0),
        ("0\n2\n2\n1 (2 1)\n2\n1 2 1\n2 3 1\n", 0),
        ("A title\n\n 2 2.0 \r\n1 (2.0 1)\r\n\r\n2\r\n1 2.0 1\r\n2 3 1", 0),
    ],
)
def test_formats_that_start_with_counts(file, text, lower):
    data = load(file(text)).to_dict()
    assert data["residents"] == {"1": [["2", "1"]], "2": []}
    assert data["hospitals"] == {
        "1": {"lower": lower, "upper": 2, "preferences": ["1"]},
        "2": {"lower": 0, "upper": 3, "preferences": ["1"]},
    }


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (PARTITION.replace("(1, 1)", "(0, 2)"), "line 6: .*many-to-many"),
        (PARTITION.replace("@PartitionB", "@PartitionA"), "line 5: duplicate section"),
        (PARTITION[:-5], "not closed"),
        (PARTITION.replace("west : Zoë", "west Zoë"), "line 11: expected ':'"),
        (PARTITION.replace("west) ;", "west)"), "line 14: .*runs into the next"),
        (PARTITION.replace("west) ;", "west ;"), "line 14: unbalanced"),
        (PARTITION.replace("east(3),", "east(3)"), "line 3: cannot read"),
        (PARTITION.replace("west : Zoë", "east : Zoë"), "line 11: duplicate preference list"),
        (PARTITION.replace(": north;", ": nort;"), "line 15: unknown hospital 'nort'"),
        ("1 1\n1: 1\n1: 2: 1\n", "line 3: expected a hospital as 'id: lower: upper: list'"),
        ("1 1\n1 1\n1: 0: 2: 1\n", "line 3: .*no colon"),
        ("1 1\n1 1\n1 1 1\n2 1 1\n", "line 4: one list more"),
        ("1000000000 1\n1 1\n", "but 1 line follow"),
        ('{"residents": {"a": [], "a": []}, "hospitals": {}}', "in 'residents': duplicate key 'a'"),
        ('{"residents": {},\n "hospitals": {},}', "line 2, column 18: not valid JSON"),
        ('{"residents": ' + "[" * 100_000, "levels of nesting"),
        ('{"format": ' + "1" * 5000 + "}", "digits"),
        ('// mine\n{"residents": {}}', "line 1, column 1: not valid JSON"),
        ('{"matching": {}}', "not an instance"),
        ("ana,north,1\n", "such as a matching"),
        (" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults(file, content, expected):
    with pytest.raises(InputError, match=f"bad.txt: (?s:.*){expected}"):
        load(file(content, "bad.txt"))


@pytest.mark.parametrize(
    "options",
    [{"min_fill": 90}, {"min_fil": 1}, {"lottery": 0}, {"values": "rank"}, {"break_ties": "x"}],
)
def test_no_option_is_ignored(options):
    with pytest.raises(InputError):
        load(SAMPLES / "instance-1.json", **options)


def test_unreadable_and_oversized_files(tmp_path, monkeypatch):
    for path in (tmp_path, tmp_path / "missing"):
        with pytest.raises(InputError, match="cannot read"):
            load(path)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="above the limit of 100"):
        load(SAMPLES / "instance-1.json")
    piped = CliRunner().invoke(main, ["convert", "-"], input=" " * 101)
    assert piped.exit_code == 2 and "above the limit" in piped.stderr


def test_stored_samples_still_read():
    assert SAMPLE.to_dict() == json.loads((SAMPLES / "instance-1.json").read_text())
    assert load(SAMPLES / "instance-1.csv") == SAMPLE
    assert load_matching(SAMPLES / "matching-1.json", SAMPLE) == MATCHING
    assert load_matching(SAMPLES / "result-1.json", SAMPLE) == MATCHING


@pytest.mark.filterwarnings("error", "ignore:.*only in case")
@pytest.mark.parametrize("format", FORMATS)
def test_a_format_holds_everything_or_refuses(tmp_path, format):
    path, written = tmp_path / "instance", 0
    instances = [
        tiny_instance(random.Random(seed), ties=True, constraints=seed % 2) for seed in range(12)
    ]
    instances += [complete([], []), complete(["a"], []), complete([], ["a"])]
    instances += [SAMPLE, complete(ODD_NAMES, ODD_NAMES), complete(["a\x1b\tb"], ["x"])]
    instances += [complete([name], ["x"]) for name in ("7,0", "a\rb", "[quotas]")]
    for instance in (*instances, *map(renumbered, instances)):
        try:
            save(instance, path, format)
        except InputError as error:
            assert "cannot hold" in str(error) and not path.exists()
            assert format != "json"
        else:
            assert json.dumps(load(path).to_dict()) == json.dumps(instance.to_dict())
            path.unlink()
            written += 1
    assert written >= 8


@pytest.mark.parametrize("extension", ["json", "txt", "csv"])
def test_a_complete_400_by_400_instance(tmp_path, extension):
    names = [f"n{number}" for number in range(400)]
    instance = complete(names, names)
    save(instance, path := tmp_path / f"large.{extension}")
    assert load(path) == instance


def test_breaking_ties_is_reproducible_and_keeps_strict_preferences():
    drawn = [load(SAMPLES / "instance-1.json", break_ties=seed) for seed in [*range(12), 0]]
    assert drawn[0] == drawn[-1] and not any(instance.has_ties for instance in drawn)
    orders = {tuple(instance.resident_levels["ana"]) for instance in drawn}
    assert orders == {("north", "east", "west"), ("north", "west", "east")}
    assert drawn[0].pinned == SAMPLE.pinned and drawn[0].has_closures


@pytest.mark.parametrize("extension", ["json", "csv", "tsv", "xlsx", "ods"])
def test_matchings_read_back(tmp_path, extension):
    instance, path = complete(ODD_NAMES, ODD_NAMES), tmp_path / f"matching.{extension}"
    for matching in ({}, dict(zip(ODD_NAMES[::-1], ODD_NAMES[:-2], strict=False))):
        for known in (instance, None):
            save_matching(matching, path, known)
            assert load_matching(path, instance) == matching


def test_formulas_stay_text(tmp_path):
    instance = complete(["=SUM(A1)"], ["@x"])
    for extension in ("csv", "xlsx"):
        save_matching({"=SUM(A1)": "@x"}, tmp_path / f"m.{extension}", instance)
    assert (tmp_path / "m.csv").read_text() == "resident,hospital,rank\n'=SUM(A1),'@x,1\n"
    cell = openpyxl.load_workbook(tmp_path / "m.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=SUM(A1)", "s")


def test_a_result_reads_back_as_its_matching(tmp_path):
    common = {"instance": SAMPLE, "objective": Objective.ENVY_PAIRS, "engine": "sat", "seconds": 0}
    common |= {"value": None, "lower_bound": 0, "placeable": 3}
    save_matching(Result(**common, status=Status.FEASIBLE, matching=MATCHING), tmp_path / "r.json")
    assert load_matching(tmp_path / "r.json", SAMPLE) == MATCHING
    save_matching(Result(**common, status=Status.UNKNOWN, matching=None), tmp_path / "r.json")
    with pytest.raises(InputError, match="no matching"):
        load_matching(tmp_path / "r.json", SAMPLE)


@pytest.mark.parametrize(
    "text",
    [
        "ana,west,2\nbo,north,1\ncy,north,2\n",
        "di\nAna;West\nbo;north\ncy;north\n",
        "Allocation\n\n,ana,west\n,bo,north\n,cy,north\n,di,NA\n",
        "Allocation, 2025\nProject,Student\nwest,ana\nnorth,bo\nnorth,cy\n",
        '{"ana": "west", "bo": "north", "cy": "north", "di": null}',
    ],
)
def test_matchings_as_people_write_them(file, text):
    assert load_matching(file(text), SAMPLE) == MATCHING


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ana,west\nana,east\n", "row 2: 'ana' appears twice .*row 1"),
        ("anna,wset\nbo,north\n", "row 1: unknown resident 'anna'"),
        ("student9,project9\nbo,north\n", "row 1: unknown resident"),
        ('{"ana": "west", "ana": "east"}', "duplicate key"),
        ('{"ana": ["west"]}', "not a hospital's name"),
        ('{"format": 2, "matching": {}}', "reads up to format 1"),
        ("", "empty"),
    ],
)
def test_faulty_matchings(file, text, expected):
    with pytest.raises(InputError, match=expected):
        load_matching(file(text), SAMPLE)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    write_atomically(path := tmp_path / "kept", "old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="no space left"):
        write_atomically(path, "new")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
    for bad in (tmp_path, tmp_path / "no" / "folder"):
        with pytest.raises(InputError, match="folder"):
            check_writable(bad)


def test_writing_follows_links_and_keeps_permissions(tmp_path):
    (target := tmp_path / "private").touch(0o600)
    (link := tmp_path / "link").symlink_to(target)
    write_atomically(link, b"new")
    assert target.read_bytes() == b"new" and target.stat().st_mode & 0o777 == 0o600


def test_convert(file, tmp_path):
    def convert(*arguments, **keywords):
        return CliRunner().invoke(main, ["convert", *map(str, arguments)], **keywords)

    piped = convert("-", input=PARTITION)
    assert Instance.from_dict(json.loads(piped.stdout)) == Instance.from_dict(PARTITION_DATA)
    tables = ["--choices", file("Name,Choice 1\nana,x\n"), "--quotas", file("Name,Max\nx,5\n")]
    flags = ["--lottery", "0", "--min-fill", "0.5", "--renumber", "--format", "matchingproblems"]
    made = convert(*tables, *flags)
    assert made.stdout == "1 1\n1: 1\n1: 2: 5: 1\n" and "wide layout" in made.stderr
    for arguments, cause in (
        ([SAMPLES / "instance-1.json", "-o", tmp_path / "out.txt"], "cannot hold pinned pairs"),
        ([SAMPLES / "instance-1.json", "-o", tmp_path / "out.pdf"], "'.pdf'"),
        (["a.json", *tables], "not both"),
        (tables[:2], "--quotas"),
        (["--choices", "-", "--quotas", "-"], "standard input"),
        ([], "missing INSTANCE"),
    ):
        refused = convert(*arguments)
        assert refused.exit_code == 2 and cause in refused.stderr


def test_convert_replaces_no_input_but_the_instance(file):
    def convert(*arguments):
        return CliRunner().invoke(main, ["convert", *map(str, arguments)])

    choices, quotas = file("Name,Choice 1\nana,x\n", "c.csv"), file("Name,Max\nx,5\n", "q.csv")
    earlier, market = file('{"ana": "x"}', "m.json"), choices.with_name("market.json")
    (link := choices.with_name("link.csv")).symlink_to(choices)
    flags = ["--choices", choices, "--quotas", quotas, "--lottery", 0, "--previous", earlier]
    for path in (choices, quotas, earlier, link):
        before, refused = path.read_bytes(), convert(*flags, "-o", path)
        assert refused.exit_code == 2 and "would overwrite an input" in refused.stderr
        assert path.read_bytes() == before
    assert convert(*flags, "-o", market).exit_code == 0
    assert convert(market, "--previous", earlier, "-o", earlier).exit_code == 2
    assert convert(market, "--renumber", "-o", market).exit_code == 0
    assert list(load(market).residents) == ["1"]
