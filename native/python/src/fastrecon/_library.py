"""Loads the widest libfastrecon that the processor runs, and turns its statuses into exceptions."""
import functools
import os
import platform
from collections.abc import Callable, Iterable, Sequence
from ctypes import CDLL, Array, c_char_p, c_double, c_int32, c_size_t, create_string_buffer
from pathlib import Path
from typing import Any

from . import _abi

OVERRIDE = "FASTRECON_LIBRARY"
WIDEST_FIRST = ("neon",) if platform.machine() == "aarch64" else ("avx512", "avx2")


class FastReconError(Exception):
    """The base of this package's errors."""


class InputError(FastReconError, ValueError):
    """The data, the model, the plant or an option cannot be used."""


class LibraryError(FastReconError, RuntimeError):
    """libfastrecon cannot be loaded or cannot run in this process."""


def bind(path: Path) -> CDLL:
    try:
        bound = CDLL(str(path))
        bound.fastrecon_version.restype = bound.fastrecon_last_error.restype = c_char_p
        for name, parameters in _abi.PARAMETERS.items():
            getattr(bound, name).argtypes = parameters
    except (OSError, AttributeError) as error:
        raise LibraryError(f"Cannot load libfastrecon on {platform.system()} {platform.machine()}: {error}") from error
    return bound


@functools.cache
def library() -> CDLL:
    """Each build checks the processor itself before it starts, so trying one is safe."""
    chosen = os.environ.get(OVERRIDE)
    for path in [Path(chosen)] if chosen else [Path(__file__).parent / "lib" / name / "libfastrecon.so" for name in WIDEST_FIRST]:
        candidate = bind(path)
        if candidate.fastrecon_vector_bits(c_int32()) == _abi.OK:
            return candidate
    raise LibraryError(candidate.fastrecon_last_error().decode())


def check(status: int) -> None:
    if status != _abi.OK:
        kinds = {_abi.ERROR_ARGUMENT: InputError, _abi.ERROR_INPUT: InputError, _abi.ERROR_MEMORY: MemoryError}
        raise kinds.get(status, LibraryError)(library().fastrecon_last_error().decode())


def strings(texts: Iterable[str]) -> "Array[c_char_p]":
    encoded = [text.encode() for text in texts]
    if any(b"\0" in text for text in encoded):
        raise InputError("A name or a formula holds a NUL character.")
    return (c_char_p * len(encoded))(*encoded)


def decoded(texts: Any, count: int) -> tuple[str, ...]:
    return tuple(text.decode() for text in texts[:count])


def doubles(*values: float | None) -> "Array[c_double] | None":
    """For a field that is NULL unless it is given."""
    given = [value for value in values if value is not None]
    return (c_double * len(given))(*given) if len(given) == len(values) else None


def written(write: Callable[[Any, int, c_size_t], int]) -> bytes:
    """The bytes of a function that takes a buffer, its capacity and a length."""
    length = c_size_t()
    check(write(None, 0, length))
    buffer = create_string_buffer(length.value)
    check(write(buffer, length.value, length))
    return buffer.raw


def choice(method: str, methods: Sequence[str]) -> int:
    if method not in methods:
        raise InputError(f"{method!r} is not a method. The choices are {', '.join(methods)}.")
    return methods.index(method)


def positive(name: str, value: float | None) -> Any:
    """The library reads 0 as the default, so a 0 from the user must not reach it."""
    if value is not None and not value > 0:
        raise InputError(f"{name} must be above 0, not {value}.")
    return value or 0


def version() -> str:
    """The engine's version."""
    return str(library().fastrecon_version().decode())


def vector_bits() -> int:
    """The width of the vectors that the kernels run at."""
    bits = c_int32()
    check(library().fastrecon_vector_bits(bits))
    return bits.value
