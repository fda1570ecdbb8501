"""Load an object file into this process, and call its entry points.

Each is a C function of one pointer to its arguments, a word each. An array is its address, and a
NamedTuple is the address of its fields' words.
"""

import ctypes
import struct
from collections.abc import Callable
from functools import cache
from typing import Any

from hrlq_sat.engines.auto.native.signatures import ELEMENTS, check_array, members, result_type
from hrlq_sat.engines.auto.native.symbols import PROVIDED

_WORD_FORMATS = {int: "q", bool: "q", float: "d"}
_ADDRESS_FORMAT = "Q"

_functions: dict[Callable[..., Any], Callable[[bytes], Any]] = {}
_engines: list[Any] = []
"""They own the machine code."""


def symbol(kernel: Callable[..., Any]) -> str:
    return f"hrlq_{kernel.__name__}"


def target_machine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    cpu, features = host_processor()
    return target.create_target_machine(cpu, features, opt=3, codemodel="jitdefault", jit=True)


def host_processor() -> tuple[str, str]:
    import llvmlite.binding as llvm

    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_host_cpu_name(), features


def link(code: bytes, entry_points: tuple[Callable[..., Any], ...]) -> None:
    import llvmlite.binding as llvm

    llvm.check_jit_execution()
    for name, function in PROVIDED.items():
        llvm.add_symbol(name, ctypes.cast(function, ctypes.c_void_p).value)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    for kernel in entry_points:
        if not (address := engine.get_function_address(symbol(kernel))):
            raise RuntimeError(f"{kernel.__name__} is not in the compiled code")
        result = ctypes.c_double if result_type(kernel) is float else ctypes.c_int64
        _functions[kernel] = ctypes.CFUNCTYPE(result, ctypes.c_char_p)(address)


Records = dict[int, tuple[Any, ctypes.Array[ctypes.c_char]]]
"""By its id, each NamedTuple that has been packed, with its words. This keeps both alive."""


def is_linked(kernel: Callable[..., Any]) -> bool:
    return kernel in _functions


def run(kernel: Callable[..., Any], arguments: Any, records: Records) -> Any:
    return _functions[kernel](_packed(kernel, arguments, records))


def _packed(annotated: Any, values: Any, records: Records) -> bytes:
    layout, hints, elements = _layout(annotated)
    words = []
    for value, hint, element in zip(values, hints, elements, strict=True):
        if element is not None:
            check_array(value, element)
            words.append(value.ctypes.data)
        elif hint in _WORD_FORMATS:
            words.append(value)
        else:
            if id(value) not in records:
                packed = _packed(hint, value, records)
                records[id(value)] = value, ctypes.create_string_buffer(packed)
            words.append(ctypes.addressof(records[id(value)][1]))
    return layout.pack(*words)


@cache
def _layout(annotated: Any) -> tuple[struct.Struct, list[Any], list[type | None]]:
    hints = list(members(annotated).values())
    formats = "".join(_WORD_FORMATS.get(hint, _ADDRESS_FORMAT) for hint in hints)
    return struct.Struct(formats), hints, [ELEMENTS.get(hint) for hint in hints]
