"""The compiled forms of `vectors`, as LLVM's own. Only the compiler's process imports this."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from hrlq_sat.engines.auto.native import vectors
from hrlq_sat.engines.auto.native.vectors import WIDTH

_SINGLES, _INDICES = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)
_ALIGNMENT = 4


class _Packed(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.machine_type = ir.VectorType(element, WIDTH)
        super().__init__(f"packed {element}")


class _PackedModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, packed: _Packed) -> None:
        super().__init__(manager, packed, packed.machine_type)


register_model(_Packed)(_PackedModel)
VECTOR, MASK = _Packed(ir.FloatType()), _Packed(ir.IntType(1))


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(_INDICES, order))


def _operand(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    if wanted != VECTOR or kind == VECTOR:
        return value
    single = context.cast(builder, value, kind, types.float32)
    vector = builder.insert_element(ir.Constant(_SINGLES, None), single, ir.IntType(32)(0))
    return _shuffled(builder, vector, [0] * WIDTH)


def _define(function: Any, result: Any, wanted: tuple[Any, ...], emit: Callable[..., Any]) -> None:
    """`emit` gets a builder and the operands. A number may stand for a vector that is wanted."""

    def typed(*kinds: Any) -> Any:
        kinds = kinds[: len(wanted)]
        fit = (
            kind == want or (isinstance(kind, types.Number) and want in (VECTOR, types.int64))
            for kind, want in zip(kinds, wanted, strict=True)
        )
        is_ours = function.__module__ == vectors.__name__ or {VECTOR, MASK} & set(kinds)
        return result if is_ours and all(fit) else None

    def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = zip(values, signature.args, wanted, strict=True)
        value = emit(builder, *(_operand(context, builder, *operand) for operand in operands))
        return context.get_dummy_value() if result == types.none else value

    type_callable(function)(lambda _: lambda a, b=None, c=None: typed(a, b, c))
    if function.__module__ == vectors.__name__:
        lower_builtin(function, types.VarArg(types.Any))(lowered)
    else:
        for kinds in (_Packed, _Packed), (_Packed, types.Number), (types.Number, _Packed):
            lower_builtin(function, *kinds)(lowered)


def _address(builder: Any, array: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(array, [at], inbounds=True), _SINGLES.as_pointer())


def _load(builder: Any, array: Any, at: Any) -> Any:
    return builder.load(_address(builder, array, at), align=_ALIGNMENT, typ=_SINGLES)


def _store(builder: Any, array: Any, at: Any, vector: Any) -> None:
    # Unfenced, LLVM turns "store the lesser of it and what is there" into a masked store. Without
    # AVX-512, that makes the whole engine three times slower on an AMD Zen 3.
    kind = ir.FunctionType(_SINGLES, [_SINGLES])
    fence = builder.module.declare_intrinsic(f"llvm.arithmetic.fence.v{WIDTH}f32", fnty=kind)
    builder.store(builder.call(fence, [vector]), _address(builder, array, at), align=_ALIGNMENT)


def _total(builder: Any, vector: Any) -> Any:
    half = WIDTH
    while half := half // 2:
        order = [(lane + half) % WIDTH for lane in range(WIDTH)]
        vector = builder.fadd(vector, _shuffled(builder, vector, order))
    return builder.fpext(builder.extract_element(vector, ir.IntType(32)(0)), ir.DoubleType())


def _comparing(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


def _choosing(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b)


_ARRAY, _TWO = types.CPointer(types.float32), (VECTOR, VECTOR)
for _definition in (
    (vectors.load, VECTOR, (_ARRAY, types.int64), _load),
    (vectors.store, types.none, (_ARRAY, types.int64, VECTOR), _store),
    (vectors.spread, VECTOR, (VECTOR,), lambda _, vector: vector),
    (vectors.where, VECTOR, (MASK, *_TWO), ir.IRBuilder.select),
    (vectors.lesser, VECTOR, _TWO, _choosing("<")),
    (vectors.greater, VECTOR, _TWO, _choosing(">")),
    (vectors.total, types.float64, (VECTOR,), _total),
    (operator.add, VECTOR, _TWO, ir.IRBuilder.fadd),
    (operator.sub, VECTOR, _TWO, ir.IRBuilder.fsub),
    (operator.mul, VECTOR, _TWO, ir.IRBuilder.fmul),
    (operator.truediv, VECTOR, _TWO, ir.IRBuilder.fdiv),
    (operator.lt, MASK, _TWO, _comparing("<")),
    (operator.le, MASK, _TWO, _comparing("<=")),
    (operator.gt, MASK, _TWO, _comparing(">")),
    (operator.eq, MASK, _TWO, _comparing("==")),
    (operator.and_, MASK, (MASK, MASK), ir.IRBuilder.and_),
    (operator.or_, MASK, (MASK, MASK), ir.IRBuilder.or_),
):
    _define(*_definition)
