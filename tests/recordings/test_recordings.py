# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings and message lists, mostly through the command line."""

import gzip
import json

import numpy as np
import pytest
import scipy.signal
import sigmf
from air_helpers import (
    CODE,
    PERIOD,
    TEXTS,
    everything,
    fails_with,
    lines_of,
    on_air,
    receive,
    time_tag,
    write_messages,
)
from gnuradio import blocks, gr, ura
from gnuradio.ura.link.message_list import read_messages
from helpers import finish, gr_ura, noise, outside_data


@pytest.fixture(scope="module")
def sent():
    return on_air(2)


def record(path, samples, tags=(), **options):
    samples = np.atleast_2d(samples)
    graph, sink = gr.top_block(), ura.recording_sink(path, channels=len(samples), **options)
    for channel, stream in enumerate(samples):
        graph.connect(blocks.vector_source_c(stream, tags=list(tags)), (sink, channel))
    finish(graph)
    return path


def edit(path, **fields):
    metadata = json.loads(path.read_text())
    metadata["global"] |= {name.replace("_", ":", 1): value for name, value in fields.items()}
    path.write_text(json.dumps(metadata))


def test_transmit_then_receive_needs_no_flags(tmp_path):
    payloads = [bytes([number]) * 16 for number in range(5)]
    command = [
        "transmit",
        "--messages",
        write_messages(tmp_path / "m", payloads),
        "--frames",
        2,
        "--preset",
        "long",
        "--rate",
        2e6,
        "--output",
        tmp_path / "a.b.sigmf-meta",
    ]
    assert gr_ura(*command).returncode == 0
    assert receive(tmp_path / "a.b") == everything([0, 1], payloads)
    assert fails_with(gr_ura(*command), "exists")
    assert gr_ura(*command, "--force").returncode == 0


@pytest.mark.parametrize("name", ["r.sigmf-meta", "r.sigmf"])
@pytest.mark.parametrize(
    ("datatype", "error"), [("cf32", 0), ("ci16", 1e-4), ("ci8", 0.01), ("cu8", 0.01)]
)
def test_we_and_the_sigmf_package_read_what_we_write(tmp_path, name, datatype, error):
    samples = 0.2 * noise((2, 70_000))
    path = record(tmp_path / name, samples, datatype=datatype, code="default")
    theirs = sigmf.fromfile(path)
    theirs.validate()
    assert abs(theirs.read_samples().T - samples).max() <= error
    for alias in [path, tmp_path / "r", *tmp_path.glob("*-data")]:
        ours = ura.recording(alias)
        assert abs(np.hstack(list(ours.blocks())) - samples).max() <= error
        assert (ours.code(), ours.sample_rate) == (CODE, 1e6)


@pytest.mark.parametrize("name", ["r.sigmf-meta", "r.sigmf"])
def test_a_recording_goes_on_after_a_restart(tmp_path, name):
    graph, source = gr.top_block(), blocks.vector_source_c(noise(999))
    graph.connect(source, ura.recording_sink(tmp_path / name))
    for _ in range(2):
        source.rewind()
        finish(graph)
    assert np.array_equal(next(ura.recording(tmp_path / name).blocks())[0], np.tile(noise(999), 2))


def test_compressed_archives_and_custom_codes(tmp_path):
    code = ura.chirrup_code(5, 3, 1)
    packed = tmp_path / "r.sigmf.gz"
    packed.write_bytes(
        gzip.compress(record(tmp_path / "r.sigmf", noise(999), code=code).read_bytes())
    )
    assert np.array_equal(next(ura.recording(packed).blocks())[0], noise(999))
    assert ura.recording(packed).code() == code


@pytest.mark.parametrize(("up", "down"), [(2, 1), (768, 625), (1001, 313)])
def test_other_rates_are_resampled(tmp_path, sent, up, down):
    path = record(
        tmp_path / "r.sigmf-meta",
        scipy.signal.resample_poly(sent, up, down).astype("c8"),
        datatype="ci16",
        sample_rate=1e6 * up / down,
    )
    assert receive(path) == everything([0, 1])


def test_raw_iq_and_two_channels(tmp_path, sent):
    (np.rint(sent.view("f4") * 127) + 128).astype("u1").tofile(tmp_path / "r.cu8")
    assert receive(tmp_path / "r.cu8") == everything([0, 1])
    assert receive(record(tmp_path / "two", [0 * sent, sent])) == everything([0, 1])


def test_gaps_survive_a_recording(tmp_path, sent):
    tags = [time_tag(0, 7.0), time_tag(PERIOD, 7 + 5 * PERIOD / 1e6)]
    graph, receiver = gr.top_block(), ura.receiver()
    graph.connect(ura.recording_source(record(tmp_path / "r", sent, tags)), receiver)
    sink = blocks.message_debug()
    graph.msg_connect(receiver, "pdus", sink, "store")
    finish(graph)
    assert sink.num_messages() == 80
    assert receive(tmp_path / "r") == everything([0, 5])


@pytest.mark.parametrize(
    "name", ["sigmf/V16-beacon-NB-IoT-uplink", "prach/root140", "prach/no-preamble"]
)
def test_other_peoples_signals_give_no_messages(name):
    assert receive(outside_data(name + ".sigmf-meta")) == []


@pytest.mark.parametrize("spare", [0, 3])
def test_a_truncated_file_keeps_its_whole_frames(tmp_path, sent, spare):
    record(tmp_path / "r", sent)
    with open(tmp_path / "r.sigmf-data", "r+b") as data:
        data.truncate(8 * (PERIOD + 9000) + spare)
    result = gr_ura("receive", tmp_path / "r")
    assert lines_of(result.stdout) == everything([0])
    assert "truncated" in result.stderr
    assert result.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"core_datatype": "rf32_le"}, "must be complex"),
        ({"core_sample_rate": "fast"}, "core:sample_rate must be a number"),
        ({"core_num_channels": 0}, "core:num_channels"),
        ({"ura_format_version": 99}, "newer"),
        ({"ura_preset": "other"}, "no preset is called"),
    ],
)
def test_bad_metadata_is_named(tmp_path, fields, cause):
    edit(record(tmp_path / "r.sigmf-meta", noise(100), code="default"), **fields)
    with pytest.raises(ValueError, match=cause):
        ura.recording(tmp_path / "r").code()


def test_bad_files_end_with_one_line(tmp_path, sent):
    path = record(tmp_path / "r.sigmf-meta", sent)
    edit(path, core_datatype="ci16_le")
    result = gr_ura("receive", path)
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert "no beacon" in result.stderr
    (tmp_path / "r.sigmf-data").write_bytes(b"")
    assert fails_with(gr_ura("receive", path), "no samples")
    path.write_text("{")
    assert fails_with(gr_ura("receive", path), "not JSON")
    assert fails_with(gr_ura("receive", tmp_path / "absent.sigmf-meta"), "No such file")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_untidy_message_lists_read_as_clean_ones(tmp_path, encoding):
    a, b, c, d = TEXTS[:4]
    lines = [
        "",
        f"  0X{a.hex().upper()}\t",
        "",
        b.hex(" "),
        " ".join(map(hex, c)) + " # note",
        d.hex(),
    ]
    (tmp_path / "m").write_bytes("\r\n".join(lines).encode(encoding))
    assert read_messages(tmp_path / "m", CODE) == TEXTS[:4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("00" * 8 + "\n12", "line 2: a message has 8 bytes"), ("0g", "'g' is not"), ("\n", "not 0")],
)
def test_bad_message_lists_are_named(tmp_path, text, cause):
    (tmp_path / "m").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_messages(tmp_path / "m", CODE)
