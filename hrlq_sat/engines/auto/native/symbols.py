"""The symbols that compiled code may take from outside, and those that an object file does take."""

import ctypes
import struct

PROVIDED = {"memset": ctypes.memset, "memcpy": ctypes.memmove, "memmove": ctypes.memmove}
"""Code generation turns plain loops into calls of these. Python has them on every system."""

_ELF_64_LITTLE_ENDIAN = b"\x7fELF\x02\x01"
_HEADER = struct.Struct("<40xQ12xH")
_SECTION = struct.Struct("<4xI16xQQI20x")
_SYMBOL = struct.Struct("<I2xH16x")
_SYMBOL_TABLE, _NO_SECTION = 2, 0


def undefined_symbols(code: bytes) -> set[str] | None:
    """None unless the object file is 64-bit ELF, as it is everywhere but on macOS."""
    if not code.startswith(_ELF_64_LITTLE_ENDIAN):
        return None
    first, count = _HEADER.unpack_from(code)
    sections = list(_SECTION.iter_unpack(code[first : first + count * _SECTION.size]))
    starts = [
        sections[strings][1] + name
        for kind, offset, size, strings in sections
        if kind == _SYMBOL_TABLE
        for name, section in _SYMBOL.iter_unpack(code[offset : offset + size])
        if name and section == _NO_SECTION
    ]
    return {code[start : code.index(0, start)].decode() for start in starts}
