"""Exact minimum-envy matchings for the Hospitals/Residents problem with lower quotas."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hrlq_sat.model.audit import Audit, audit
    from hrlq_sat.model.errors import HrlqError, InputError, InputWarning
    from hrlq_sat.model.goal import Objective
    from hrlq_sat.model.instance import Instance
    from hrlq_sat.model.result import Decision, Result, Status

__version__ = "0.1.0"

__all__ = [
    "Audit",
    "Decision",
    "HrlqError",
    "InputError",
    "InputWarning",
    "Instance",
    "Objective",
    "Result",
    "Status",
    "audit",
]

# Names load on first use, so that a command pays only for what it runs.
_MODULE_OF = {
    "Audit": "model.audit",
    "Decision": "model.result",
    "HrlqError": "model.errors",
    "InputError": "model.errors",
    "InputWarning": "model.errors",
    "Instance": "model.instance",
    "Objective": "model.goal",
    "Result": "model.result",
    "Status": "model.result",
    "audit": "model.audit",
}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
