"""Named state that Python and compiled code share.

Numba copies a named tuple of arrays, word by word, into every call, and unpacks it afresh on each call from
Python. A :class:`State` is passed as one pointer instead, to a header that holds each array's address and
shape, and each number itself.
"""

from functools import partial
from typing import Annotated, Any, ClassVar, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numba.mviewbuf import memoryview_get_buffer  # array.ctypes.data, in an eighth of the time
from numpy.typing import NDArray

_rows = partial(types.Array, ndim=2, layout="C", readonly=True)

Points = Annotated[NDArray[np.float64], _rows(types.float64)]
Floats = Annotated[NDArray[np.float64], types.float64[::1]]
FloatTable = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Ints = Annotated[NDArray[np.int64], types.int64[::1]]
IntTable = Annotated[NDArray[np.int64], types.int64[:, ::1]]
Codes = Annotated[NDArray[np.uint16], types.uint16[:, ::1]]
Int16Table = Annotated[NDArray[np.int16], types.int16[:, ::1]]
Int32Table = Annotated[NDArray[np.int32], types.int32[:, ::1]]
ShortInts = Annotated[NDArray[np.int32], types.int32[::1]]
SmallInts = Annotated[NDArray[np.int8], types.int8[::1]]
Bytes = Annotated[NDArray[np.uint8], types.uint8[::1]]
Singles = Annotated[NDArray[np.float32], types.float32[::1]]
SingleTable = Annotated[NDArray[np.float32], types.float32[:, ::1]]
FloatCube = Annotated[NDArray[np.float64], types.float64[:, :, ::1]]
# A kernel is compiled for each type of such an argument. The first is the usual one.
AnyPoints = Annotated[NDArray[Any], _rows(types.float64), _rows(types.float32)]
Bits = Annotated[NDArray[Any], _rows(types.uint64), _rows(types.uint32)]

_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_WORDS = 3  # a field's share of the header: a number, or an address and up to two lengths
_WORD = ir.IntType(64)


def zeroed(names: str, length: int, dtype: type = np.int64) -> dict[str, np.ndarray]:
    """An array of zeros for each of the fields that ``names`` lists."""
    return dict(zip(names.split(), np.zeros((len(names.split()), length), dtype), strict=True))


def compiled_types(hint: Any) -> tuple[Any, ...]:
    """Those that an annotation stands for: a number, an array above, a State, or a named tuple of these."""
    if hasattr(hint, "__metadata__"):
        return tuple(hint.__metadata__)
    if hasattr(hint, "_fields"):
        members = [compiled_types(each)[0] for each in get_type_hints(hint, include_extras=True).values()]
        return (types.BaseTuple.from_types(members, hint),)
    return (_NUMBERS.get(hint) or hint._numba_type_,)


class _StateType(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"{name}({', '.join(f'{field}: {kind}' for field, kind in fields.items())})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.name.partition("(")[0], ()


class State:
    """Subclass it, and annotate each field as ``int``, ``float`` or one of the array types above.

    Compiled code may write numbers and the elements of arrays. Only Python may replace an array.
    """

    _numba_type_: ClassVar[_StateType]
    _layout: ClassVar[dict[str, tuple[int, Any, int]]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields = {name: compiled_types(hint)[0] for name, hint in hints.items() if name[0] != "_"}
        cls._numba_type_ = _StateType(cls.__name__, fields)
        cls._layout = {
            name: (_WORDS * place, np.dtype(str(getattr(kind, "dtype", kind))), getattr(kind, "ndim", 0))
            for place, (name, kind) in enumerate(fields.items())
        }

    def __init__(self, **values: Any) -> None:
        """Numbers that are not given start at zero, and arrays that are not given are empty."""
        header = np.zeros(_WORDS * len(self._layout), np.int64)
        words = {"i": header.data, "f": header.view(np.float64).data}
        vars(self).update(_words=words, _address=memoryview_get_buffer(header))
        self.update(values)

    def __setattr__(self, name: str, value: Any) -> None:
        self.update({name: value})

    def update(self, values: dict[str, Any]) -> None:
        layout, arrays, words = self._layout, self.__dict__, self._words["i"]
        for name, value in values.items():
            word, dtype, ndim = layout[name]
            if ndim == 0:
                self._words[dtype.kind][word] = value
                continue
            shape = value.shape
            if value.dtype != dtype or len(shape) != ndim or not value.flags.c_contiguous:
                raise TypeError(f"{name} must be a C-ordered array of {dtype} with {ndim} dimensions.")
            arrays[name] = value
            words[word] = memoryview_get_buffer(value, True)
            words[word + 1], words[word + 2] = shape[0], shape[-1]

    def __getattr__(self, name: str) -> Any:
        if name not in self._layout:
            raise AttributeError(name)
        word, dtype, ndim = self._layout[name]
        return np.empty((0,) * ndim, dtype) if ndim else self._words[dtype.kind][word]


@register_model(_StateType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, state_type: _StateType) -> None:
        super().__init__(manager, state_type, _WORD.as_pointer())


@unbox(_StateType)
def _unbox(state_type: _StateType, state: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(state, "_address")
    header = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(header)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _StateType

    def generic_resolve(self, state_type: _StateType, name: str) -> Any:  # type: ignore[override]
        return state_type.fields.get(name)


def _slot(builder: Any, state_type: _StateType, header: Any, name: str, kind: Any, word: int = 0) -> Any:
    place = _WORDS * list(state_type.fields).index(name) + word
    return builder.bitcast(builder.gep(header, [_WORD(place)]), kind.as_pointer())


@lower_getattr_generic(_StateType)
def _read(context: Any, builder: Any, state_type: _StateType, header: Any, name: str) -> Any:
    kind = state_type.fields[name]
    if not isinstance(kind, types.Array):
        return builder.load(_slot(builder, state_type, header, name, context.get_value_type(kind)))
    array = context.make_array(kind)(context, builder)
    data, *shape = words = [
        builder.load(_slot(builder, state_type, header, name, _WORD if word else array.data.type, word))
        for word in range(1 + kind.ndim)
    ]
    for word in words:  # No kernel replaces an array, so these loads may leave their loops.
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
    item = _WORD(kind.dtype.bitwidth // 8)
    strides = [*(builder.mul(length, item) for length in shape[1:]), item]
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=item, meminfo=None)
    return array._getvalue()


@lower_setattr_generic(_StateType)
def _write(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    state_type, given = signature.args
    kind = state_type.fields[name]
    if isinstance(kind, types.Array):
        raise TypeError(f"Compiled code cannot replace the array {name}.")
    value = context.cast(builder, args[1], given, kind)
    builder.store(value, _slot(builder, state_type, args[0], name, value.type))
