# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of recordings share."""

import contextlib
import json
import resource

import numpy as np
import pmt
from gnuradio import blocks, gr, ura
from helpers import finish


def metadata(rate=1e6, captures=({},), **fields):
    """Keywords such as core_offset name the fields. A capture's own are given without core:."""
    top = {"core:datatype": "cf32_le", "core:sample_rate": rate, "core:version": "1.2.0"}
    top |= {name.replace("_", ":", 1): value for name, value in fields.items()}
    captures = [
        {f"core:{name}": value for name, value in ({"sample_start": 0} | each).items()}
        for each in captures
    ]
    return json.dumps({"global": top, "captures": captures, "annotations": []}, ensure_ascii=False)


def write_pair(base, samples, *arguments, **fields):
    np.asarray(samples, "<c8").tofile(f"{base}.sigmf-data")
    base.with_suffix(".sigmf-meta").write_text(metadata(*arguments, **fields))
    return base


def samples_in(source, **options):
    """The first channel, of a recording or of a path."""
    file = source if isinstance(source, ura.recording) else ura.recording(source, **options)
    return np.hstack(list(file.blocks()))[0]


def played(source, **options):
    """What a recording_source gives, and its times by sample."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(ura.recording_source(source, **options), sink)
    finish(graph)
    times = {tag.offset: sum(pmt.to_python(tag.value)) for tag in sink.tags()}
    return np.array(sink.data(), "c8"), times


def json_lines(result):
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


@contextlib.contextmanager
def disk_that_holds(size):
    """Within this, no file can grow past the size."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
