"""A pandas data frame as a sheet. pandas is never imported."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any, Protocol, runtime_checkable

from hrlq_sat.formats import headers
from hrlq_sat.formats.sheets import Sheet, tidy_sheet, value_text


@runtime_checkable
class DataFrame(Protocol):
    """What is used of `pandas.DataFrame`."""

    @property
    def columns(self) -> Any: ...
    @property
    def index(self) -> Any: ...
    def astype(self, dtype: Any) -> Any: ...
    def notna(self) -> Any: ...
    def itertuples(self) -> Any: ...


def as_sheet(frame: DataFrame, source: str) -> Sheet:
    """Rows are numbered as in the file that `to_csv` would write."""
    filled = frame.astype(object).where(frame.notna(), "")
    rows: Iterable[tuple[Any, ...]] = filled.itertuples(index=False, name=None)
    header = [" ".join(map(str, c)) if isinstance(c, tuple) else c for c in frame.columns]
    header = ["" if str(c).startswith("Unnamed: ") else c for c in header]
    has_header = type(frame.columns).__name__ != "RangeIndex" or frame.columns.start != 0
    if _index_has_names(frame):
        keys = (key if isinstance(key, tuple) else (key,) for key in frame.index)
        rows = (
            (*("" if k != k else k for k in key), *row) for key, row in zip(keys, rows, strict=True)
        )
        header = [*(name or "" for name in frame.index.names), *header]
    cells = (tuple(map(_hashable, row)) for row in chain([header] * has_header, rows))
    return tidy_sheet(source, "", cells, value_text)


def _index_has_names(frame: DataFrame) -> bool:
    """Whole numbers under no name only count the rows, unless nothing else could name them."""
    index = frame.index
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        return len(index) > 0
    first = str(next(iter(frame.columns), ""))
    is_named = (
        headers.mentions(first, headers.SIDE_WORDS, headers.NAME_WORDS)
        and headers.ordinal(first) is None
    )
    has_text = any(isinstance(v, str) for row in islice(frame.itertuples(), 1) for v in row[1:])
    return not (is_named or has_text or list(index) == list(range(len(index))))


def _hashable(value: Any) -> Any:
    """A list in a cell is a list of names."""
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return ";".join(map(value_text, value))
    return value_text(value)
