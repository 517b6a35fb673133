"""Python values as C takes them, and back. Whatever C could misread is refused here."""

from __future__ import annotations

import dataclasses
import operator
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._native import ffi

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Array: TypeAlias = NDArray[np.float64]
PathLike: TypeAlias = str | os.PathLike[str]

_T = TypeVar("_T")
_Record = TypeVar("_Record", bound="DataclassInstance")


def to_array(value: Any, name: str, shape: tuple[int, ...] | None = None) -> Array:
    """Real numbers of any type and stride, as contiguous, aligned doubles."""
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        real = array.dtype.kind in "biuf" or (
            array.dtype.kind == "O" and all(hasattr(item, "__float__") for item in array.flat)
        )
        if real:
            array = np.require(array, np.float64, ["C", "A"])
    except (TypeError, ValueError) as cause:
        raise InputError(f"{name} must be an array of real numbers: {cause}") from None
    if not real or np.ma.is_masked(value):
        raise InputError(f"{name} must hold real numbers only, not {value!r:.80}")
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    return array


def to_vector(value: Any, name: str) -> Array:
    array = to_array(value, name)
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} must be a list of one or more numbers, not shape {array.shape}")
    return array


def to_count(value: Any, name: str, least: int = 1, most: int = 2**63 - 1) -> int:
    """A whole number, which may be written as 1e6."""
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    if not hasattr(whole, "__index__") or not least <= whole <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return operator.index(whole)


def pointer(array: Array) -> Any:
    """The array's own memory, which the result keeps alive."""
    return ffi.from_buffer("double[]", array)


def view(address: Any, *shape: int) -> Array:
    """C's memory as an array, which must not outlive it."""
    size = 8
    for length in shape:
        size *= length
    return np.frombuffer(ffi.buffer(address, size), np.float64).reshape(shape)


def c_string(text: PathLike | None) -> Any:
    if text is None:
        return ffi.NULL
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise InputError(f"{text!r} holds a null character")
    return ffi.new("char[]", encoded)


def to_text(address: Any) -> str:
    return str(ffi.string(address).decode(errors="replace"))


def optional_text(address: Any) -> str | None:
    return to_text(address) if address else None


def choose(name: str, word: Any, choices: Mapping[Any, _T]) -> _T:
    if word not in choices:
        known = ", ".join(repr(choice) for choice in choices if choice is not None)
        raise InputError(f"{name} must be one of {known}, not {word!r}")
    return choices[word]


def from_struct(kind: type[_Record], struct: Any, **given: Any) -> _Record:
    """The dataclass whose other fields are the struct's members of the same names."""
    for field in dataclasses.fields(kind):
        if field.name not in given:
            member = getattr(struct, field.name)
            given[field.name] = optional_text(member) if isinstance(member, ffi.CData) else member
    return kind(**given)
