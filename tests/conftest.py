import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from hrlq_sat.certificates import checker
from hrlq_sat.certificates.verified import find_program, run_program

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

BUILT = Path(__file__).parents[1] / "proofs" / "coq" / "build" / "hrlq-verified"


def pytest_addoption(parser):
    parser.addoption(
        "--verified",
        action="store_true",
        help="Put every certificate that a test verifies to hrlq-verified too, which must be built.",
    )


@pytest.fixture(scope="session")
def verified(pytestconfig):
    """The path of the checker that is extracted from Coq."""
    if not shutil.which(BUILT) and not pytestconfig.getoption("verified"):
        pytest.skip("needs `make -C proofs/coq checker`")
    return find_program(BUILT)


@pytest.fixture(scope="session", autouse=True)
def both_checkers(request):
    """With --verified, the program must give each of Python's verdicts, and prove the same."""
    if not request.config.getoption("verified"):
        yield
        return
    program, in_python = request.getfixturevalue("verified"), checker._verdict

    def in_both(instance, certificate, export):
        verdict = in_python(instance, certificate, export)
        outcome = run_program(program, instance, certificate)
        if verdict.valid:
            assert outcome == (0, f"Valid. {verdict.reason}"), certificate
        elif outcome is not None:
            refusal = 1 if "instance_sha256" in certificate else 2
            assert outcome[0] == refusal, (verdict.reason, outcome, certificate)
        return verdict

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checker, "_verdict", in_both)
        yield
