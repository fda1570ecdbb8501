import subprocess
import sys

import pytest

from hrlq_sat.support.stoppable import Stoppable
from tests.web.visitor import TINY, Visitor


class Inline(Stoppable):
    """A search in the calling thread, which saves starting a process."""

    def __init__(self, function, argument):
        super().__init__(function, argument)
        self.run = lambda report: function(argument, report)


@pytest.fixture
def visitor(tmp_path, monkeypatch):
    monkeypatch.setattr("hrlq_sat.web.session.Stoppable", Inline)
    return Visitor(tmp_path / "folder")


@pytest.fixture
def tiny(visitor):
    """With three people allocated: Ana and Cy are at North, and Bo at East."""
    visitor.drop(TINY)
    visitor.allocate()
    return visitor


@pytest.fixture
def projects(visitor):
    visitor.open()
    visitor.press("Final-year projects")
    visitor.allocate()
    return visitor


@pytest.fixture
def served(tmp_path):
    """The command itself, on a free port: its process, and the address that it printed."""
    command = [sys.executable, "-m", "hrlq_sat", "serve", tmp_path / "folder", "--no-browser"]
    with subprocess.Popen([*command, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server, server.stdout.readline().split()[-1]
        finally:
            server.kill()
