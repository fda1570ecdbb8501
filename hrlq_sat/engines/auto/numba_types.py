"""How numba sees the kernels' annotations. Only the compiler's process imports this."""

from collections.abc import Callable
from typing import Any, get_type_hints

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from hrlq_sat.engines.auto.kernels.arrays import Floats, Indices, Ints

_WORD = ir.IntType(64)
_PLAIN: dict[Any, Any] = {
    int: types.int64,
    float: types.float64,
    Indices: types.CPointer(types.int32),
    Ints: types.CPointer(types.int64),
    Floats: types.CPointer(types.float64),
}


class _Record(types.Type):  # type: ignore[misc]
    """A NamedTuple as a pointer to its fields, one word each.

    numba's own tuples are copied field by field at every call, which is very slow to compile.
    """

    def __init__(self, hint: type) -> None:
        self.members = {name: _PLAIN[member] for name, member in get_type_hints(hint).items()}
        super().__init__(hint.__name__)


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
    hints = [hint for name, hint in get_type_hints(kernel).items() if name != "return"]
    return tuple(_PLAIN[hint] if hint in _PLAIN else _Record(hint) for hint in hints)
