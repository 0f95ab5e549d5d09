# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF as other people's tools write it: archives, offsets, encodings and wrong datatypes."""

import gzip
import io
import lzma
import struct
import tarfile
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest
from air_helpers import TEXTS, on_air
from gnuradio import ura
from helpers import ROOT, gr_ura, noise, outside_data
from recording_helpers import json_lines, metadata, played, samples_in, write_pair

A, B = noise(700, 1), noise(900, 2)
APPLE_DOUBLE = b"\0\5\x16\7" + bytes(200)
UNTIDY = {
    "__MACOSX/day/._a.sigmf-meta": APPLE_DOUBLE,
    "day/._a.sigmf-data": APPLE_DOUBLE,
    "day/.DS_Store": bytes(99),
    "day/b.sigmf-data": B.tobytes(),
    "day/a.sigmf-meta": metadata().encode("utf-16"),
    "day/notes.txt": b"sunny",
    "day/b.sigmf-meta": metadata().encode("utf-8-sig"),
    "day/a.sigmf-data": A.tobytes(),
}


def pack(path, files, method=zipfile.ZIP_DEFLATED):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", method) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        return path
    with tarfile.open(path, {".gz": "w:gz", ".xz": "w:xz"}.get(path.suffix, "w")) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return path


@pytest.mark.parametrize("name", ["r.sigmf", "r.sigmf.gz", "r.sigmf.xz", "r.sigmf.zip", "r.zip"])
def test_an_untidy_archive_gives_each_recording(tmp_path, name):
    path = pack(tmp_path / name, UNTIDY)
    found = {each.name: samples_in(each).tobytes() for each in ura.recording(path).each()}
    assert found == {"day/a": A.tobytes(), "day/b": B.tobytes()}
    assert np.array_equal(played(path)[0], np.r_[A, B])
    assert np.array_equal(played(path, only="b")[0], B)
    with pytest.raises(ValueError, match="called 'c'; it has 'day/a', 'day/b'"):
        ura.recording(path, only="c")


def test_receive_goes_through_an_archive_and_past_its_bad_recordings(tmp_path):
    short = ura.preset("short")
    files = {
        "audio\x1b[2J.sigmf-meta": metadata(core_datatype="rf32_le").encode(),
        "audio\x1b[2J.sigmf-data": bytes(80),
        "one.sigmf-meta": metadata(ura_preset="short").encode(),
        "one.sigmf-data": on_air(1, short, [b"abcd"]).tobytes(),
        "two.sigmf-meta": metadata(core_dataset="two.bin").encode(),
        "two.bin": on_air(1, payloads=TEXTS[:1]).tobytes(),
    }
    result = gr_ura("receive", "--text", pack(tmp_path / "r.sigmf.zip", files))
    assert result.returncode == 1
    assert "audio\\u001b[2J: its datatype must be complex" in result.stderr
    result.returncode = 0
    found = [(line["recording"], line["text"]) for line in json_lines(result)]
    assert found == [("one", "abcd"), ("two", "dev 0000")]


@pytest.mark.parametrize("name", ["r.sigmf", "r.sigmf.gz"])
def test_a_truncated_archive_gives_its_beginning(tmp_path, name):
    samples = noise(50000)
    files = {"r.sigmf-meta": metadata().encode(), "r.sigmf-data": samples.tobytes()}
    path = pack(tmp_path / name, files)
    path.write_bytes(path.read_bytes()[:-100000])
    file = ura.recording(path)
    got = samples_in(file)
    assert len(got) > 25000
    assert np.array_equal(got, samples[: len(got)])
    assert "truncated" in file.damage


def tar_entry(name, size, kind=tarfile.REGTYPE):
    entry = tarfile.TarInfo(name)
    entry.size, entry.type = size, kind
    return entry.tobuf(tarfile.GNU_FORMAT)


