# SPDX-License-Identifier: GPL-3.0-or-later
"""IQ WAV files, as SDR programs write them and as they leave them when they die."""

import struct
import subprocess
import sys
import wave

import numpy as np
import pytest
import scipy.signal
from air_helpers import everything, lines_of, on_air
from gnuradio import ura
from helpers import gr_ura, noise
from recording_helpers import json_lines, samples_in
from scipy.io import wavfile

SAMPLES = 0.2 * noise(3001)
PCM16 = np.rint(SAMPLES.view("f4") * 32768).astype("<i2").tobytes()


def chunk(name, body, size=None):
    return (
        name + struct.pack("<I", len(body) if size is None else size) + body + bytes(len(body) % 2)
    )


def fmt(tag=1, channels=2, rate=2048000, bits=16, more=b""):
    stride = channels * bits // 8
    return chunk(b"fmt ", struct.pack("<HHIIHH", tag, channels, rate, 0, stride, bits) + more)


def riff(*chunks, kind=b"RIFF"):
    return kind + bytes(4) + b"WAVE" + b"".join(chunks)


def ds64(size):
    return chunk(b"ds64", struct.pack("<QQQI", 0, size, 0, 0))


def saved(folder, data, name="a.wav"):
    (folder / name).write_bytes(data)
    return ura.recording(folder / name)


@pytest.mark.parametrize(
    ("dtype", "zero", "scale"),
    [("u1", 128, 2**7), ("<i2", 0, 2**15), ("<i4", 0, 2**31), ("<f4", 0, 1), ("<f8", 0, 1)],
)
def test_what_scipy_writes_is_read(tmp_path, dtype, zero, scale):
    parts = SAMPLES.view("f4").reshape(-1, 2).astype(float) * scale + zero
    wavfile.write(
        tmp_path / "A.WAV", 250000, (np.rint(parts) if scale > 1 else parts).astype(dtype)
    )
    file = ura.recording(tmp_path / "A.WAV")
    assert abs(samples_in(file) - SAMPLES).max() < (1 / scale if scale > 1 else 0) + 1e-7
    assert (file.sample_rate, file.frequency, file.damage, file.doubt) == (250000, None, None, None)


def test_24_bits_and_two_tuners(tmp_path):
    both = np.stack([SAMPLES, -1j * SAMPLES], axis=1)
    words = np.rint(both.view("f4") * 2**23).astype("<i4")
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((4, 3, 96000, 0, "NONE", ""))
        file.writeframes(words.view("u1").reshape(-1, 4)[:, :3].tobytes())
    assert abs(np.hstack(list(ura.recording(tmp_path / "a.wav").blocks(700))).T - both).max() < 2e-7


TRAILER = chunk(b"LIST", b"INFOtitle")
WHOLE = {
    "extensible": riff(
        fmt(0xFFFE, more=struct.pack("<HHIH14x", 22, 16, 3, 1)), chunk(b"data", PCM16)
    ),
    "odd chunks around": riff(chunk(b"JUNK", b"abc"), fmt(), chunk(b"data", PCM16), TRAILER),
    "rf64": riff(ds64(len(PCM16)), fmt(), chunk(b"data", PCM16, 2**32 - 1), TRAILER, kind=b"RF64"),
    "rf64 unfinished": riff(ds64(0), fmt(), chunk(b"data", PCM16, 2**32 - 1), kind=b"RF64"),
    "size of zero": riff(fmt(), chunk(b"data", PCM16, 0)),
    "size of all ones": riff(fmt(), chunk(b"data", PCM16, 2**32 - 1)),
    "size near 2^31": riff(fmt(), chunk(b"data", PCM16, 0x7FFFF000)),
    "stale size": riff(fmt(), chunk(b"data", PCM16, 4000)),
}


@pytest.mark.parametrize("kind", WHOLE)
def test_every_sample_is_read_and_nothing_else(tmp_path, kind):
    file = saved(tmp_path, WHOLE[kind], "misnamed.raw" if kind == "rf64" else "a.wav")
    assert abs(samples_in(file) - SAMPLES).max() < 3e-5
    assert (file.length, file.damage) == (len(SAMPLES), None)


