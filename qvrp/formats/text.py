"""The one place where a file's bytes become text, whatever program saved them."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from qvrp.formats.atomic import StrPath
from qvrp.runtime.errors import InputError

#: Room for a full matrix of the most nodes allowed, at thirteen characters an entry.
MAX_BYTES = 500_000_000

# UTF-32 goes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# Without a mark, the zero bytes of ASCII characters still tell the width and the byte order.
_ZEROS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}

ZIP = b"PK\x03\x04"

_NOT_TEXT = {
    ZIP: "a workbook or a zip archive; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an .xls workbook or one with a password; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF-": "a PDF document, not plain text",
    b"{\\rtf": "rich text; save it as plain text",
}

# What editors and web pages leave behind: line ends, invisible characters and a typeset minus.
_REPLACEMENTS = (
    ("\r\r\n", "\n"),
    ("\r\n", "\n"),
    ("\r", "\n"),
    ("\ufeff", ""),
    ("\u200b", ""),
    ("\u200e", ""),
    ("\u200f", ""),
    ("\u2060", ""),
    ("\u2212", "-"),
)


class Text(NamedTuple):
    """``guessed`` says that the file marks no encoding and is no UTF-8, so accents may be wrong."""

    content: str
    guessed: bool


def read_text(path: StrPath) -> Text:
    """The file's text, with every line ended by a line feed."""
    return as_text(read_bytes(path))


def read_bytes(path: StrPath) -> bytes:
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size  # a pipe tells none
            data = b"" if size > MAX_BYTES else file.read(-1 if size else MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}") from None
    if max(size, len(data)) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    return data


def cleaned(text: str) -> str:
    for old, new in _REPLACEMENTS:
        text = text.replace(old, new)
    return text


def as_text(data: bytes) -> Text:
    content, guessed = _decode(data)
    content = cleaned(content.rstrip("\0\x1a"))
    if (zero := content.find("\0")) >= 0:
        line = content.count("\n", 0, zero) + 1
        raise InputError(f"line {line} holds a zero byte; this is binary data, not a text file")
    if content.startswith("```"):  # copied from a chat or a README
        content = re.sub(r"(?m)^```.*", "", content)
    if not content or content.isspace():
        raise InputError("the file is empty")
    return Text(content, guessed)


def _decode(data: bytes) -> Text:
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"this file is {kind}")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    wide = marked or _ZEROS.get(tuple(byte == 0 for byte in data[:4]))  # type: ignore[arg-type]
    try:
        return Text(data.decode(wide or "utf-8"), guessed=False)
    except UnicodeError:
        if wide:
            raise InputError(f"the file begins as {wide.upper()} but is damaged") from None
    # Keywords and numbers are ASCII in every code page, so only names depend on this guess.
    # It goes byte by byte, since a file that two programs have edited can mix both encodings.
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return Text(data.decode("utf-8", "surrogateescape").translate(strays), guessed=True)


@contextmanager
def naming(path: StrPath) -> Iterator[None]:
    """Put the file's name before each input error of the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def quote(text: str, most: int = 40) -> str:
    """A piece of the user's file, made short and printable for a message."""
    text = text.strip()
    return repr(text if len(text) <= most else text[: most - 3] + "...")
