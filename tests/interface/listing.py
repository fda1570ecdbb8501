"""List the public interface of whichever `hrlq_sat` is importable.

At each release, store its listing beside the earlier ones, which are never edited:

    python tests/interface/listing.py > tests/interface/released/VERSION.txt

An entry is a name, `name(parameter@position)` with `?` if it is optional, `command --flag`,
`command --flag=choice`, or `command.key.key` of the JSON output.
"""

import inspect
import json
import tempfile
from enum import Enum
from importlib import import_module
from pathlib import Path

import click
from click.testing import CliRunner

from hrlq_sat.cli import main
from hrlq_sat.formats.options import ReadOptions

MODULES = (
    "hrlq_sat",
    "hrlq_sat.algorithms.mechanisms",
    "hrlq_sat.conjectures",
    "hrlq_sat.lemmas",
    "hrlq_sat.reductions",
    "hrlq_sat.testing",
)
MARKET = {
    "residents": {"a": ["x", "y"], "b": ["x"], "c": ["x"]},
    "hospitals": {
        "x": {"lower": 1, "upper": 1, "preferences": ["a", "b", "c"]},
        "y": {"lower": 1, "upper": 1, "preferences": ["a"]},
    },
}
FILES = {
    "market.json": json.dumps(MARKET),
    "matching.json": json.dumps({"a": "y", "b": "x"}),
    "earlier.json": json.dumps({"a": "x", "gone": "y"}),
    "graph.txt": "1 2\n2 3\n",
}
# Add a line for each new shape of output. `{}` is the folder of the files above.
JSON_RUNS = (
    "solve {}/market.json --then rank --certificate {}/proof.json",
    "solve {}/market.json --place all",
    "solve {}/market.json --previous {}/earlier.json --max-moves 2",
    "decide {}/market.json -k 1",
    "decide {}/market.json -k 0 --place all",
    "verify {}/market.json {}/proof.json",
    "check {}/market.json {}/matching.json",
    "compare {}/market.json",
    "tradeoff {}/market.json",
    "advise {}/market.json --place max",
    "explain {}/market.json {}/matching.json --resident a",
    "explain {}/market.json {}/matching.json --resident a --cost",
    "explain {}/market.json {}/matching.json --all",
    "reduce vertex-cover {}/graph.txt -K 1 -o {}/reduced.json",
    "lemmas sizes --max-vertices 2 --workers 1",
)
KEYED_BY_NAMES = ("matching", "certificate", "instance")


def listing():
    return {*library_entries(), *command_entries(), *json_entries()}


def library_entries():
    for module_name in MODULES:
        try:
            module = import_module(module_name)
        except ModuleNotFoundError:
            continue  # An earlier release, or the test will miss its entries.
        for name in module.__all__:
            yield from _entries(f"{module_name}.{name}", getattr(module, name))
    # The readers take these through `**options`.
    yield from (f"hrlq_sat.load({option}@?)" for option in ReadOptions.__annotations__)


def _entries(name, value):
    yield name
    if inspect.isroutine(value) or (inspect.isclass(value) and not issubclass(value, Enum)):
        yield from _parameters(name, value)
    if inspect.isclass(value):
        members = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
        for member in members - set(dir(str) if issubclass(value, str) else ()):
            if not member.startswith("_"):
                yield from _entries(f"{name}.{member}", getattr(value, member, None))


def _parameters(name, function):
    own = function.__init__ if inspect.isclass(function) else function
    if not (inspect.isfunction(own) or inspect.ismethod(own) or hasattr(function, "_fields")):
        return
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
        variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        optional = variadic or parameter.default is not parameter.empty
        yield f"{name}({parameter.name}@{position if positional else ''}{'?' * optional})"


def command_entries():
    context = click.Context(main)
    for name in main.list_commands(context):
        yield name
        for option in main.get_command(context, name).get_params(context):
            if isinstance(option, click.Option):
                yield from (f"{name} {flag}" for flag in [*option.opts, *option.secondary_opts])
                for choice in getattr(option.type, "choices", ()):
                    yield f"{name} {max(option.opts, key=len)}={choice}"


def json_entries():
    with tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).write_text(text)
        for run in JSON_RUNS:
            arguments = [word.format(folder) for word in run.split()]
            done = CliRunner().invoke(main, [*arguments, "--json"])
            assert done.stdout, f"{run}: {done.stderr or done.exception}"
            yield from _keys(arguments[0], json.loads(done.stdout))


def _keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from _keys(path, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key not in KEYED_BY_NAMES:
                yield from _keys(f"{path}.{key}", item)


if __name__ == "__main__":
    print(*sorted(listing()), sep="\n")
