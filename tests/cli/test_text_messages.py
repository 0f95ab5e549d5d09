# SPDX-License-Identifier: GPL-3.0-or-later
"""Text and --code on the command line."""

import json

import pytest
from air_helpers import CODE, fails_with, on_air
from gnuradio import ura
from gnuradio.ura._native import _printable_text
from gnuradio.ura.link.message_list import read_messages
from gnuradio.ura.link.payloads import json_line, printable, text_capacity, to_payload, to_text
from helpers import gr_ura
from recording_helpers import json_lines, write_pair

LINES = ["温度", "a # b", " 0x1f ", "x\x0cy\u2028", "007", "🙂"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_all_of_a_line_is_its_message(tmp_path, encoding, line_end):
    (tmp_path / "m").write_bytes(line_end.join([*LINES, "", " \t", ""]).encode(encoding))
    assert read_messages(tmp_path / "m", CODE, text=True) == [
        each.encode().ljust(8, b"\0") for each in LINES
    ]


@pytest.mark.parametrize(
    ("data", "text", "cause"),
    [
        (
            "ok\nüberlänge".encode(),
            True,
            'line 2: the text has 11 bytes.* holds 8.*"sparse" holds 12',
        ),
        (b"x" * 999, True, "999 bytes.*no preset holds more"),
        ("ok\r\n\r\ngrün".encode("cp1252"), True, "line 3: the byte 0xfc is not UTF-8"),
        (b"a\0b\n", True, "zero byte"),
        (b"hello", False, "give --text"),
        (b"ab" * 16, False, 'not 32 digits; the preset "sparse-long"'),
    ],
)
def test_what_cannot_be_sent_is_named(tmp_path, data, text, cause):
    (tmp_path / "m").write_bytes(data)
    with pytest.raises(ValueError, match=cause):
        read_messages(tmp_path / "m", CODE, text)


def test_a_last_byte_with_spare_bits_holds_no_text():
    assert (text_capacity("prm"), ura.preset("prm").payload_size) == (12, 13)
    assert to_payload("twelve bytes", "prm") == b"twelve bytes\0"
    with pytest.raises(ValueError, match="13 bytes"):
        to_payload("thirteen byte", "prm")


def test_every_character_comes_back_from_a_printable_line():
    text = "".join(map(chr, [*range(0x2100), 0xDCFF, 0xFEFF, 0xE0001, 0x1F642]))
    line = json_line({"text": text})
    assert line.isprintable()
    assert json.loads(line) == {"text": text}
    assert to_text(b"a\0b\xff\0\0") == "a\0b\ufffd"


def test_the_log_and_the_port_text_escape_the_same_characters():
    ordinary = "größe 温度\u3000Auf\u200clage 21\u00a0°C 👩\u200d🔬"
    assert printable(ordinary) == _printable_text(ordinary.encode()) == ordinary
    for each in map(chr, [*range(0x2100), *range(0xFE00, 0x10000), 0xE0041]):
        assert (printable(each) == each) == (_printable_text(each.encode()) == each)


def test_received_bytes_are_harmless(tmp_path):
    sent = {
        b"\x1b[2J\x07\r\n\x7f": "\x1b[2J\x07\r\n\x7f",
        b'\xc2\x9b\xe2\x80\xae"\\\0': '\x9b\u202e"\\',
        b"\xff\xed\xa0\x80ok\0\xc3": "\ufffd" * 4 + "ok\0\ufffd",
    }
    result = gr_ura("receive", "--text", write_pair(tmp_path / "r", on_air(1, payloads=list(sent))))
    assert result.stdout.replace("\n", "").isprintable()
    assert {bytes.fromhex(line["message"]): line["text"] for line in json_lines(result)} == sent


def test_text_goes_through_a_code_of_ones_own(tmp_path):
    code = ["--code", "chirrup_code(m=7, p=5, r=1, crc_bits=16)"]
    send = ["transmit", "--text", "--messages", "-", *code, "--output"]
    for name, told in (("r.sigmf", []), ("r.ci16", code)):
        assert gr_ura(*send, tmp_path / name, input="é=1\nok\n").returncode == 0
        result = gr_ura("receive", "--text", tmp_path / name, *told)
        assert {line["text"] for line in json_lines(result)} == {"é=1", "ok"}
        assert "é" in result.stdout
    assert fails_with(gr_ura("receive", tmp_path / "r.ci16", "--code", "open('x')"), "--code")
