"""The encoding of a table saved as text: as the file shows it, or else as the user says."""

import codecs
import re
from contextlib import suppress
from typing import Annotated

from pydantic import AfterValidator

from app.document.fields import Line
from app.formats.text import check_length, decode, marked_encoding, with_plain_lines
from app.language.errors import FieldError, InputError, refusal
from app.language.messages import Message

ENCODINGS = {
    "utf-8": Message("Unicode (UTF-8)"),
    "utf-16": Message("Unicode (UTF-16)"),
    "cp1252": Message("Western (Windows-1252)"),
    "iso8859-1": Message("Western (ISO 8859-1)"),
    "cp850": Message("Western (DOS 850)"),
    "cp437": Message("Western (DOS 437)"),
    "mac-roman": Message("Western (Mac)"),
    "cp1250": Message("Central European (Windows-1250)"),
    "cp852": Message("Central European (DOS 852)"),
    "cp1251": Message("Cyrillic (Windows-1251)"),
    "cp866": Message("Cyrillic (DOS 866)"),
    "cp1253": Message("Greek (Windows-1253)"),
    "cp1254": Message("Turkish (Windows-1254)"),
    "cp1255": Message("Hebrew (Windows-1255)"),
    "cp1256": Message("Arabic (Windows-1256)"),
    "cp1257": Message("Baltic (Windows-1257)"),
    "cp932": Message("Japanese (Shift JIS)"),
    "gb18030": Message("Simplified Chinese (GB 18030)"),
    "big5": Message("Traditional Chinese (Big5)"),
    "cp949": Message("Korean (Windows-949)"),
}
_SUPERSETS = {"shift_jis": "cp932", "gbk": "gb18030", "gb2312": "gb18030", "euc_kr": "cp949"}
# Another code page's letters come out of Windows-1252 as signs or capitals in the midst of words.
_GARBLED = re.compile(
    r"(?<=[A-Za-z])[‚ƒ†‡ˆ‰˜¢¤¥¦¨¬¯¸]|[‚ƒ†‡ˆ˜¢¤¥¦¨¬¯¸](?=[A-Za-z])"
    r"|(?<=[A-Za-z])[„“”•‹›¡£¹³¿±¾¼Ÿ](?=[a-z¹³¿à-ÿ])|(?<=[a-z])[ŠŒŽŸÀ-ÖØ-Þ]|(?<=[A-Z])[ŠŒŽ](?=[a-z])"
    r"|(?<=[0-9])[ÊÕÿ](?=[0-9])"
)
_ALPHABETS = ("àâçéèêëîïôùûüœ", "äöüßé", "áéíóúüñ¿¡", "àèéìòù", "áàâãçéêíóôõú", "åäöæøé")
_SIGNS = "\u00a0°º«»’“”–—…€£§µ²³×±"


def _known(name: str) -> str:
    with suppress(LookupError, ValueError):
        found = codecs.lookup(name).name
        if (found := _SUPERSETS.get(found, found)) in ENCODINGS:
            return found
    raise FieldError(Message("The encoding must be one of {names}.", names=", ".join(ENCODINGS)))


Encoding = Annotated[Line, AfterValidator(_known)]


def decode_as(content: bytes, chosen: str | None = None) -> tuple[str, str]:
    """The text and its encoding. A byte-order mark outranks the choice."""
    check_length(content)
    if marked := marked_encoding(content):
        return decode(content), "utf-8" if marked.startswith("utf-8") else "utf-16"
    if chosen:
        try:
            chosen = _known(chosen)
        except FieldError as error:
            raise refusal(error.message, "encoding") from None
        return _as_chosen(content, chosen), chosen
    try:
        text = decode(content)
    except InputError as error:
        doubt = error.flaws[0].cause
    else:
        if _is_utf8(content):
            return text, "utf-8"
        garbled = list(_GARBLED.finditer(text))
        if 5 * len(garbled) <= len(text) - len(text.encode("ascii", "ignore")):
            return text, "cp1252"
        word = text[max(garbled[0].start() - 12, 0) : garbled[0].end() + 12]
        doubt = Message("As Windows-1252, the file reads “{text}”.", text=" ".join(word.split()))
    fitting = {content.decode(name): name for name in ("mac-roman", "cp850")}
    fitting = {text: name for text, name in fitting.items() if _is_of_one_language(text)}
    if len(fitting) != 1:
        raise refusal(Message("{cause} Or choose its encoding.", cause=doubt), "encoding")
    text, name = fitting.popitem()
    return with_plain_lines(text), name


def _as_chosen(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        position = error.start
    else:
        if "\x00" not in text:
            return with_plain_lines(text)
        position = content.find(0)
    line = content.count(b"\n", 0, position) + 1
    cause = Message("Line {line} is not in this encoding: {name}.", line=line, name=ENCODINGS[encoding])
    raise refusal(cause, "encoding")


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_of_one_language(text: str) -> bool:
    letters = {character.lower() for character in set(text) if not character.isascii()} - set(_SIGNS)
    if "\x00" in text or re.search(r"[a-z][À-ÖØ-Þ]|[A-Z][À-ÖØ-Þ][a-z]|[^\x00-\x7f]{4}", text):
        return False
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS)