def xz_with_a_huge_dictionary():
    data = bytearray(lzma.compress(bytes(1024)))
    data[16] = 39  # 3 GiB
    data[20:24] = struct.pack("<I", zlib.crc32(data[12:20]))
    return bytes(data)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: tar_entry("r.sigmf-meta", 2**60), "metadata claims"),
        (lambda: tar_entry("x", 2**40, tarfile.XHDTYPE) + bytes(2**20), "too large"),
        (lambda: gzip.compress(tar_entry("x", 2**33, b"L") + bytes(2**24), 1), "too large"),
        (lambda: tar_entry("r.sigmf-data", 2**70) + bytes(999), "truncated or damaged"),
        (lambda: tar_entry("x", 0) * 10001, "at most 10000 files"),
        (lambda: tar_entry("x", 0, b"L") * 2000, "recursion"),
        (xz_with_a_huge_dictionary, "Memory usage limit"),
        (lambda: b"PK\3\4" + bytes(999), "not a SigMF archive"),
        (lambda: tar_entry("readme", 0) + bytes(1024), "no .sigmf-meta"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_absurd_archives_are_refused(tmp_path, make, cause):
    (tmp_path / "r.sigmf").write_bytes(make())
    with pytest.raises(ValueError, match=cause):
        ura.recording(tmp_path / "r.sigmf")


def test_compression_bombs_are_refused_or_streamed(tmp_path):
    path, zeros = tmp_path / "r.sigmf.zip", bytes(2**25)
    with pytest.raises(ValueError, match="metadata claims"):
        ura.recording(pack(path, {"r.sigmf-meta": zeros}))
    with pytest.raises(ValueError, match="other than deflate"):
        ura.recording(pack(path, {"r.sigmf-meta": b"{}"}, zipfile.ZIP_BZIP2))
    file = ura.recording(pack(path, {"r.sigmf-meta": metadata().encode(), "r.sigmf-data": zeros}))
    tracemalloc.start()
    count = sum(block.size for block in file.blocks())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == len(zeros) // 8
    assert peak < len(zeros) / 4


@pytest.mark.parametrize("origin", [3_000_000, 0])
def test_captures_count_from_the_offset(tmp_path, origin):
    captures = [{"sample_start": origin}, {"sample_start": origin + 250, "global_index": 4_000_000}]
    samples, times = played(write_pair(tmp_path / "r", A, 2e6, captures, core_offset=3_000_000))
    assert np.array_equal(samples, A)
    assert times == {0: 1.5, 250: 2.0}


def test_headers_within_the_data_count_from_the_offset_too(tmp_path):
    captures = [{"sample_start": 50, "header_bytes": 3}, {"sample_start": 750, "header_bytes": 5}]
    text = metadata(1e6, captures, core_offset=50, core_dataset="x.bin", core_trailing_bytes=2)
    (tmp_path / "r.sigmf-meta").write_text(text)
    (tmp_path / "x.bin").write_bytes(b"abc" + A.tobytes() + b"defgh" + B.tobytes() + b"ij")
    assert np.array_equal(samples_in(tmp_path / "r"), np.r_[A, B])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32-le", "cp1252"])
def test_metadata_may_be_saved_by_any_editor(tmp_path, encoding):
    write_pair(tmp_path / "r", A)
    (tmp_path / "r.sigmf-meta").write_text(metadata(3e6, core_author="Zoë"), encoding)
    assert ura.recording(tmp_path / "r").sample_rate == 3e6


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"core_num_channels": 1.5}, "whole number"),
        ({"core_num_channels": True}, "must be a number"),
        ({"core_offset": -1}, "core:offset"),
        ({"core_dataset": "../elsewhere"}, "same folder"),
        ({"core_dataset": "absent", "core_metadata_only": True}, "metadata only"),
    ],
)
def test_bad_fields_are_named(tmp_path, fields, cause):
    with pytest.raises(ValueError, match=cause):
        ura.recording(write_pair(tmp_path / "r", A, **fields))


STORED = {
    "cf32": ("<f4", 0, 1),
    "cf64": ("<f8", 0, 1),
    "ci16": ("<i2", 0, 2**15),
    "ci8": ("i1", 0, 2**7),
    "cu8": ("u1", 127.5, 2**7),
    "ci16_be": (">i2", 0, 2**15),
    "cf32_be": (">f4", 0, 1),
}


@pytest.mark.parametrize("level", [0.015, 0.25])
@pytest.mark.parametrize("actual", STORED)
def test_a_wrong_datatype_is_named_and_a_right_one_is_not(tmp_path, actual, level):
    dtype, zero, scale = STORED[actual]
    parts = np.r_[np.zeros(9600), level * noise(19200).view("f4").astype(float) * np.pi / 3]
    parts = parts * scale + zero
    (np.rint(parts) if scale > 1 else parts).astype(dtype).tofile(tmp_path / "r.dat")
    for assumed in STORED:
        file = ura.recording(tmp_path / "r.dat", assumed)
        samples_in(file)
        assert (
            file.doubt is None if assumed == actual else file.doubt.endswith(f"--format {actual}")
        )


@pytest.mark.parametrize(
    "name", ["sigmf/V16-beacon-NB-IoT-uplink", "prach/root140", "released/68d7090/zc"]
)
def test_real_recordings_are_judged_rightly(name):
    file = ura.recording(outside_data(f"{name}.sigmf-meta"))
    samples_in(file)
    assert file.doubt is None
    misread = ura.recording(outside_data(f"{name}.sigmf-data"), "cu8")
    samples_in(misread)
    assert f"look like {file.fields['core:datatype']}," in misread.doubt


def test_the_commands_and_the_block_name_the_likely_datatype(tmp_path, capfd):
    np.rint(on_air(1).view("f4") * 100).astype("i1").tofile(tmp_path / "hackrf.raw")
    for command in ("receive", "prach"):
        rate = ["--file-rate", 30.72e6] * (command == "prach")
        assert "try --format ci8" in gr_ura(command, tmp_path / "hackrf.raw", *rate).stderr
    write_pair(tmp_path / "r", noise(9999), core_datatype="ci16_le")
    played(tmp_path / "r")
    assert "like cf32_le, not ci16_le, so correct core:datatype" in "".join(capfd.readouterr())


def test_the_extension_document_has_all_our_fields(tmp_path):
    ura.recording_sink(tmp_path / "r", code="default")
    (tmp_path / "r.sigmf-data").write_bytes(bytes(8))
    fields = ura.recording(tmp_path / "r").fields
    [extension] = fields["core:extensions"]
    text = (ROOT / f"docs/{extension['name']}.sigmf-ext.md").read_text()
    assert f"v{extension['version']}" in text.splitlines()[0]
    ours = [name.removeprefix("ura:") for name in fields if name.startswith("ura:")]
    assert len(ours) == 4
    assert all(f"| `{name}` |" in text for name in ours)
