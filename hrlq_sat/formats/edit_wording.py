"""Edits of the settings in plain words, for someone who has never seen a flag."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from hrlq_sat.formats.edits import Edit, split_request
from hrlq_sat.formats.options import flag
from hrlq_sat.results.words import Words, capital, count, some_of

TABLE_TITLES = {
    "choices": "Choices",
    "quotas": "Hospitals and their sizes",
    "rankings": "Marks or rankings",
    "roster": "Everyone who takes part",
    "groups": "Limits on groups",
    "constraints": "Pinned and forbidden places",
    "type_quotas": "Limits by type",
    "instance": "A whole saved allocation problem",
}
ROLE_TITLES = {
    "resident": "Resident's name",
    "hospital": "Hospital's name",
    "choice": "Choice, in order",
    "accepts": "Equally good choices",
    "rank": "Rank (1 is best)",
    "score": "Mark (high is best)",
    "cost": "Cost (low is best)",
    "lower": "Minimum",
    "upper": "Maximum",
    "may-close": "May close",
    "group": "Group's name",
    "team": "Team",
    "type": "Type or year",
    "period": "Period",
    "open-to": "Open to",
    "ignore": "Not used",
    "rule": "Rule",
    "number": "A number",
}
GROUP_ROLE_TITLES = {"lower": "Group's minimum", "upper": "Group's maximum"}
_LAYOUTS = {
    "wide": "a column for each choice",
    "long": "a row for each choice",
    "matrix": "a grid of numbers or ticks",
    "master": "one list for all hospitals",
}
_VALUES = {
    "ranks": "ranks (1 is best)",
    "scores": "marks (high is best)",
    "costs": "costs (low is best)",
}
OPTION_TITLES: dict[str, dict[Any, str]] = {
    "last_resort": {
        "silent": "Let those who gave no choices go anywhere",
        "everyone": "Let anyone go anywhere, as a last resort",
    },
    "unranked": {
        "last": "Put those with no mark last",
        "drop": "Drop the choices of those with no mark",
    },
    "values": {key: f"Read the numbers as {text}" for key, text in _VALUES.items()},
    "rankings_values": {key: f"Read the rankings as {text}" for key, text in _VALUES.items()},
    "choices_layout": {k: f"Read the choices as {t}" for k, t in _LAYOUTS.items() if k != "master"},
    "rankings_layout": {key: f"Read the rankings as {text}" for key, text in _LAYOUTS.items()},
    "match_names": {
        "exact": "Match whole names only",
        "contained": "Let a longer label stand for the hospital that it names",
    },
    "place": {
        "max": "Place as many as possible",
        "all": "Place everyone",
        "any": "Leave residents out if that lessens envy",
    },
    "objective": {
        "envy-pairs": "Count each case of envy",
        "envy-residents": "Count the residents who envy",
        "blocking-pairs": "Count each case of envy, and each wish for a free seat",
        "blocking-residents": "Count the residents who envy or wish for a free seat",
    },
    "then": {
        "rank": "Give the best choices on average",
        "greedy": "Give the most first choices, then the most second choices, and so on",
        "generous": "Give the fewest last choices, and so on upwards",
        "placed": "Place more where that adds no envy",
        "moves": "Move few",
    },
}
"""For each keyword that is a choice, what each of its values does."""
_PATTERNS = {
    "keep_last": "Keep the last of several answers",
    "indifferent": "Give everyone equal priority",
    "allow_repeats": "Allow one hospital in several periods",
    "keep_placed": "Let nobody lose their place",
    "lottery": "Draw a lottery with the number {}",
    "break_ties": "Break ties by a lottery with the number {}",
    "without_residents": "Leave out {}",
    "without_hospitals": "Withdraw {}",
    "pin": "Pin {} to {}",
    "forbid": "Keep {} out of {}",
    "set_quota": "Let {} take {} to {}",
    "type_quota": "Let each hospital take {1} to {2} of {0}",
    "rename": "Read “{}” as “{}”",
    "together": "Keep {} and {} together",
    "apart": "Keep {} and {} apart",
    "periods": "Have the period {}",
    "carry": "Copy the column “{}” to the results",
    "name_column": "Take the names from “{}”",
    "choice_columns": "Read “{}” as a choice",
    "min_fill": "Make each missing minimum {} of the maximum",
    "text_encoding": "Read text in the encoding {}",
    "place": "Place at least {}",
    "previous": "Stay close to an earlier allocation",
    "time_limit": "Search for at most {} seconds",
    "language": "Write the letters in {}",
    "title": "Give the report the title “{}”",
    "words": "Use the words {}",
}
_CONTROLS = {
    "columns": "the list above the column",
    "periods": "“Periods”",
    "lottery": "a lottery",
    "without_residents": "“Leave out a resident”",
    "without_hospitals": "“Withdraw a hospital”",
    "carry": "“Copy to the results”",
    "previous": "an earlier allocation",
    "max_moves": "a limit on moves",
    "keep_placed": "the rule that nobody loses their place",
    "time_limit": "a time limit",
    "text_encoding": "“Text encoding”",
    "values": "“Numbers”",
    "rankings_values": "“Numbers in the rankings”",
    **{table: f"a table of “{title}”" for table, title in TABLE_TITLES.items()},
}
_LISTED = ("without_residents", "without_hospitals")


def described(edits: Iterable[Edit], words: Words) -> str:
    """Such as `Pin Ana to Robotics; leave out Bo and Cy`."""
    parts = []
    for (name, removes, role), same in groupby(edits, _kind):
        values = [edit.value for edit in same]
        if name in _LISTED and None not in values:
            values = [some_of([*map(str, values)])]
        texts = [_columns(values, words)] if role else [_one(name, v, words) for v in values]
        parts += [f"Take back “{text}”" if removes else text for text in texts]
    return capital("; ".join(part[:1].lower() + part[1:] for part in parts))


def control(name: str, words: Words) -> str:
    """What to call a keyword whose value is still to be chosen."""
    return words.say(_CONTROLS.get(name) or f"“{capital(flag(name)[2:].replace('-', ' '))}”")


def role_title(table: str, role: str, words: Words) -> str:
    titles = ROLE_TITLES | GROUP_ROLE_TITLES if table == "groups" else ROLE_TITLES
    return words.say(titles.get(role, role))


def _kind(edit: Edit) -> tuple[str, bool, tuple[str, ...]]:
    """Edits of one kind are told together. For columns, it has their table and their role."""
    is_request = edit.name == "columns" and edit.value is not None
    return edit.name, edit.removes, split_request(edit.value)[:2] if is_request else ()


def _columns(requests: list[str], words: Words) -> str:
    table, role, _ = split_request(requests[0])
    headers = (split_request(request)[2] for request in requests)
    named = ", ".join(f"column {h[1:]}" if h.startswith("#") else f"“{h}”" for h in headers)
    if role == "ignore":
        return f"Leave {named} unused"
    title = role_title(table, role, words)
    return f"Read {named} as: {title[:1].lower()}{title[1:]}"


def _one(name: str, value: Any, words: Words) -> str:
    if value is None:
        return f"Go without {control(name, words)}"
    if name == "max_moves":
        return f"Allow {count(value, 'move')}"
    if name == "then":
        return "; ".join(words.say(OPTION_TITLES[name][step]) for step in value) or "Aim no further"
    if name in TABLE_TITLES:
        return f"Use {value} as “{words.say(TABLE_TITLES[name])}”"
    if value in OPTION_TITLES.get(name, ()):
        return words.say(OPTION_TITLES[name][value])
    if name not in _PATTERNS:
        return f"Set “{flag(name)[2:]}” to {value}"
    blanks = value if isinstance(value, list) else [value]
    return words.say(_PATTERNS[name].format(*blanks), map(str, blanks))
