# SPDX-License-Identifier: GPL-3.0-or-later
"""The jobs that are timed in two builds. `python -m benchmarks.jobs` serves them on a pipe.

The samples come from the caller, so both builds decode the same ones. A job uses only names that
every release has, and gives for each frame the messages that it found.
"""

import os
import pickle
import sys
import time
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, ura

Found = list[set[bytes]]


def as_sets(results: Any) -> Found:
    return [{bytes(each.bits) for each in result} for result in results]


def decode(samples: Any, code: ura.code, **options: Any) -> tuple[float, Found]:
    start = time.perf_counter()
    results = code.decode_batch(samples, **options)
    return time.perf_counter() - start, as_sets(results)


def preset(samples: Any, name: str, **options: Any) -> tuple[float, Found]:
    return decode(samples, ura.preset(name), **options)


def chirrup(samples: Any, **options: Any) -> tuple[float, Found]:
    return decode(samples, ura.chirrup_code(), **options)


def designed(samples: Any, design: tuple[Any, ...], **options: Any) -> tuple[float, Found]:
    return decode(samples, ura.design(*design), **options)


def receiver(samples: Any, name: str) -> tuple[float, Found]:
    """From a radio's samples to PDUs. The whole stream counts as one frame."""
    graph, block, store = gr.top_block(), ura.receiver(name), blocks.message_debug()
    graph.connect(blocks.vector_source_c(samples), block)
    graph.msg_connect(block, "pdus", store, "store")
    start = time.perf_counter()
    graph.run()
    seconds = time.perf_counter() - start
    pdus = (pmt.cdr(store.get_message(i)) for i in range(store.num_messages()))
    return seconds, [{bytes(np.unpackbits(np.uint8(pmt.u8vector_elements(p)))) for p in pdus}]


def air(samples: Any, name: str) -> tuple[float, Found]:
    """Each period alone, through the synchroniser and the decoder. It needs release 0.2."""
    code, found, start = ura.preset(name), [], time.perf_counter()
    for period in samples:
        results = code.decode_batch(
            ura.synchronise(code, period)[:1], max_delay=code.delay_tolerance
        )
        found.append(set().union(*as_sets(results)))
    return time.perf_counter() - start, found


def prach(samples: Any, cell: tuple[int, int] | None = None) -> tuple[float, Found]:
    """A preamble's message is its root and the millisecond in which it starts."""
    start = time.perf_counter()
    found = ura.detect_prach(samples, frequency_offset=0, cell=cell and ura.prach_cell(*cell))
    seconds = time.perf_counter() - start
    return seconds, [{f"{each.root} {round(each.start * 1e3)}".encode() for each in found}]


def serve() -> None:
    """Reads a job's name, samples and options, and then runs it each time that None comes."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # GNU Radio logs to standard output.
    gr.logging().set_default_level(gr.log_levels.err)
    while sys.stdin.buffer.peek():
        if request := pickle.load(sys.stdin.buffer):
            name, samples, options = request
            continue
        pickle.dump(globals()[name](samples, **options), answers)
        answers.flush()


if __name__ == "__main__":
    serve()
