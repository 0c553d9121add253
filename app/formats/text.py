"""From the bytes of a file, however it was saved, to its text."""

import codecs
import math
import re
from contextlib import suppress

from app.language.errors import refusal
from app.language.messages import Message

LARGEST_FILE = 20 * 1024 * 1024

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Two common characters in a row, in each family of encodings. Western quotes and dashes are not that.
_EAST_ASIAN = {
    "cp932": re.compile(rb"(?![A-Za-z\x85\x91-\x97\xa0\xab\xbb]{4})(?:[\x82-\x98][\x40-\xfc]){2}"),
    "euc_kr": re.compile(rb"(?:[\xb0-\xc8][\xa1-\xfe]){2}"),
    "gb2312": re.compile(rb"(?:[\xb0-\xd7][\xa1-\xfe]){2}"),
}


def decode(content: bytes) -> str:
    """Unicode with or without a byte-order mark, or else Windows-1252; line ends become `\\n`."""
    check_length(content)
    for encoding in _candidates(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and _is_mostly_utf8(content):
                line = content.count(b"\n", 0, error.start) + 1
                cause = Message("Line {line} has a character that is not UTF-8. Type it again.", line=line)
                raise refusal(cause) from None
            continue
        if "\x00" not in text and (
            encoding != "cp1252" or (_looks_western(text) and not _is_east_asian(content))
        ):
            return with_plain_lines(text)
    raise refusal(Message("The file is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."))


def check_length(content: bytes) -> None:
    if len(content) > LARGEST_FILE:
        size, limit = math.ceil(len(content) / 2**20), LARGEST_FILE // 2**20
        raise refusal(
            Message("The file is larger than {limit} MB: it has {size} MB.", size=size, limit=limit)
        )


def with_plain_lines(text: str) -> str:
    # Old Windows programs end a file with Ctrl-Z.
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def marked_encoding(content: bytes) -> str | None:
    """The Unicode encoding that a byte-order mark or null bytes show."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if (start := content[:200]).count(0) > min(2, len(start) // 4):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _candidates(content: bytes) -> tuple[str, ...]:
    return (marked,) if (marked := marked_encoding(content)) else ("utf-8", "cp1252")


def _is_mostly_utf8(content: bytes) -> bool:
    """Reading such a file as Windows-1252 for the sake of a stray byte would garble every accent."""
    text = content.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return beyond_ascii >= 2 * text.count("\ufffd")


def _is_east_asian(content: bytes) -> bool:
    """A few short words make no long jumble, but every byte of them pairs up, as Western text's do not."""
    for encoding, word in _EAST_ASIAN.items():
        with suppress(UnicodeDecodeError):
            if word.search(content) and content.decode(encoding):
                return True
    return False


def _looks_western(text: str) -> bool:
    """Cyrillic, Greek or Arabic read as Windows-1252 gives words of accented letters; Chinese, a jumble."""
    if any(len(set(jumble)) > 5 for jumble in re.findall(r"[^\x00-\x7f]{6,}", text)):
        return False
    run = 0
    for character in text:
        run = run + 1 if character >= "À" and character.isalpha() else 0
        if run > 3:
            return False
    return True
