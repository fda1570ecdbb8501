"""An instance as tables. Lists take the long layout, which holds ties and empty lists."""

import re
from collections.abc import Iterator, Mapping

from hrlq_sat.formats.delimited import SECTION_TITLES
from hrlq_sat.formats.losses import refuse_losses
from hrlq_sat.formats.sheets import Table
from hrlq_sat.formats.tables import stored_rules
from hrlq_sat.formats.tables.cells import ROUNDED_NUMBER, plain_name
from hrlq_sat.formats.tables.plan import GROUPS_HEADER
from hrlq_sat.model.features import RULES, Feature
from hrlq_sat.model.instance import Instance, Ranking
from hrlq_sat.model.intake.names import trimmed
from hrlq_sat.support.errors import shown

_SUPPORTED = RULES | frozenset(
    {Feature.TIES, Feature.CLOSURES, Feature.PINS, Feature.BANS, Feature.MUST_PLACE, Feature.GROUPS}
)
_LONGEST_CELL = 2**16


def as_tables(instance: Instance, format_name: str) -> dict[str, Table]:
    names = (*instance.residents, *instance.hospitals, *instance.groups, *instance.types)
    unfit = next((name for name in names if not _reads_back_as_a_name(name)), None)
    details = (texts for named in instance.details.values() for texts in named.values())
    altered = next(
        (t for texts in details for pair in texts.items() for t in pair if not _reads_back(t)), None
    )
    losses = [(unfit, f"a name such as {shown(unfit)}"), (altered, f"the detail {shown(altered)}")]
    refuse_losses(instance, format_name, _SUPPORTED, losses)

    quotas: list[tuple[str | int, ...]] = [("hospital", "lower", "upper", "may close")]
    for name, h in instance.hospitals.items():
        quotas.append((name, h.lower, h.upper, "yes" if h.may_close else "no"))
    rankings = {name: h.preferences for name, h in instance.hospitals.items() if h.preferences}
    tables: dict[str, Table] = {
        "choices": [("resident", "hospital", "rank"), *_long_rows(instance.residents)],
        "quotas": quotas if instance.has_closures else [row[:3] for row in quotas],
        "rankings": [("hospital", "resident", "rank"), *_long_rows(rankings)],
    }
    if constraints := [
        *((r, h, "pinned") for r, h in instance.pinned.items()),
        *((r, h, "forbidden") for r, h in sorted(instance.forbidden)),
        *((r, "", "must place") for r in sorted(instance.must_place)),
    ]:
        tables["constraints"] = [("resident", "hospital", "rule"), *constraints]
    if instance.groups:
        tables["groups"] = [GROUPS_HEADER, *_group_rows(instance)]
    if rules := list(stored_rules.rule_rows(instance)):
        tables[stored_rules.TITLE] = [stored_rules.HEADER, *rules]
    for side, named in instance.details.items():
        role, headers = (
            side.removesuffix("s"),
            list({h: None for texts in named.values() for h in texts}),
        )
        rows = ((name, *(texts.get(h, "") for h in headers)) for name, texts in named.items())
        tables[f"{role} details"] = [(role, *headers), *rows]
    return tables


def _long_rows(lists: Mapping[str, Ranking]) -> Iterator[tuple[str, str, int | str]]:
    for owner, ranking in lists.items():
        if not ranking:
            yield owner, "", ""
        for rank, tie in enumerate(ranking, 1):
            for name in tie:
                yield owner, name, rank


def _group_rows(instance: Instance) -> Iterator[tuple[str, int, int, str]]:
    """One row for a group, or one for each hospital where a list of them would not read back."""
    can_join = not any(re.search("[;\n]", name) for name in instance.hospitals)
    for name, group in instance.groups.items():
        members = instance.members_of[name]
        joined = "; ".join(members)
        for cell in (
            [joined] if not members or (can_join and len(joined) < _LONGEST_CELL // 4) else members
        ):
            yield name, group.lower, group.upper, cell


def _reads_back(text: str) -> bool:
    is_altered = text != trimmed(text) or "\r" in text or len(text) > _LONGEST_CELL
    return not (is_altered or text.lower() in SECTION_TITLES)


def _reads_back_as_a_name(name: str) -> bool:
    return _reads_back(name) and plain_name(name) == name and not ROUNDED_NUMBER.fullmatch(name)
