"""The threads that kernels run in, so that a time limit or Ctrl-C never waits for one."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import ExitStack

from hrlq_sat.engines.auto import native

_LONGEST_WAIT = 0.2


class Lanes(ExitStack):
    """Leaving calls `stop`, which must make the running jobs return soon, and waits for them."""

    def __init__(self, threads: int, deadline: float, stop: Callable[[], None]) -> None:
        super().__init__()
        self._deadline = deadline
        self._threads = self.enter_context(native.Workers(threads))
        self.callback(stop)

    def run(self, jobs: Sequence[Callable[[], None]]) -> None:
        """Run the jobs side by side. Raises TimeoutError at the deadline."""
        futures = [self._threads.submit(job) for job in jobs]
        while (left := self._deadline - time.monotonic()) > 0:
            if not wait(futures, min(left, _LONGEST_WAIT)).not_done:
                for future in futures:
                    future.result()
                return
        raise TimeoutError
