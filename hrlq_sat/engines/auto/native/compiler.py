"""Compile a module of kernels with numba into an object file that needs no numba to run.

Importing numba and opening its own cache takes longer than most solves, so this runs once, in a
process of its own. It leans on two of numba's internals, `_nrt` and `get_call_template`, which is
why numba's version is bounded. To see a kernel's errors in full, run this module with `python -m`.
"""

import functools
import os
import sys
from collections.abc import Callable
from types import FunctionType, NoneType
from typing import Any

from hrlq_sat.engines.auto.native import cache
from hrlq_sat.engines.auto.native.machine import symbol, target_machine
from hrlq_sat.engines.auto.native.signatures import result_type
from hrlq_sat.engines.auto.native.symbols import PROVIDED, undefined_symbols
from hrlq_sat.engines.auto.native.units import Unit, all_units, is_kernel_module
from hrlq_sat.support.errors import EngineError

_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def compile_into_cache(*names: str) -> None:
    """Compile the named units, or all. This rebinds their functions: give it its own process."""
    units = [unit for unit in all_units() if unit.name in names or not names]
    # A fingerprint must be taken before the functions are rebound.
    for unit in [unit for unit in units if cache.read(unit) is None]:
        with cache.lock(unit):
            if cache.read(unit) is None:
                cache.write(unit, _object_code(unit))


def _object_code(unit: Unit) -> bytes:
    # One optimisation at the end is much quicker than numba's, which repeats for every caller.
    os.environ.update(NUMBA_OPT="0", NUMBA_DISABLE_JIT="0", NUMBA_BOUNDSCHECK="0")
    import llvmlite.binding as llvm
    import numba

    from hrlq_sat.engines.auto.native.numba_types import argument_types

    compiled = _jitted(numba)
    machine = target_machine()
    linked = llvm.parse_assembly("")
    for kernel in unit.entry_points:
        returns = result_type(kernel)
        arguments = numba.types.Tuple(argument_types(kernel))
        result = numba.float64 if returns is float else numba.int64
        signature = result(numba.types.CPointer(arguments))
        function = numba.cfunc(signature, **_OPTIONS)(_unpacking(compiled[kernel], returns))
        module = llvm.parse_assembly(function.inspect_llvm())
        module.get_function(function.native_name).name = symbol(kernel)
        linked.link_in(module)
    # Only now, so that what several entry points call has been merged, and is optimised once.
    entry_points = set(map(symbol, unit.entry_points))
    for definition in (*linked.functions, *linked.global_variables):
        if not definition.is_declaration and definition.name not in entry_points:
            definition.linkage = "internal"
    linked.triple, linked.data_layout = machine.triple, str(machine.target_data)
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(linked, builder)
    return self_contained_code(linked, machine, unit.name)


def self_contained_code(module: Any, machine: Any, name: str) -> bytes:
    """The module's object file. A symbol that the loader lacks would end its process."""
    declared = {f.name for f in module.functions if f.is_declaration}
    code = bytes(machine.emit_object(module))
    # Only the finished code shows the calls that code generation has added.
    if (needed := undefined_symbols(code)) is None:
        needed = {function for function in declared if not function.startswith("llvm.")}
    if foreign := sorted(needed - PROVIDED.keys()):
        raise EngineError(f"the kernels of {name} need outside symbols: {foreign}")
    return code


@functools.cache
def _jitted(numba: Any) -> dict[Any, Any]:
    """Replace every loaded kernel, wherever it is named, by its numba form."""
    compiled: dict[Any, Any] = {}
    for name, module in list(sys.modules.items()):
        if is_kernel_module(name):
            for attribute, value in list(vars(module).items()):
                if isinstance(value, FunctionType) and is_kernel_module(value.__module__):
                    if value not in compiled:
                        compiled[value] = _with_signature(numba, value)
                    setattr(module, attribute, compiled[value])
    return compiled


def _with_signature(numba: Any, kernel: FunctionType) -> Any:
    """A dispatcher that compiles once, for the annotated types, whatever a caller passes."""
    from hrlq_sat.engines.auto.native.numba_types import argument_types

    dispatcher = numba.njit(kernel, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
    template_for = dispatcher.get_call_template

    def annotated_template(arguments: Any, keywords: Any) -> Any:
        template, python_signature, *_ = template_for(argument_types(kernel), keywords)
        return template, python_signature, arguments, keywords

    dispatcher.get_call_template = annotated_template
    return dispatcher


def _unpacking(kernel: Any, returns: type) -> Callable[[Any], Any]:
    def call_for_value(arguments: Any) -> Any:
        return kernel(*arguments[0])

    def call_for_effect(arguments: Any) -> Any:
        kernel(*arguments[0])
        return 0

    return call_for_effect if returns is NoneType else call_for_value


if __name__ == "__main__":
    compile_into_cache(*sys.argv[1:])
