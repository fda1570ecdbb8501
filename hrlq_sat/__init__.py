"""Exact minimum-envy matchings for the Hospitals/Residents problem with lower quotas."""

from importlib import import_module
from typing import TYPE_CHECKING

from hrlq_sat.support.version import __version__ as __version__

if TYPE_CHECKING:
    from hrlq_sat.algorithms.generation import generate
    from hrlq_sat.certificates.checker import Verification, verify
    from hrlq_sat.conjectures.check import check_conjecture
    from hrlq_sat.conjectures.mechanisms.check import check_mechanism
    from hrlq_sat.conjectures.mechanisms.find import Existence, MechanismReport, find_mechanism
    from hrlq_sat.encodings.export import encode
    from hrlq_sat.engines.api import decide, solve
    from hrlq_sat.engines.options import Engine
    from hrlq_sat.formats.allocations import Settings, load_allocation, load_settings
    from hrlq_sat.formats.files import load, load_tables, save
    from hrlq_sat.formats.matching_files import (
        load_matching,
        load_previous,
        save_matching,
        save_rosters,
    )
    from hrlq_sat.formats.table_plans import ColumnPlan, TablePlan, plan_tables
    from hrlq_sat.formats.tables.plan import Reading
    from hrlq_sat.lemmas import LemmaReport
    from hrlq_sat.lemmas.check import check_lemmas
    from hrlq_sat.model.audit import Audit, audit
    from hrlq_sat.model.features import Feature
    from hrlq_sat.model.instance import Group, Hospital, Instance, TypeQuota
    from hrlq_sat.model.measures import Then
    from hrlq_sat.model.objectives import Objective
    from hrlq_sat.model.question import Question
    from hrlq_sat.reductions import Reduced
    from hrlq_sat.reductions.reduce import reduce
    from hrlq_sat.reports.advice import advise
    from hrlq_sat.reports.causes import Cause
    from hrlq_sat.reports.classical import MechanismRow
    from hrlq_sat.reports.compare import Comparison, compare
    from hrlq_sat.reports.explain import Explanation, HospitalFinding, PlaceCost, explain
    from hrlq_sat.reports.letters import Letter, Letters, explain_all
    from hrlq_sat.reports.page import write_report
    from hrlq_sat.reports.staircase import Point
    from hrlq_sat.reports.tradeoff import Frontier, tradeoff
    from hrlq_sat.results.advice import Advice, AdvisedChange, Option
    from hrlq_sat.results.allocation import Allocation
    from hrlq_sat.results.listing import Listing
    from hrlq_sat.results.parts import Answer, Progress, QuotaChange, Reason, Stage, Status, Stop
    from hrlq_sat.results.result import Decision, Result
    from hrlq_sat.results.words import Words
    from hrlq_sat.support.errors import EngineError, HrlqError, InputError, InputWarning

__all__ = [
    "Advice",
    "AdvisedChange",
    "Allocation",
    "Answer",
    "Audit",
    "Cause",
    "ColumnPlan",
    "Comparison",
    "Decision",
    "Engine",
    "EngineError",
    "Existence",
    "Explanation",
    "Feature",
    "Frontier",
    "Group",
    "Hospital",
    "HospitalFinding",
    "HrlqError",
    "InputError",
    "InputWarning",
    "Instance",
    "LemmaReport",
    "Letter",
    "Letters",
    "Listing",
    "MechanismReport",
    "MechanismRow",
    "Objective",
    "Option",
    "PlaceCost",
    "Point",
    "Progress",
    "Question",
    "QuotaChange",
    "Reading",
    "Reason",
    "Reduced",
    "Result",
    "Settings",
    "Stage",
    "Status",
    "Stop",
    "TablePlan",
    "Then",
    "TypeQuota",
    "Verification",
    "Words",
    "advise",
    "audit",
    "check_conjecture",
    "check_lemmas",
    "check_mechanism",
    "compare",
    "decide",
    "encode",
    "explain",
    "explain_all",
    "find_mechanism",
    "generate",
    "load",
    "load_allocation",
    "load_matching",
    "load_previous",
    "load_settings",
    "load_tables",
    "plan_tables",
    "reduce",
    "save",
    "save_matching",
    "save_rosters",
    "solve",
    "tradeoff",
    "verify",
    "write_report",
]

# Names load on first use, so that a command pays only for what it runs.
_NAMES_IN = {
    "algorithms.generation": "generate",
    "certificates.checker": "Verification verify",
    "conjectures.check": "check_conjecture",
    "conjectures.mechanisms.check": "check_mechanism",
    "conjectures.mechanisms.find": "Existence MechanismReport find_mechanism",
    "encodings.export": "encode",
    "engines.api": "decide solve",
    "engines.options": "Engine",
    "formats.allocations": "Settings load_allocation load_settings",
    "formats.files": "load load_tables save",
    "formats.table_plans": "ColumnPlan TablePlan plan_tables",
    "formats.tables.plan": "Reading",
    "formats.matching_files": "load_matching load_previous save_matching save_rosters",
    "lemmas.check": "check_lemmas",
    "lemmas": "LemmaReport",
    "model.audit": "Audit audit",
    "model.instance": "Group Hospital Instance TypeQuota",
    "model.measures": "Then",
    "model.objectives": "Objective",
    "model.question": "Question",
    "model.features": "Feature",
    "reductions": "Reduced",
    "reductions.reduce": "reduce",
    "reports.advice": "advise",
    "reports.causes": "Cause",
    "reports.classical": "MechanismRow",
    "reports.compare": "Comparison compare",
    "reports.explain": "Explanation HospitalFinding PlaceCost explain",
    "reports.letters": "Letter Letters explain_all",
    "reports.page": "write_report",
    "reports.staircase": "Point",
    "reports.tradeoff": "Frontier tradeoff",
    "results.advice": "Advice AdvisedChange Option",
    "results.allocation": "Allocation",
    "results.listing": "Listing",
    "results.parts": "Answer Progress QuotaChange Reason Stage Status Stop",
    "results.result": "Decision Result",
    "results.words": "Words",
    "support.errors": "EngineError HrlqError InputError InputWarning",
}
_MODULE_OF = {name: module for module, names in _NAMES_IN.items() for name in names.split()}


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
