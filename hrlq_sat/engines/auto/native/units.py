"""Find the kernel modules. Each one with entry points is compiled and cached as a unit."""

import hashlib
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

_ENGINE = __name__.rsplit(".", 2)[0]
_HERE = Path(__file__).parent
_CODE_GENERATORS = ("compiler", "machine", "numba_types", "numba_vectors", "signatures")


@dataclass(frozen=True)
class Unit:
    module: ModuleType

    @property
    def name(self) -> str:
        return self.module.__name__.removeprefix(f"{_ENGINE}.")

    @property
    def entry_points(self) -> tuple[Callable[..., Any], ...]:
        return tuple(self.module.ENTRY_POINTS)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with every source file and constant that the machine code depends on."""
        digest = hashlib.sha256()
        for name in _CODE_GENERATORS:
            digest.update((_HERE / f"{name}.py").read_bytes())
        for module in modules_used_by(self.module):
            digest.update(Path(str(module.__file__)).read_bytes())
            # An imported constant does not say where it came from, so its value stands in.
            constants = [
                item for item in vars(module).items() if isinstance(item[1], int | float | tuple)
            ]
            digest.update(repr([c for c in constants if c[0] != "ENTRY_POINTS"]).encode())
        return digest.hexdigest()


def is_kernel_module(name: str) -> bool:
    parts = name.split(".")
    return name.startswith(f"{_ENGINE}.") and ("kernels" in parts or name.endswith("_kernels"))


@cache
def all_units(folders: tuple[str, ...] = (".",)) -> tuple[Unit, ...]:
    """Those in the given folders of the engine. No other kernel module is imported."""
    root = _HERE.parent
    files = sorted(file for folder in folders for file in (root / folder).rglob("*.py"))
    paths = (file.relative_to(root).with_suffix("") for file in files)
    names = (".".join((_ENGINE, *path.parts)) for path in paths if path.name.isidentifier())
    modules = [
        import_module(name)
        for name in names
        if is_kernel_module(name) and not name.endswith(".__init__")
    ]
    return tuple(Unit(module) for module in modules if hasattr(module, "ENTRY_POINTS"))


def modules_used_by(first: ModuleType) -> list[ModuleType]:
    """The module, and those of the engine whose functions or classes it reaches."""
    found = [first]
    for module in found:
        for value in vars(module).values():
            if isinstance(value, FunctionType | type):
                value = sys.modules.get(value.__module__)
            ours = isinstance(value, ModuleType) and value.__name__.startswith(f"{_ENGINE}.")
            if ours and value not in found:
                found.append(value)
    return found
