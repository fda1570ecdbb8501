import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from hrlq_sat.certificates import checker
from hrlq_sat.certificates.verified import find_program, run_program

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver")
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in [
        "--headless",
        "--remote-debugging-pipe",
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--no-proxy-server",
        "--window-size=1200,900",
        f"--user-data-dir={tmp_path_factory.mktemp('profile')}",
        *(["--no-sandbox"] if os.geteuid() == 0 else []),  # Chromium requires it of root.
    ]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


BUILT = Path(__file__).parents[1] / "proofs" / "coq" / "build" / "hrlq-verified"
IN_PYTHON = checker._verdict


def pytest_addoption(parser):
    parser.addoption(
        "--verified",
        action="store_true",
        help="Put all that the tests verify to hrlq-verified too, which must be built.",
    )


@pytest.fixture(scope="session")
def verified(pytestconfig):
    """The path of the checker that is extracted from Coq."""
    if not shutil.which(BUILT) and not pytestconfig.getoption("verified"):
        pytest.skip("needs `make -C proofs/coq checker`")
    return find_program(BUILT)


@pytest.fixture(scope="session")
def both(verified):
    """As `verify` on a dictionary, but the program must agree, and say that it proved the same."""

    def in_both(instance, certificate, export=None):
        verdict = IN_PYTHON(instance, certificate, export)
        outcome = run_program(verified, instance, certificate)
        if verdict.valid:
            assert outcome == (0, f"Valid. {verdict.reason}"), certificate
        elif outcome is not None:
            refusal = 1 if "instance_sha256" in certificate else 2
            assert outcome[0] == refusal, (verdict.reason, outcome, certificate)
        return verdict

    return in_both


@pytest.fixture(scope="session", autouse=True)
def verify_with_both(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.config.getoption("verified"):
            patch.setattr(checker, "_verdict", request.getfixturevalue("both"))
        yield