def test_an_absurd_size_gives_the_samples_that_are_there(tmp_path):
    file = saved(tmp_path, riff(ds64(2**63), fmt(), chunk(b"data", PCM16, 2**32 - 1), kind=b"RF64"))
    assert len(samples_in(file)) == len(SAMPLES)
    assert "truncated" in file.damage


@pytest.mark.parametrize(
    ("name", "auxi", "frequency"),
    [
        ("SDRSharp_20240131_101500Z_433920000Hz_IQ.wav", b"", 433.92e6),
        ("SDRSharp_20140131_101500Z_868300kHz_IQ.wav", b"", 868.3e6),
        ("baseband_2402000000Hz_10-15-00_31-01-2024.wav", b"", 2402e6),
        ("renamed 1.5MHz.wav", struct.pack("<32xI128x", 144800000), 144.8e6),
        ("5800MHz.wav", struct.pack("<32xI128x", 5800000000 % 2**32), 5.8e9),
        ("a.wav", '<?xml version="1.0"?><D RadioCenterFreq="7100000"/>'.encode("utf-16"), 7.1e6),
        ("a.wav", bytes(164), None),
    ],
)
def test_the_centre_frequency_is_found(tmp_path, name, auxi, frequency):
    data = riff(fmt(), chunk(b"auxi", auxi), chunk(b"data", PCM16))
    assert saved(tmp_path, data, name).frequency == frequency


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (riff(fmt(channels=1), chunk(b"data", PCM16)), "two WAV channels, and it has 1"),
        (riff(fmt(channels=60000, bits=8), chunk(b"data", PCM16)), "num_channels"),
        (riff(fmt(tag=85), chunk(b"data", PCM16)), "neither PCM"),
        (riff(fmt(rate=0), chunk(b"data", PCM16)), "sample_rate"),
        (riff(chunk(b"fmt ", PCM16, 2**32 - 2)), "claims 4294967294 bytes"),
        (riff(fmt(), bytes(2**21)), "a header has at most"),
        (riff(chunk(b"data", PCM16)), "does not give the format"),
        (riff(fmt()), "ends before any samples"),
        (riff(fmt(), chunk(b"data", b"")), "no samples"),
        (PCM16, "not a WAV file"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bad_headers_are_named(tmp_path, data, cause):
    with pytest.raises(ValueError, match=cause):
        saved(tmp_path, data)


def test_a_signal_off_the_centre_is_received_from_a_file_and_a_pipe(tmp_path):
    wide = scipy.signal.resample_poly(on_air(1), 16, 5)
    wide = (wide * np.exp(-2j * np.pi * 0.87 / 3.2 * np.arange(len(wide)))).astype("c8")
    auxi = chunk(b"auxi", struct.pack("<32xI128x", 869_000_000))
    data = riff(fmt(3, rate=3200000, bits=32), auxi, chunk(b"data", wide.tobytes(), 0))
    (tmp_path / "a.wav").write_bytes(data)
    command = [sys.executable, "-m", "gnuradio.ura", "receive", "--frequency", "868.13e6"]
    for name in (tmp_path / "a.wav", "-"):
        result = subprocess.run([*command, name], input=data, capture_output=True)
        assert lines_of(result.stdout) == everything([0])


def test_prach_reads_wav_and_tunes(tmp_path):
    burst = ura.prach_preamble(25, sample_rate=3.84e6, frequency_offset=-9e5)
    y = (np.pad(burst, 3840) + 0.1 * noise(len(burst) + 7680)).astype("c8")
    path = tmp_path / "baseband_1750000000Hz_08-00-00_01-02-2024.wav"
    wavfile.write(path, 3840000, y.view("f4").reshape(-1, 2))
    [found] = json_lines(gr_ura("prach", path, "--frequency", 1749.1e6))
    assert found["root"] == 25


def test_a_wav_name_is_not_given_to_sigmf_and_metadata_is_not_read_as_samples(tmp_path):
    with pytest.raises(ValueError, match="recordings are written as"):
        ura.recording_sink(tmp_path / "out.wav")
    (tmp_path / "r.sigmf-meta").write_text("{}")
    np.zeros(100, "i2").tofile(tmp_path / "r.sigmf-data")
    assert ura.recording(tmp_path / "r.sigmf-meta", "ci16").length == 50
