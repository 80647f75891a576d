"""Bytes to text, as editors and spreadsheets save it."""

import codecs
import re

from nx_mc.support.errors import InputError, warn

_PROBE = 4096
_STRAY = re.compile("[\udc80-\udcff]")


def _marked_encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = raw[:_PROBE]
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return "utf-8"


def _mended(raw: bytes) -> str:
    """Decode as Windows-1252 or, if the text is mostly UTF-8, just its stray bytes so."""
    text = raw.decode("utf-8", "surrogateescape")
    if len(_STRAY.findall(text)) > len(re.findall("[\x80-\ud7ff]", text)):
        return raw.decode("cp1252", "replace")
    return _STRAY.sub(lambda s: bytes([ord(s[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def decode(raw: bytes, what: str, encoding: str | None = None) -> str:
    """UTF-8, -16 or -32; failing those Windows-1252, with a warning. Lines end in a line feed."""
    chosen = encoding or _marked_encoding(raw)
    try:
        text = raw.decode(chosen)
    except LookupError:
        raise InputError(f"{encoding!r} is not the name of an encoding, as 'cp1250' is.") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = raw.count(b"\n", 0, start) + 1
        guess = _mended(raw)
        if encoding or chosen != "utf-8" or "\ufffd" in guess or "\0" in guess:
            raise InputError(
                f"{what} is binary, truncated or not valid {chosen}, at line {line}. Save it as "
                "UTF-8 text, or name its encoding, as in encoding='mac_roman' or encoding='cp1250'."
            ) from None
        text = guess
        warn(
            f"{what} is not UTF-8, so it was read as Windows-1252: line {line} has "
            f"{text[max(start - 10, 0) : start + 10].strip()!r}. If that is garbled, pass such as "
            "encoding='cp1250' or encoding='mac_roman'; to confirm, encoding='cp1252'."
        )
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{what} is binary, not text (line {line}). Save it as UTF-8 text.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
