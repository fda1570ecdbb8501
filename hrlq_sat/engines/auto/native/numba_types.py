"""How numba sees the kernels' annotations. Only the compiler's process imports this."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from hrlq_sat.engines.auto.native.numba_vectors import VECTOR
from hrlq_sat.engines.auto.native.signatures import ELEMENTS, members
from hrlq_sat.engines.auto.native.vectors import Vector

_WORD = ir.IntType(64)
_PLAIN: dict[Any, Any] = {
    int: types.int64,
    bool: types.int64,
    float: types.float64,
    Vector: VECTOR,
    **{hint: types.CPointer(from_dtype(element)) for hint, element in ELEMENTS.items()},
}


class _Record(types.Type):  # type: ignore[misc]
    """A NamedTuple as a pointer to its fields, one word each.

    numba's own tuples are copied field by field at every call, which is very slow to compile.
    """

    def __init__(self, hint: type) -> None:
        self.members = {name: _numba_type(member) for name, member in members(hint).items()}
        super().__init__(f"{hint.__module__}.{hint.__name__}")


class _RecordModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, record: _Record) -> None:
        super().__init__(manager, record, _WORD.as_pointer())


class _RecordFields(AttributeTemplate):  # type: ignore[misc]
    key = _Record

    def generic_resolve(self, record: _Record, name: str) -> Any:
        return record.members.get(name)


def _read_field(context: Any, builder: Any, record: _Record, words: Any, name: str) -> Any:
    address = builder.gep(words, [_WORD(list(record.members).index(name))], inbounds=True)
    member = context.get_value_type(record.members[name])
    value = builder.load(builder.bitcast(address, member.as_pointer()))
    # Fields never change, so a store to an array is no reason to read one again.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


register_model(_Record)(_RecordModel)
infer_getattr(_RecordFields)
lower_getattr_generic(_Record)(_read_field)


def argument_types(kernel: Callable[..., Any]) -> tuple[Any, ...]:
    return tuple(map(_numba_type, members(kernel).values()))


def _numba_type(hint: Any) -> Any:
    return _PLAIN[hint] if hint in _PLAIN else _Record(hint)
