"""Run an engine where a time limit or Ctrl-C can end it."""

import math
import time
from collections.abc import Callable, Iterator

from hrlq_sat.engines.contract import Finding, Task
from hrlq_sat.support.child import Child

_TINY_ASSIGNMENTS, _TINY_PAIRS = 5000, 24
_SECONDS_BETWEEN_YIELDS = 0.05


def supervised(search: Callable[[Task], Iterator[Finding]], task: Task) -> Iterator[Finding]:
    """The findings of `search(task)`, from a child process; TimeoutError at the task's deadline.

    Empty findings come between them, so that the driver can turn to another stage meanwhile.
    A tiny instance without a deadline is solved here, in less time than a process takes to start.
    """
    if task.deadline == math.inf and _is_tiny(task):
        yield from search(task)
        return
    with Child(search, task) as child:
        while time.monotonic() < task.deadline:
            try:
                finding = child.receive(
                    min(task.deadline, time.monotonic() + _SECONDS_BETWEEN_YIELDS)
                )
            except TimeoutError:
                yield Finding()
                continue
            except StopIteration:
                return
            child.resume()
            yield finding
    raise TimeoutError


def _is_tiny(task: Task) -> bool:
    choices = (len(levels) + 1 for levels in task.instance.resident_levels.values())
    return task.instance.pair_count <= _TINY_PAIRS and math.prod(choices) <= _TINY_ASSIGNMENTS
