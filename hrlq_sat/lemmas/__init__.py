"""The paper's claims, and the sweeps that check them."""

from hrlq_sat.lemmas.claim import Verdict
from hrlq_sat.lemmas.counterexample import Counterexample
from hrlq_sat.lemmas.report import ClaimReport, LemmaReport

__all__ = ["ClaimReport", "Counterexample", "LemmaReport", "Verdict"]
