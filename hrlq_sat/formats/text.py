"""The one place where files are read, decoded and written."""

import codecs
import logging
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from hrlq_sat.model import limits
from hrlq_sat.model.errors import InputError
from hrlq_sat.model.names import shown

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_WESTERN = r"[À-ÿ]{4}|[ÂÃ][^\x00-\x7fÀ-ÿ]|[a-z][ŽŸƒ‡\u02c6‰¹³£¥¿]|[A-Za-z][†‡\u02c6‰Ÿ³¹][a-z]"
"""What other code pages look like when read as Windows-1252."""
_SAMPLE = 2**16
_CHUNK = 2**22


def label(path: PathLike) -> str:
    """What messages call a file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {shown(path)}")
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def note(message: str) -> None:
    """Tell the user what was inferred."""
    logging.getLogger("hrlq_sat").info("%s", message)


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Name `source` in any InputError that names no file yet."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problems, error.source or source) from None


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """A file's text, or standard input's for `-`, with every line end as a newline."""
    return decode(read_bytes(path), label(path), encoding)


def read_bytes(path: PathLike) -> bytes:
    with blaming(label(path)):
        try:
            if os.fspath(path) == "-":
                return _within_limit(sys.stdin.buffer)
            with open(path, "rb") as file:
                _check_file_size(os.fstat(file.fileno()).st_size)
                return _within_limit(file)
        except InputError:
            raise
        except (OSError, ValueError, AttributeError) as error:
            raise InputError(f"cannot read it: {_cause(error)}; check the path") from None


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    with blaming(source):
        text = _decoded(data, source, encoding)
        if "\0" in text:
            raise InputError("this is not text; save it as JSON, CSV, xlsx or ods")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return re.sub("\r\r\n|\r\n?", "\n", text) if "\r" in text else text


def check_writable(path: PathLike) -> None:
    """Fail now, rather than after a long search, if `path` cannot be written."""
    source = label(path)
    if os.fspath(path) == "-":
        return
    with _writing(source):
        if os.path.isdir(path) or not os.path.basename(path):
            raise InputError("this is a folder; name a file", source)
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise InputError("cannot write it: it is read-only; choose another path", source)
        if not _is_stream(path):
            descriptor, temporary = _create_beside(os.path.realpath(path))
            os.close(descriptor)
            os.unlink(temporary)


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Leave at `path` either all of `content` or what was there. `-` is standard output."""
    check_writable(path)
    data = content.encode() if isinstance(content, str) else content
    if os.fspath(path) == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    with _writing(label(path)):
        if _is_stream(path):
            with open(path, "wb") as stream:
                stream.write(data)
            return
        target = os.path.realpath(path)
        descriptor, temporary = _create_beside(target)
        try:
            with open(descriptor, "wb") as file:
                with suppress(FileNotFoundError):
                    os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
                file.write(data)
                file.flush()
                os.fsync(descriptor)
            os.replace(temporary, target)
        finally:
            with suppress(FileNotFoundError):
                os.unlink(temporary)


def _within_limit(file: BinaryIO) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
        _check_file_size(size)
    return b"".join(chunks)


def _check_file_size(size: int) -> None:
    remedy = "check that it is the right file"
    limits.check_size("the file", size, limits.MAX_FILE_BYTES, "bytes", remedy)


def _decoded(data: bytes, source: str, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if known := marked or _unmarked_utf16(data[:_SAMPLE]):
        return _decoded_as(data, known)
    with suppress(UnicodeDecodeError):
        # One flag serves several files, of which some may be UTF-8 already.
        if encoding is None or b"\0" not in data:
            return data.decode()
    if encoding is not None:
        return _decoded_as(data, encoding)
    if b"\0" in data:
        return "\0"
    with suppress(UnicodeDecodeError):
        text = data.decode("cp1252")
        if not re.search(_NOT_WESTERN, text):
            note(f"{source}: not UTF-8, so read as Windows-1252 (--text-encoding overrides)")
            return text

    from charset_normalizer import from_bytes

    guess = from_bytes(data[:_SAMPLE]).best()
    hint = f" (it may be {guess.encoding})" if guess else ""
    raise InputError(
        "the text is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8, "
        f"or name its encoding with --text-encoding{hint}"
    )


def _decoded_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        where = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
        raise InputError(f"the text is not valid {encoding}{where}; save it as UTF-8") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown text encoding {shown(encoding)}; try cp1250, say") from None


def _unmarked_utf16(sample: bytes) -> str | None:
    """Digits and separators have a zero byte in UTF-16, always on the same side."""
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 10 <= len(sample) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_stream(path: PathLike) -> bool:
    """Devices and pipes are written in place: a rename would replace them."""
    return os.fspath(path) in ("/dev/stdout", "/dev/stderr") or (
        os.path.exists(path) and not os.path.isfile(path)
    )


def _create_beside(target: str) -> tuple[int, str]:
    temporary = os.path.join(os.path.dirname(target), f".hrlq-sat-{os.urandom(6).hex()}.tmp")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    return os.open(temporary, flags, 0o666), temporary


@contextmanager
def _writing(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = "its folder does not exist" if type(error) is FileNotFoundError else _cause(error)
        raise InputError(f"cannot write it: {cause}; choose another path", source) from None


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
