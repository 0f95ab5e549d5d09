# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of the air interface share."""

import json

import numpy as np
import pmt
from gnuradio import blocks, channels, gr, ura
from helpers import finish, gr_ura, noise

CODE = ura.preset()
PERIOD = ura.air_format(CODE).period
TEXTS = [f"dev {number:04d}".encode() for number in range(40)]


def through(samples, *chain):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(np.asarray(samples, "c8")), *chain, sink)
    finish(graph)
    return np.array(sink.data(), "c8")


def on_air(frames, code=CODE, payloads=TEXTS):
    """The samples of some periods, in each of which all the payloads are sent."""
    bits = np.unpackbits(np.array([list(each) for each in payloads], "u1"), axis=1)
    frame = code.encode(bits[:, : code.message_bits]).sum(axis=0)
    return through(np.tile(frame, frames), ura.air_transmitter(code))


def impair(samples, snr_db=20, carrier=0.0, ppm=0.0, taps=(1,), start=0, dc=0, scale=1):
    """Through GNU Radio's own channel model, after `start` samples of noise."""
    rms = np.sqrt(np.mean(abs(samples) ** 2))
    model = channels.channel_model(0, carrier, 1 + ppm * 1e-6, list(taps))
    y = through(np.concatenate([np.zeros(start), samples]), model)
    return ((y + rms * (dc + 10 ** (-snr_db / 20) * noise(len(y)))) * scale).astype("c8")


def time_tag(offset, seconds):
    value = pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(seconds % 1))
    return gr.python_to_tag(
        {"offset": offset, "key": pmt.intern("rx_time"), "value": value, "srcid": pmt.PMT_F}
    )


def heard(pdus):
    return [(fields["frame"], payload) for fields, payload in pdus]


def everything(frames, payloads=TEXTS):
    return [(frame, payload) for frame in frames for payload in sorted(payloads)]


def lines_of(output):
    return [
        (line["frame"], bytes.fromhex(line["message"]))
        for line in map(json.loads, output.splitlines())
    ]


def receive(*arguments):
    result = gr_ura("receive", *arguments)
    assert result.returncode == 0, result.stderr
    return lines_of(result.stdout)


def write_messages(path, payloads=TEXTS):
    path.write_text("".join(each.hex() + "\n" for each in payloads))
    return path


def fails_with(result, cause):
    return result.returncode == 1 and cause in result.stderr and result.stderr.count("\n") == 1
