import csv
import io
import itertools
import logging

import pytest

from hrlq_sat import load_tables


@pytest.fixture
def file(tmp_path):
    """Write text, bytes or rows to a new file."""
    numbers = itertools.count()

    def write(content, name=None):
        if isinstance(content, list):
            text = io.StringIO()
            csv.writer(text).writerows(content)
            content = text.getvalue()
        path = tmp_path / (name or f"file{next(numbers)}")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def tables(file):
    """Load an instance from the contents of its tables."""

    def load(choices, quotas, rankings=None, constraints=None, **options):
        given = dict(choices=choices, quotas=quotas, rankings=rankings, constraints=constraints)  # noqa: C408
        paths = {
            r: file(content, f"{r}.csv") for r, content in given.items() if content is not None
        }
        return load_tables(**paths, **options)

    return load


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "hrlq_sat")
    return caplog
