# SPDX-License-Identifier: GPL-3.0-or-later
# Written from the bindings by tools/stubs.py, which `./run format` runs. Do not edit it.
# mypy: disable-error-code="override"
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

class crc:
    """
    A cyclic redundancy check of 0 to 32 bits, over any number of bits.

    Its register is preset to ones, and nothing is reflected or inverted. The polynomials of the widths
    6, 11, 16 and 24 are those of 3GPP TS 38.212.
    """

    def __eq__(self, arg0: Any, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __init__(self, width: int) -> None: ...
    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """
        The bits, followed by their CRC.
        """

    def passes(self, bits: ArrayLike) -> bool:
        """
        Whether the bits end with the CRC of those before.
        """

    @property
    def parameters(self) -> dict[str, Any]:
        """
        The arguments that make an equal one.
        """

    @property
    def width(self) -> int: ...

class polar_code:
    """
    A polar code with a CRC, and its list decoder.

    The length is a power of two up to 4096. The message and its CRC go into the bit channels that beta
    expansion ranks highest, with a beta of 1.17. There is no bit reversal.
    """

    def __eq__(self, arg0: Any, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __init__(self, length: int = 512, message_bits: int = 96, crc_bits: int = 16) -> None: ...
    def decode(self, llrs: ArrayLike, list_size: int = 32) -> NDArray[np.uint8] | None:
        """
        The likeliest message in the list that passes the CRC, or None.

        llrs: a log-likelihood ratio for each coded bit, at any scale. A positive one favours 0.
        list_size: a multiple of 16, up to 1024.
        """

    def encode(self, bits: ArrayLike) -> NDArray[Any]:
        """
        The codeword of one message.
        """

    @property
    def crc_bits(self) -> int: ...
    @property
    def length(self) -> int: ...
    @property
    def message_bits(self) -> int: ...
    @property
    def parameters(self) -> dict[str, Any]:
        """
        The arguments that make an equal one.
        """

class tree_code:
    """
    The tree code of coded compressed sensing.

    It splits a message into patches of patch_bits. Each patch ends with its entry of parity_bits, which
    are checks on all the message's bits so far. The first entry must be 0.
    """

    def __eq__(self, arg0: Any, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __init__(self, patch_bits: int, parity_bits: Sequence[int]) -> None: ...
    def decode(self, lists: Sequence[Any]) -> NDArray[Any]:
        """
        Every message that meets all the checks, given the rows that each patch may be.
        """

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """
        One row of bits for each patch.
        """

    @property
    def message_bits(self) -> int: ...
    @property
    def parameters(self) -> dict[str, Any]:
        """
        The arguments that make an equal one.
        """

class _listed_code:
    def decode(self, lists: Sequence[Iterable[Any]], effort: str = "normal") -> NDArray[Any]:
        """
        List recovery: the messages that the lists support, one in each row.

        lists: for each position, the symbols that it may hold. An empty list is an erasure.
        """

    def encode(self, bits: ArrayLike) -> NDArray[np.uint16]:
        """
        The symbols of one message.
        """

    @property
    def length(self) -> int:
        """
        In symbols.
        """

    @property
    def message_bits(self) -> int: ...
    @property
    def symbol_bits(self) -> int: ...

class reed_solomon(_listed_code):
    """
    A Reed-Solomon code over GF(2**symbol_bits).

    It is decoded by Guruswami and Sudan's method. With the length n, the dimension k and N symbols in
    all the lists, a message needs (n + k) / 2 of its symbols listed, and somewhat more than
    sqrt((k - 1) N) of them. A higher effort comes closer to that bound. So the code separates fewer
    than n / (k - 1) users, and decode() warns when the lists are too long.
    """

    def __eq__(self, arg0: Any, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __init__(self, message_bits: int, symbol_bits: int, length: int) -> None: ...
    @property
    def parameters(self) -> dict[str, Any]:
        """
        The arguments that make an equal one.
        """

class t_tree_code(_listed_code):
    """
    Andreev, Rybin and Frolov's t-tree code.

    Each symbol is a fixed linear function of the message's bits so far. A message is given if at most
    t of its symbols are missing from the lists.
    """

    def __eq__(self, arg0: Any, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __init__(self, message_bits: int, symbol_bits: int, length: int, t: int) -> None: ...
    @property
    def parameters(self) -> dict[str, Any]:
        """
        The arguments that make an equal one.
        """
