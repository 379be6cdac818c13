"""Frozen pydantic models that hold arrays."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator, ValidationError

from qvrp.problem.arrays import Bools, Floats, Ints
from qvrp.runtime.errors import InputError

# The arrays made here, by id. Nobody can change one, so models share it in place of a copy.
_made: WeakValueDictionary[int, NDArray[Any]] = WeakValueDictionary()
_WORTH_SHARING = 10_000  # entries


def _read_only(dtype: type, none: float | None = None) -> Callable[[Any], NDArray[Any]]:
    def convert(value: Any) -> NDArray[Any]:
        if (own := _made.get(id(value))) is not None and own.dtype == dtype:
            return own
        if isinstance(value, np.ndarray) and value.dtype.kind in "cmM":
            raise ValueError(f"must hold plain numbers, not {value.dtype}; give times in minutes")
        if hasattr(value, "mask") and hasattr(value, "filled") and np.any(value.mask):
            raise ValueError("has masked entries; fill them, with inf to forbid an arc")
        try:
            array: NDArray[Any] = np.array(value, dtype=dtype, order="C")
            if none is not None and np.isnan(array).any():  # which is what None turns into
                array[np.equal(np.array(value, dtype=object), np.array(None))] = none
        except (TypeError, ValueError, OverflowError):
            raise ValueError("must hold numbers only, in rows of equal length") from None
        array.flags.writeable = False
        if array.size >= _WORTH_SHARING:
            _made[id(array)] = array
        return array

    return convert


def with_nulls(array: Floats) -> Any:
    endless = array == np.inf
    return (np.where(endless, np.array(None), array) if endless.any() else array).tolist()


_AS_LISTS = PlainSerializer(lambda array: array.tolist(), when_used="json")
FloatField = Annotated[Floats, PlainValidator(_read_only(np.float64)), _AS_LISTS]
IntField = Annotated[Ints, PlainValidator(_read_only(np.int64)), _AS_LISTS]
BoolField = Annotated[Bools, PlainValidator(_read_only(np.bool_)), _AS_LISTS]

#: Floats among which None stands for infinity, as it does in JSON.
open_array = _read_only(np.float64, np.inf)
OpenField = Annotated[
    Floats, PlainValidator(open_array), PlainSerializer(with_nulls, when_used="json")
]


class ArrayModel(BaseModel):
    """A frozen model whose array fields are read-only copies and compare by value.

    Every way to copy it with changes validates afresh, so nothing cached can outlive its source.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(mine, theirs)
            if isinstance(mine, np.ndarray) or isinstance(theirs, np.ndarray)
            else mine == theirs
            for mine, theirs in zip(self._fields().values(), other._fields().values(), strict=True)
        )

    def __hash__(self) -> int:
        return hash(tuple(self._fields().values()))

    def replace(self, **changes: Any) -> Self:
        """A validated copy with other values for some fields."""
        return type(self)(**(self._fields() | changes))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        return self.replace(**update or {})

    def copy(self, *, update: Mapping[str, Any] | None = None, **_: Any) -> Self:
        return self.replace(**update or {})

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return self.replace()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).model_validate, (self._fields(),)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """Pickles of the first release hold cached values, and lack the newer fields."""
        known = type(self).model_fields
        type(self).__init__(self, **{k: v for k, v in state["__dict__"].items() if k in known})

    def _fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in type(self).model_fields}


class CheckedModel(ArrayModel):
    """One that users build, and that answers bad fields with an ``InputError``."""

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError(explain(error)) from None


def explain(error: ValidationError) -> str:
    """Pydantic's first complaint as one plain sentence."""
    first = error.errors()[0]
    message = first["msg"].removeprefix("Value error, ")
    place = ".".join(map(str, first["loc"]))
    return f"{place}: {message}" if place else message
