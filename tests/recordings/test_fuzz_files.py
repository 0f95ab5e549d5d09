# SPDX-License-Identifier: GPL-3.0-or-later
"""Every file reader on damaged files: it reads them or names a cause. `./run fuzz` runs longer."""

import io
import itertools
import os
import random
import re
import tarfile
import time
import zipfile

import numpy as np
import pytest
from gnuradio import ura
from gnuradio.ura.link.message_list import read_messages
from gnuradio.ura.recordings.writer import waveform_fields
from helpers import noise
from recording_helpers import metadata
from scipy.io import wavfile

SECONDS = float(os.environ.get("URA_FUZZ_SECONDS", 0))
QUICK_CASES = 150
SAMPLES = noise(300)
TOKEN = re.compile(rb'"[^"\n]*"|-?\d[\d.e+-]*|true|false|null|\[\]')
ODD_VALUES = (
    b'0 -1 0.5 1e999 NaN 1e30 18446744073709551616 null true [] {} [[1]] "" "x" "\\ud800"'.split()
)


def damaged(data, draw):
    """With a few values replaced, bytes overwritten, or stretches cut or repeated."""
    for _ in range(draw.choice([1, 1, 2, 5])):
        at, size = draw.randrange(len(data) + 1), draw.choice([1, 1, 2, 4, 8, 100])
        if draw.random() < 0.5 and (tokens := list(TOKEN.finditer(data))):
            token = draw.choice(tokens)
            data = data[: token.start()] + draw.choice(ODD_VALUES) + data[token.end() :]
            continue
        at = draw.choice([at, at % 100])  # Headers are at the start.
        new = draw.choice(
            [draw.randbytes(size), bytes(size), b"\xff" * size, b"", data[at:][:size] * 2]
        )
        data = data[:at] + new + (data[at + size :] if draw.random() < 0.9 else b"")
    return data


def play(path):
    for file in ura.recording(path).each():
        file.code()
        file.offsets_of(1e9)
        assert all(block.dtype == np.complex64 for block in itertools.islice(file.blocks(), 50))


FIELDS = {name.replace(":", "_"): value for name, value in waveform_fields("short", 1e6).items()}
CAPTURES = {"frequency": 1e9, "global_index": 5}, {"sample_start": 99, "header_bytes": 8}
META = metadata(captures=CAPTURES, core_num_channels=1, core_offset=0, **FIELDS).encode()


def sigmf(folder, draw):
    SAMPLES.tofile(folder / "a.sigmf-data")
    (folder / "a.sigmf-meta").write_bytes(damaged(META, draw))
    play(folder / "a.sigmf-meta")


def archive(folder, draw):
    packed, kind = io.BytesIO(), draw.choice(["", ".gz", ".xz", ".zip"])
    files = {"a/a.sigmf-meta": META, "a/a.sigmf-data": SAMPLES.tobytes()}
    if kind == ".zip":
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as out:
            for name, data in files.items():
                out.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    else:
        with tarfile.open(fileobj=packed, mode=f"w:{kind[1:]}") as out:
            for name, data in files.items():
                entry = tarfile.TarInfo(name)
                entry.size = len(data)
                out.addfile(entry, io.BytesIO(data))
    (folder / f"a.sigmf{kind}").write_bytes(damaged(packed.getvalue(), draw))
    play(folder / f"a.sigmf{kind}")


def wav(folder, draw):
    made, parts = io.BytesIO(), 30 * SAMPLES.view("f4").reshape(-1, 2) + 128
    wavfile.write(made, 48000, parts.astype(draw.choice(["u1", "<i2", "<f4"])))
    (folder / "a.wav").write_bytes(damaged(made.getvalue(), draw))
    play(folder / "a.wav")


def messages(folder, draw):
    is_text = draw.random() < 0.5
    lines = (
        "hello\r\ngrün 12\n" if is_text else "0x0011223344556677 # one\n88 99 aa bb cc dd ee ff\n"
    )
    (folder / "a").write_bytes(damaged(lines.encode(draw.choice(["utf-8", "utf-16"])), draw))
    assert all(len(each) == 8 for each in read_messages(folder / "a", ura.preset(), is_text))


def results(folder, draw):
    whole = folder / draw.choice(["whole.json", "whole.csv"])
    if not whole.exists():
        trial = ura.experiment(ura.chirrup_code(5, 2))
        ura.threshold(trial, 0.1, 1, [0, 15], max_frames=4, workers=1, output=whole)
    (path := whole.with_stem("a")).write_bytes(damaged(whole.read_bytes(), draw))
    assert all(0 <= row["pupe"] <= 1 for row in ura.sweep_results.load(path).rows())


def test_a_zip_member_with_no_name_is_ignored(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.sigmf.zip", "w") as out:
        out.writestr("a.sigmf-meta", META)
        out.writestr("a.sigmf-data", SAMPLES.tobytes())
        out.writestr("nameless", b"")
    packed = (tmp_path / "a.sigmf.zip").read_bytes()
    (tmp_path / "a.sigmf.zip").write_bytes(packed.replace(b"nameless", b"\0ameless"))
    assert ura.recording(tmp_path / "a.sigmf.zip").names == ["a"]


@pytest.mark.timeout(SECONDS + 900)
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("reader", [sigmf, archive, wav, messages, results])
def test_a_damaged_file_is_read_or_refused_by_name(reader, tmp_path):
    end, refusals = time.monotonic() + SECONDS, 0
    for seed in itertools.count():
        if seed >= QUICK_CASES and time.monotonic() > end:
            break
        try:
            reader(tmp_path, random.Random(seed))
        except (ValueError, OSError) as error:
            assert str(tmp_path) in str(error), f"seed {seed}"
            refusals += 1
        except Exception as error:
            raise AssertionError(f"seed {seed}") from error
    assert 0 < refusals < seed
