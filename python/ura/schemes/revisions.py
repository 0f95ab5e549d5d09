# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling whether a decoder that is written in Python has changed."""

import functools
import hashlib
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._native import code

PLAIN = (bool, int, float, complex, str, bytes, type(None), np.generic)


def digest(*objects: Any, module: str | None = None) -> str:
    """Eight hex digits that follow the objects' code, and the constants that it uses.

    It enters functions and classes only within `module`, since a library's have their own
    releases. Lists and dictionaries outside a function are left out, as it may be filling them.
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
    elif isinstance(each, frozenset):
        yield sorted(map(repr, each))
    elif isinstance(each, code) and "parameters" in vars(type(each)):
        yield repr(each), each.decoder_revision
    elif isinstance(each, tuple | types.CodeType) or id(each) not in seen:
        # Tuples are made along the way, so their ids come round again.
        if not isinstance(each, tuple):
            seen.add(id(each))
        for inner in _contents(each, module):
            yield from _parts(inner, module, seen)


def _contents(each: Any, module: str | None) -> tuple[Any, ...]:
    if isinstance(each, tuple):
        return each
    if isinstance(each, types.CodeType):
        return each.co_code, each.co_names, each.co_consts
    if isinstance(each, functools.partial):
        return each.func, each.args, *sorted(each.keywords.items())
    if isinstance(each, types.MethodType | staticmethod | classmethod):
        return (each.__func__,)
    if getattr(each, "__module__", None) != module:
        return ()
    if isinstance(each, types.FunctionType):
        outside = (each.__globals__.get(name) for name in _names(each.__code__))
        defaults = each.__defaults__, *sorted((each.__kwdefaults__ or {}).items())
        return each.__code__, *defaults, *_captured(each), *outside
    if isinstance(each, type):
        own = vars(each).items()
        return *each.__bases__, *(v for name, v in own if callable(v) or not name.startswith("__"))
    return (type(each),)


def _names(body: types.CodeType) -> Iterator[str]:
    yield from body.co_names
    for inner in body.co_consts:
        if isinstance(inner, types.CodeType):
            yield from _names(inner)


def _captured(function: types.FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # It has no value yet.
            yield None


def revision_of(decoder: Any) -> str:
    """Its own `revision` if it has one, and otherwise a digest of its code."""
    if (own := getattr(decoder, "revision", None)) is not None:
        return str(own)
    inner = decoder.func if isinstance(decoder, functools.partial) else decoder
    return digest(decoder, module=getattr(inner, "__module__", None))
