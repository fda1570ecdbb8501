"""Changes to the values of a settings file, as data. Each is what one flag would add or drop."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hrlq_sat.formats.options import IN_SEVERAL_FILES, TABLES
from hrlq_sat.formats.settings import KINDS, parse_settings, rewritten
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.intake.names import folded

_REPLACED_WHOLE = ("then",)
_RIVALS = {
    "lottery": ("indifferent",),
    "indifferent": ("lottery",),
    "rankings": ("lottery", "indifferent"),
    "instance": TABLES,
    **dict.fromkeys(("choices", "quotas"), ("instance",)),
}
"""The keywords that cannot stand beside each one."""
_ONE_FOR_EACH_NAME = ("pin", "set_quota", "rename", "type_quota")
_OPPOSITES = {"pin": "forbid", "forbid": "pin", "together": "apart", "apart": "together"}


class Edit(NamedTuple):
    """Set a keyword, or add one item to a repeatable one. A value of None drops the keyword."""

    name: str
    value: Any = None
    removes: bool = False
    """Whether it takes this value away instead."""


def edited_text(text: str, edits: Iterable[Edit], source: str) -> str:
    """A settings file after the edits, with its comments and other keys. Raises InputError."""
    before = parse_settings(text, source)
    after = applied(before, edits)
    changed = {name: value for name, value in after.items() if value != before.get(name)}
    changed |= {n: v[0] for n, v in changed.items() if n in IN_SEVERAL_FILES and len(v) == 1}
    text = rewritten(text, changed, before.keys() - after.keys())
    parse_settings(text, source)
    return text


def applied(settings: Mapping[str, Any], edits: Iterable[Edit]) -> dict[str, Any]:
    """The later edit prevails: a second pin of one resident replaces the first, for example."""
    values = dict(settings)
    for name, value, removes in edits:
        if value is None or (removes and not is_repeatable(name)):
            values.pop(name, None)
        elif removes:
            values[name] = [item for item in values.get(name, ()) if item != value]
        elif is_repeatable(name):
            kept = (item for item in values.get(name, ()) if not _clash(name, item, value))
            values[name] = [*kept, value]
            if (opposite := _OPPOSITES.get(name)) in values:
                values[opposite] = [item for item in values[opposite] if item != value]
        else:
            values[name] = value
        for rival in () if value is None or removes else _RIVALS.get(name, ()):
            values.pop(rival, None)
        if name == "previous" and name not in values:  # There is nothing to count moves from.
            values = {n: v for n, v in values.items() if n not in ("max_moves", "keep_placed")}
            values["then"] = without_moves(values)
    return {name: value for name, value in values.items() if value != []}


def without_moves(settings: Mapping[str, Any]) -> list[str]:
    return [name for name in settings.get("then", ()) if name != "moves"]


def is_repeatable(name: str) -> bool:
    return KINDS[name].is_list and name not in _REPLACED_WHOLE


def in_force(settings: Mapping[str, Any], names: Iterable[str]) -> list[Edit]:
    """The edits that would give these keywords their values."""
    return [
        Edit(name, value)
        for name in names
        if name in settings and settings[name] is not False
        for value in (settings[name] if is_repeatable(name) else [settings[name]])
    ]


def removing(edits: Iterable[Edit]) -> list[Edit]:
    return [edit._replace(removes=True) for edit in edits]


def quota_edits(instance: Instance, changes: Iterable[tuple[str, str, int]]) -> list[Edit]:
    """From a hospital or a group, `lower` or `upper`, and the new value of that quota.

    There are none if a name is both a hospital's and a group's, as no flag can tell those apart.
    """
    quotas: dict[str, dict[str, int]] = {}
    for name, which, new in changes:
        if name in instance.hospitals and name in instance.groups:
            return []
        own = instance.hospitals.get(name) or instance.groups[name]
        quotas.setdefault(name, {"lower": own.lower, "upper": own.upper})[which] = new
    return [Edit("set_quota", [name, q["lower"], q["upper"]]) for name, q in quotas.items()]


def split_request(text: str) -> tuple[str, str, str]:
    """The table, the role and the header of a value of `--column`."""
    subject, _, header = str(text).partition("=")
    table, _, role = subject.strip().lower().partition(".")
    return table.replace("-", "_"), role.replace("_", "-"), header.strip()


def _clash(name: str, old: Sequence[Any], new: Sequence[Any]) -> bool:
    if name == "columns":
        (table, _, header), (other, _, wanted) = split_request(str(old)), split_request(str(new))
        return table == other and folded(header) == folded(wanted)
    return bool(old[0] == new[0] if name in _ONE_FOR_EACH_NAME else old == new)
