"""Files as people save them give the same lines as clean ones, or an error that names the cause."""

import codecs
import io
import os

import pytest

import ngqlite
from ngqlite.transfer.reading.encoding import read_lines
from support.command import run_ngqlite

TEXT = 'RETURN "é中😀" AS x\n\nRETURN "a\x0cb\u2028c" AS y\nRETURN 3'
LINES = [line + "\n" for line in TEXT.split("\n")[:-1]] + ["RETURN 3"]


class Trickle(io.BytesIO):
    def read1(self, size=-1):
        return self.read(1)


def lines_of(data, encoding=None, stream=io.BytesIO):
    return list(read_lines(stream(data), encoding, "f.ngql"))


@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_needs_no_option(codec, mark, line_end, stream):
    assert lines_of((mark + TEXT.replace("\n", line_end)).encode(codec), stream=stream) == LINES


@pytest.mark.parametrize(("codec", "word"), [("gbk", "中文"), ("windows-1252", "café €")])
def test_a_code_page_must_be_named(codec, word, tmp_path):
    script = tmp_path / "script.ngql"
    script.write_bytes(f'RETURN 1\r\nRETURN "{word}" AS x\r\n'.encode(codec))
    refused = run_ngqlite("-f", script)
    assert refused.returncode != 0
    assert "line 2" in refused.stdout + refused.stderr and "--encoding" in refused.stdout + refused.stderr
    assert f'"{word}"' in run_ngqlite("--encoding", codec, "-f", script).stdout


def test_a_byte_order_mark_wins_over_the_option():
    assert lines_of(codecs.BOM_UTF8 + "é".encode(), "gbk") == ["é"]
    assert lines_of("é".encode("utf-32"), "gbk") == ["é"]


def test_a_zero_byte_in_utf8_is_not_taken_for_utf16():
    assert lines_of(b'RETURN "a\0b" AS x\n') == ['RETURN "a\0b" AS x\n']


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"ok\n" * 50_000 + b"\xff", None, "f.ngql, line 50001: byte 0xff"),
        ("a\n中".encode()[:-1], None, "line 2: byte 0xe4 is not valid UTF-8"),
        ("a\nb".encode("utf-16")[:-1], None, "line 2"),
        (b"PK\x03\x04....", None, "Excel"),
        (b"a", "base64", "Unknown --encoding `base64'"),
        (b"\xe9", "idna", "Unknown --encoding `idna'"),
    ],
    ids=["late", "cut", "cut UTF-16", "workbook", "no text codec", "no codec for files"],
)
def test_refusals(data, encoding, message):
    with pytest.raises(ngqlite.Error, match=message):
        lines_of(data, encoding)


@pytest.mark.parametrize("line", [b"x\n", b"RETURN 1\r"])
def test_a_line_is_handed_over_while_the_pipe_stays_open(line):
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb", buffering=0) as sink:
        sink.write(line)
        assert next(read_lines(source, None, "pipe")) == line.decode().strip() + "\n"
