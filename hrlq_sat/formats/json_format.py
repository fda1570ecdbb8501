"""The JSON instance format, and strict JSON for every other file."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from hrlq_sat.formats.text import read_text
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.validation import read_dict
from hrlq_sat.support import limits
from hrlq_sat.support.errors import InputError, blaming, shown
from hrlq_sat.support.files import PathLike, label

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_DEPTH_CHANGE = dict.fromkeys(b"[{", 1) | dict.fromkeys(b"]}", -1) | {ord('"'): 0}


class _ObjectWithRepeats(dict[str, Any]):
    repeated: list[str]


def read_json(path: PathLike) -> Any:
    """Any JSON file, within the limits and with no key twice in an object."""
    with blaming(label(path)):
        data, problems = parse_json(read_text(path))
        if problems:
            raise InputError(problems)
    return data


def parse_json(text: str) -> tuple[Any, list[str]]:
    """The value, and a problem for each repeated key."""
    remedy = "check that it is the right file"
    limits.check_size("the JSON", _nesting(text), limits.MAX_NESTING, "levels of nesting", remedy)
    has_repeats = False

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal has_repeats
        if len(plain := dict(pairs)) == len(pairs):
            return plain
        has_repeats = True
        marked = _ObjectWithRepeats(plain)
        marked.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
        return marked

    try:
        data = json.loads(text, object_pairs_hook=as_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg}); correct it there") from None
    except ValueError:
        raise InputError("a number has thousands of digits; correct it") from None
    return data, list(_repeats(data, "the top level")) if has_repeats else []


def read(text: str, draft: Draft) -> None:
    data, problems = parse_json(text)
    draft.problems += problems
    read_dict(data, draft)


def write(instance: Instance) -> str:
    """One line for each resident and each hospital, team and exclusive set."""
    parts = []
    for key, value in instance.to_dict().items():
        if isinstance(value, dict) and value:
            lines = ",\n".join(f"    {_dump(name)}: {_dump(item)}" for name, item in value.items())
            parts.append(f'  "{key}": {{\n{lines}\n  }}')
        elif key in ("together", "exclusive"):
            lines = ",\n".join(f"    {_dump(item)}" for item in value)
            parts.append(f'  "{key}": [\n{lines}\n  ]')
        else:
            parts.append(f'  "{key}": {_dump(value)}')
    return "{\n" + ",\n".join(parts) + "\n}\n"


_dump = json.JSONEncoder(ensure_ascii=False).encode


def _nesting(text: str) -> int:
    """The deepest bracket outside strings, found without recursion."""
    data = text.encode(errors="replace")
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    structure = data.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = re.sub(rb'"[^"]*"', b"", structure)
    return max(accumulate(map(_DEPTH_CHANGE.__getitem__, brackets)), default=0)


def _repeats(value: object, place: str) -> Iterator[str]:
    if isinstance(value, _ObjectWithRepeats):
        for key in value.repeated:
            yield f"in {place}: duplicate key {shown(key)}; remove or rename one"
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _repeats(item, shown(key))
    elif isinstance(value, list):
        for item in value:
            if not isinstance(item, str):
                yield from _repeats(item, place)
