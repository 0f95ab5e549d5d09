# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling whether a decoder that is written in Python has changed."""

import dis
import functools
import hashlib
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._native import code

PLAIN = (bool, int, float, complex, str, bytes, type(None), np.generic)


def digest(*objects: Any, module: str | None = None) -> str:
    """Eight hex digits that follow the objects' code, their attributes, and the values they use.

    It enters functions, classes and their objects only within `module`, since a library's have
    their own releases.
    """
    hasher = hashlib.sha256()
    for part in _parts(objects, module, set()):
        hasher.update(repr(part).encode())
    return hasher.hexdigest()[:8]


def _parts(each: Any, module: str | None, seen: set[int]) -> Iterator[Any]:
    if isinstance(each, PLAIN):
        yield each
    elif isinstance(each, np.ndarray):
        yield each.shape, hashlib.sha256(b"" if each.dtype.hasobject else each.tobytes()).digest()
    elif isinstance(each, set | frozenset):
        yield sorted(map(repr, each))
    elif isinstance(each, code) and "parameters" in vars(type(each)):
        yield repr(each), each.decoder_revision
    elif type(each).__module__.startswith(code.__module__) and "parameters" in vars(type(each)):
        yield repr(each)  # A part from ura.coding, or a PRACH cell.
    elif isinstance(each, tuple | types.CodeType) or id(each) not in seen:
        # Tuples are made along the way, so their ids come round again.
        if not isinstance(each, tuple):
            seen.add(id(each))
        for inner in _contents(each, module):
            yield from _parts(inner, module, seen)


def _contents(each: Any, module: str | None) -> tuple[Any, ...]:
    if isinstance(each, tuple | list):
        return tuple(each)
    if isinstance(each, dict):
        return tuple(each.items())
    if isinstance(each, types.CodeType):
        return each.co_code, each.co_names, each.co_consts
    if isinstance(each, functools.partial):
        return each.func, each.args, each.keywords
    if isinstance(each, types.MethodType):
        return each.__func__, each.__self__
    if isinstance(each, property | functools.cached_property):
        return (each.fget if isinstance(each, property) else each.func,)
    # A decorator's, as of a cache, a static method or a class method.
    inner = (each.__wrapped__,) if callable(each) and hasattr(each, "__wrapped__") else ()
    if isinstance(each, classmethod):
        return (each.__func__,)
    if getattr(each, "__module__", None) != module:
        return (*inner, vars(each).get("revision")) if isinstance(each, type) else inner
    if isinstance(each, types.FunctionType):
        outside = (each.__globals__.get(name) for name in _globals_in(each.__code__))
        return each.__code__, each.__defaults__, each.__kwdefaults__, *_captured(each), *outside
    if isinstance(each, type):
        own = vars(each).items()
        return *each.__bases__, *(v for name, v in own if callable(v) or not name.startswith("__"))
    return type(each), *inner, *getattr(each, "__dict__", {}).items()


def _globals_in(body: types.CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(body) if step.opname == "LOAD_GLOBAL")
    for inner in body.co_consts:
        if isinstance(inner, types.CodeType):
            yield from _globals_in(inner)


def _captured(function: types.FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # It has no value yet.
            yield None


def revision_of(decoder: Any) -> str:
    """A `revision` that it or its own class sets, and otherwise a digest."""
    for holder in (decoder, type(decoder)):
        if (own := getattr(holder, "__dict__", {}).get("revision")) is not None:
            return str(own)
    inner = decoder.func if isinstance(decoder, functools.partial) else decoder
    return digest(decoder, module=getattr(inner, "__module__", None))
