"""What someone with no tables can start from: the worked examples, and a blank workbook."""

from pathlib import Path

from hrlq_sat.formats.edits import Edit, edited_text
from hrlq_sat.formats.settings import parse_settings
from hrlq_sat.formats.table_files import serialise_tables
from hrlq_sat.formats.table_forms import replacing, roles_of_files
from hrlq_sat.web.folder import NEW_SETTINGS, SETTINGS, Folder

EXAMPLES = {
    "projects": (
        "Final-year projects",
        "31 students, six projects, limits for each supervisor, and priority by marks.",
    ),
    "activity-day": (
        "A school's activity day",
        "24 pupils, three periods, friends kept together, and priority by lottery.",
    ),
}
BLANK = {
    "choices": ["Name", "First choice", "Second choice", "Third choice"],
    "quotas": ["Project", "Minimum", "Maximum"],
    "rankings": ["Name", "Mark"],
}
# A wheel carries the examples inside the package. A checkout has them at its top.
_HOMES = (Path(__file__).parent / "examples", Path(__file__).parents[2] / "examples")


def copy_example(name: str, folder: Folder) -> str:
    """Add its tables to the folder, and give the text of its settings."""
    source = next(home / name for home in _HOMES if (home / name / SETTINGS).is_file())
    text = (source / SETTINGS).read_text(encoding="utf-8")
    values = parse_settings(text, SETTINGS)
    for table in roles_of_files(values):
        copy = folder.add(table, (source / table).read_bytes())
        text = edited_text(text, replacing(values, table, copy), SETTINGS)
    limit = (parse_settings(NEW_SETTINGS, SETTINGS) | values)["time_limit"]
    return edited_text(text, [Edit("time_limit", limit)], SETTINGS)


def blank_workbook() -> str | bytes:
    return serialise_tables({title: [header] for title, header in BLANK.items()}, "xlsx")
