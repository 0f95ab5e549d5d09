# SPDX-License-Identifier: GPL-3.0-or-later
"""What every kind of recording comes down to: SigMF's metadata, and bytes."""

import json
import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

from ..support.numbers import plain
from ..support.optional import need
from ..support.text_files import decode_text

# Room for a million annotations. Parsing takes several times the file's size in memory.
MOST_METADATA_BYTES = 1 << 28

Fields = dict[str, Any]


@dataclass
class dataset:
    """The metadata of a recording, and the way to its samples.

    Attributes:
        open: gives an object whose read1() returns the bytes, from the first.
        size: their number, or None if only reading will tell.
        damage: what is already known to be wrong with them.
    """

    open: Callable[[], AbstractContextManager[Any]]
    size: int | None
    fields: Fields
    captures: list[Fields] = field(default_factory=list)
    damage: str | None = None


def parse_metadata(data: bytes) -> tuple[Fields, list[Fields]]:
    """The global object and the captures of a .sigmf-meta file."""
    if len(data) > MOST_METADATA_BYTES:
        raise ValueError(f"its metadata is larger than {MOST_METADATA_BYTES >> 20} MiB")
    if not data.strip():
        raise ValueError("its metadata is empty")
    try:
        metadata = json.loads(decode_text(data))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"its metadata is not JSON ({error})") from None
    if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
        raise ValueError('its metadata has no "global" object')
    captures = metadata.get("captures", [])
    if not isinstance(captures, list) or not all(isinstance(each, dict) for each in captures):
        raise ValueError('its "captures" must be a list of objects')
    # Annotations are not used, and may be many.
    handle = need("sigmf", "SigMF recordings").SigMFFile(
        metadata={"global": metadata["global"], "captures": captures, "annotations": []}
    )
    return handle.get_global_info(), handle.get_captures()


def data_name(fields: Fields, metadata_name: str) -> str:
    """The name of the file of samples, which lies in the same folder as its metadata."""
    if not (name := fields.get("core:dataset")):
        return metadata_name.removesuffix("-meta") + "-data"
    if not isinstance(name, str) or "/" in name or not name.isprintable():
        raise ValueError(f"its core:dataset must name a file in the same folder, not {name!r}")
    return name


def number(fields: Fields, name: str, default: Any, low: float, high: float = math.inf) -> Any:
    """A field that must be a number within a range if it is there, and whole if `default` is."""
    value = plain(fields.get(name))
    if value is None:
        return default
    if type(value) not in (int, float) or not low <= value <= high or value == math.inf:
        raise ValueError(f"its {name} must be a number from {low:g} to {high:g}, not {value!r}")
    if isinstance(default, int) and value != int(value):
        raise ValueError(f"its {name} must be a whole number, not {value!r}")
    return int(value) if isinstance(default, int) else value
