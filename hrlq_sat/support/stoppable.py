"""Make a long call in a process of its own, in which a request to stop acts as Ctrl-C does.

Searches answer Ctrl-C with their best so far. The process ends with the thread that started it.
"""

import _thread
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from hrlq_sat.support.child import SolverDied, die_with, start_serving
from hrlq_sat.support.errors import HrlqError

Report = Callable[[Any], None]

_SECONDS_TO_STOP = 30
"""A process that has not answered by then is killed."""


class Stoppable:
    """The call `function(argument, report)`, where both can be pickled."""

    def __init__(self, function: Callable[[Any, Report], Any], argument: Any) -> None:
        self._call = pickle.dumps((function, argument))
        self._wake = threading.Event()
        self._has_ended = threading.Event()

    def run(self, report: Report) -> Any:
        """What the call returns, or None if it was stopped with nothing to give.

        Raises SolverDied if it was killed or crashed, and any HrlqError that it raised.
        """
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        try:
            with start_serving(__name__, environment) as process:
                assert process.stdin and process.stdout
                try:
                    process.stdin.write(self._call)
                    process.stdin.flush()
                    threading.Thread(target=self._relay_stop, args=[process], daemon=True).start()
                    while (reply := pickle.load(process.stdout))[0] == "progress":
                        report(reply[1])
                finally:
                    self._has_ended.set()
                    self._wake.set()
                    process.kill()
        except (OSError, EOFError, pickle.UnpicklingError):
            cause = "it may have run out of memory"
            raise SolverDied(f"the search's process ended with no answer; {cause}") from None
        if reply[0] == "raised":
            raise reply[1]
        return reply[1]

    def stop(self) -> None:
        """From any thread, at any time. It does not wait."""
        self._wake.set()

    def _relay_stop(self, process: Any) -> None:
        self._wake.wait()
        with suppress(OSError, ValueError):
            process.stdin.write(b"!")
            process.stdin.flush()
        if not self._has_ended.wait(_SECONDS_TO_STOP):
            process.kill()


def serve(parent: int) -> None:
    """The child's side."""
    die_with(parent)
    replies, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # Whatever a solver prints must stay out of the replies.
    function, argument = pickle.load(sys.stdin.buffer)

    def write(data: bytes) -> None:
        with sending:
            replies.write(data)
            replies.flush()

    def send(kind: str, content: object) -> None:
        # Ctrl-C reaches only the main thread, so it cannot cut this reply in two.
        writer = threading.Thread(target=write, args=[pickle.dumps((kind, content))])
        writer.start()
        writer.join()

    signal.signal(signal.SIGINT, signal.default_int_handler)
    ending: tuple[str, object] = ("returned", None)
    try:
        threading.Thread(target=_obey_the_parent, daemon=True).start()
        ending = ("returned", function(argument, lambda content: send("progress", content)))
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    except KeyboardInterrupt:
        pass
    except HrlqError as error:
        ending = ("raised", error)
    except Exception as error:
        ending = ("raised", SolverDied(f"the search crashed: {error!r}"))
    send(*ending)


def _obey_the_parent() -> None:
    if sys.stdin.buffer.read(1):
        if hasattr(signal, "pthread_kill"):  # This wakes a thread that is waiting, too.
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        else:
            _thread.interrupt_main()
        sys.stdin.buffer.read()
    os._exit(1)  # The parent has gone.
