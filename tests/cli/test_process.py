"""What only a real process shows: imports, signals, terminals and pipes."""

import json
import os
import random
import select
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import hrlq_sat
from hrlq_sat.cli import main

CLINICS = str(Path(__file__).parents[2] / "examples" / "clinics.json")
PROGRAM = [sys.executable, "-m", "hrlq_sat"]
SOLVERS = {"pysat", "pysolvers", "z3", "numba", "llvmlite", "numpy", "networkx", "matplotlib"}
PATIENCE = 120

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and a pseudo-terminal")


def imported_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return {name.partition(".")[0] for name in done.stderr.split()}


def test_no_help_imports_a_solver():
    lines = [["--help"], *([name, "--help"] for name in main.list_commands(None))]
    code = f"from hrlq_sat.cli import main\nfor line in {lines}: main(line, standalone_mode=False)"
    modules = imported_by(code)
    assert "click" in modules and not modules & (SOLVERS | {"rich"})


def test_json_output_imports_nothing_for_people():
    line = ["solve", CLINICS, "--engine", "brute", "--json"]
    modules = imported_by(f"from hrlq_sat.cli import main\nmain({line}, standalone_mode=False)")
    assert "hrlq_sat" in modules and not modules & {
        "rich",
        "jinja2",
        "python_calamine",
        "xlsxwriter",
    }


@pytest.fixture
def hard(tmp_path):
    """Every resident is needed, and most want the same few hospitals: far beyond plain SAT."""
    rng, hospitals = random.Random(1), [f"h{i}" for i in range(30)]
    lists = {
        f"r{i}": sorted({hospitals[i % 30], *rng.sample(hospitals[:20], 4)}, key=hospitals.index)
        for i in range(300)
    }
    data = {"residents": lists, "hospitals": {}}
    for hospital in hospitals:
        applicants = [r for r in lists if hospital in lists[r]]
        rng.shuffle(applicants)
        data["hospitals"][hospital] = {"lower": 10, "upper": 10, "preferences": applicants}
    path = tmp_path / "hard.json"
    path.write_text(json.dumps(data))
    return path


def kill_solvers(process):
    for child in process.children():
        child.kill()


@posix_only
@pytest.mark.parametrize(
    ("stop", "status", "stopped"),
    [
        (lambda process: os.killpg(process.pid, signal.SIGINT), 130, "interrupted"),
        (lambda process: process.terminate(), 130, "interrupted"),
        (kill_solvers, 3, "solver-died"),
    ],
    ids=["ctrl-c", "sigterm", "killed solver"],
)
def test_a_stopped_search_leaves_its_best_and_no_process(hard, stop, status, stopped):
    screen, terminal = os.openpty()
    saved = hard.with_name("best.csv")
    with psutil.Popen(
        [*PROGRAM, "solve", hard, "--engine", "sat", "--json", "-o", saved],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        start_new_session=True,
        # A suite that runs in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            shown = b""
            while not (b"lower bound" in shown and (children := process.children())):
                assert select.select([screen], [], [], PATIENCE)[0], shown
                shown += os.read(screen, 4096)
            stop(process)
            answer = json.loads(process.communicate(timeout=PATIENCE)[0])
            while select.select([screen], [], [], 0)[0]:
                shown += os.read(screen, 4096)
        finally:
            if process.poll() is None:
                process.kill()
            os.close(screen)
            os.close(terminal)
    assert (process.returncode, answer["status"], answer["stopped"]) == (
        status,
        "feasible",
        stopped,
    )
    assert b"envy-pairs: best" in shown and b"Traceback" not in shown
    assert (b"warning" in shown) == (stopped == "solver-died")
    assert not any(child.is_running() for child in children)
    instance = hrlq_sat.load(hard)
    report = hrlq_sat.audit(instance, hrlq_sat.load_matching(saved, instance))
    assert report.feasible and report.value() == answer["value"] > answer["lower_bound"]


def test_without_a_terminal_there_is_no_progress(hard):
    line = [*PROGRAM, "solve", hard, "--engine", "sat", "--time-limit", "1"]
    done = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (3, "")
    assert done.stdout.startswith("Feasible, not proved optimal") and "\x1b" not in done.stdout


@posix_only
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_is_silent_and_loses_no_file(tmp_path, flags):
    reader, writer = os.pipe()
    os.close(reader)
    line = [*PROGRAM, "solve", CLINICS, "--engine", "brute", "-o", tmp_path / "out.csv", *flags]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, timeout=PATIENCE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert "ana," in (tmp_path / "out.csv").read_text(encoding="utf-8")


@posix_only
def test_closed_streams_leave_the_status_and_the_files(tmp_path):
    line = [*PROGRAM, "solve", CLINICS, "--engine", "brute", "-o", tmp_path / "out.csv"]
    done = subprocess.run(["sh", "-c", '"$@" >&- 2>&-', "sh", *line], timeout=PATIENCE)
    assert done.returncode == 0 and (tmp_path / "out.csv").exists()


def test_a_name_that_the_output_cannot_encode_is_spelled_out():
    data = {"residents": {"李": ["h"]}, "hospitals": {"h": {"upper": 1, "preferences": ["李"]}}}
    done = subprocess.run(
        [*PROGRAM, "solve", "-", "--engine", "brute"],
        input=json.dumps(data).encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0 and rb"\u674e" in done.stdout
