"""The manual's tables of what is trusted leave out no file, and count their lines rightly."""

import re
from pathlib import Path

import dratify
import pytest

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "certificates.md").read_text(encoding="utf-8")
COQ, PACKAGE = ROOT / "proofs" / "coq", ROOT / "hrlq_sat"


def files_at(name, folder):
    path = Path(dratify.__file__).parent if name == "dratify" else folder / name
    return list(path.glob("*.py")) if path.is_dir() else [path]


def table(heading, folder):
    """Each row's files, and the lines that it states."""
    section = MANUAL.partition(f"### {heading}\n")[2].partition("\n#")[0]
    for names, lines in re.findall(r"^\|.*\|(.*)\| ([\d,]+) \|$", section, flags=re.M):
        files = [file for name in re.findall("`(.*?)`", names) for file in files_at(name, folder)]
        yield files, int(lines.replace(",", ""))


@pytest.mark.parametrize(
    ("heading", "folder", "code", "untrusted"),
    [
        ("With the verified checker", COQ, "program/*.*", set()),
        ("With `verify` alone", PACKAGE, "certificates/**/*.py", {"writing", "verified"}),
    ],
)
def test_the_table_is_true(heading, folder, code, untrusted):
    listed = set()
    for files, stated in table(heading, folder):
        counted = sum(len(file.read_bytes().splitlines()) for file in files)
        assert stated == pytest.approx(counted, rel=0.1), files
        listed.update(files)
    assert {file.stem for file in set(folder.glob(code)) - listed} - {"__init__"} == untrusted
