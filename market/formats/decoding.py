"""Bytes to text, in whichever encoding a file was saved."""

import codecs
import re

from ..support.errors import InputError, shown
from ..support.notices import notice

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]


def decoded(data: bytes, encoding: str | None) -> str:
    return checked_text(_decode(data, encoding))


def checked_text(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("this is not a text file: it has a NUL character")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _decode(data: bytes, encoding: str | None) -> str:
    if data.startswith(WORKBOOK_MARKS):
        raise InputError("this is a workbook or an archive, where text is expected")
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and data[:200].count(0) > len(data[:200]) // 5:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"unknown encoding {shown(encoding)}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    except UnicodeError as error:
        raise InputError(f"this is not valid {encoding}: {error}") from None
    # Some valid UTF-8 beside invalid bytes means two encodings in one file; then one name could pass for two.
    if not encoding and not re.search(rb"[\xc2-\xc5][\x80-\xbf]", data):
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            pass
        else:
            notice("line %d is not UTF-8: reading the file as Windows-1252 (--encoding names another)", line)
            return text
    raise InputError(f"line {line} is not valid {encoding or 'UTF-8'}; name the encoding with --encoding")
