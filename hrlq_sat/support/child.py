"""Run a generator in a process that can be killed.

A SAT solver holds the interpreter lock and cannot be interrupted safely, so time limits and
Ctrl-C work by killing its process. `multiprocessing` is avoided because it would re-run the
user's script in the child.
"""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Self

from hrlq_sat.support.errors import HrlqError

_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from {module} import serve; serve(parent=int(sys.argv[1]))"
)
_PR_SET_PDEATHSIG = 1
_KILL = int(getattr(signal, "SIGKILL", signal.SIGTERM))
# Only Linux ends a child with its parent. Elsewhere a second process does so, once the pipe that
# the parent holds has closed: the child itself may be deep in a solver that holds its lock.
_NEEDS_GUARDIAN = sys.platform != "linux"
_GUARDIAN = f"import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), {_KILL})"
# Waking this often lets Ctrl-C through on systems where it does not interrupt a wait.
_LONGEST_WAIT = 0.5


class SolverDied(HrlqError, RuntimeError):
    """A solver's process was killed, or crashed."""


def start_python(*arguments: str, env: Mapping[str, str] | None = None) -> subprocess.Popen[bytes]:
    """This interpreter again, with pipes, and out of the reach of the terminal's Ctrl-C."""
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=env,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def start_serving(module: str, env: Mapping[str, str] | None = None) -> subprocess.Popen[bytes]:
    """A process that runs the module's `serve(parent)`, and imports from where this one does."""
    bootstrap = _BOOTSTRAP.format(module=module)
    return start_python("-P", "-c", bootstrap, str(os.getpid()), *map(str, sys.path), env=env)


class Child:
    """The generator `function(argument)`, where `function` is at the top level of a module.

    Use it as a context manager, from a thread that outlives it: leaving kills the process.
    """

    def __init__(self, function: Callable[[Any], Iterator[Any]], argument: Any) -> None:
        self._requests: SimpleQueue[bytes | None] = SimpleQueue()
        self._replies: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        self._job = pickle.dumps((function, argument))
        self._awaited = 0
        self._guardian: subprocess.Popen[bytes] | None = None
        self._ending: BaseException | None = None

    def __enter__(self) -> Self:
        try:
            self._process = start_serving(__name__)
        except OSError as error:
            raise SolverDied(f"the solver's process could not be started: {error}") from error
        try:
            threading.Thread(target=self._relay, daemon=True).start()
            if _NEEDS_GUARDIAN:
                with suppress(OSError):
                    self._guardian = start_python("-I", "-S", "-c", _GUARDIAN, str(self.pid))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self._process.kill()
        if self._guardian is not None:
            with self._guardian:
                self._guardian.kill()
        self._requests.put(None)
        self._process.wait()

    @property
    def pid(self) -> int:
        return self._process.pid

    def resume(self, value: Any = None) -> None:
        """Send `value` to the generator, and let it run to its next yield. This never blocks."""
        self._requests.put(pickle.dumps(value))
        self._awaited += 1

    def receive(self, deadline: float = math.inf) -> Any:
        """The next value yielded, resuming the generator first if it is not running.

        Raises StopIteration at its end, TimeoutError at the deadline (after which it may be
        asked again), SolverDied if it was killed or crashed, and any HrlqError that it raised.
        """
        if self._ending is not None:
            raise self._ending
        if not self._awaited:
            self.resume()
        kind, content = self._next_reply(deadline)
        self._awaited -= 1
        if kind == "yielded":
            return content
        self._ending = content
        raise content

    def _next_reply(self, deadline: float) -> tuple[str, Any]:
        while True:
            left = deadline - time.monotonic()
            try:
                return self._replies.get(timeout=min(max(left, 0), _LONGEST_WAIT))
            except Empty:
                if left <= _LONGEST_WAIT:
                    raise TimeoutError from None

    def _relay(self) -> None:
        """Do all the blocking on the pipes, so that the caller never has to."""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        try:
            requests.write(self._job)
            while (request := self._requests.get()) is not None:
                requests.write(request)
                requests.flush()
                self._replies.put(pickle.load(replies))
        except Exception:
            self._replies.put(("raised", self._cause_of_death()))
        finally:
            for pipe in (requests, replies):
                with suppress(OSError):
                    pipe.close()

    def _cause_of_death(self) -> SolverDied:
        try:
            status = self._process.wait(timeout=1)
        except subprocess.TimeoutExpired:
            return SolverDied("the solver's process sent a reply that cannot be read")
        if status >= 0:
            return SolverDied(f"the solver's process ended early, with exit status {status}")
        hint = "; it may have run out of memory" if -status == _KILL else ""
        return SolverDied(f"the solver's process was killed by signal {-status}{hint}")


def serve(parent: int) -> None:
    """The child's side: answer each request with what the generator does next."""
    die_with(parent)
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must stay out of the replies.
    generator = None
    while True:
        try:
            if generator is None:
                function, argument = pickle.load(requests)
                generator = function(argument)
            reply = pickle.dumps(("yielded", generator.send(pickle.load(requests))))
        except (StopIteration, HrlqError) as ending:
            reply = pickle.dumps(("raised", ending))
        except Exception as error:
            reply = pickle.dumps(("raised", SolverDied(f"the solver crashed: {error!r}")))
        replies.write(reply)  # With the parent gone this raises, and so ends the process.
        replies.flush()


def die_with(parent: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
