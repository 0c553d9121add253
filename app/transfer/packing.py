"""The export as a file: gzipped JSON, with a format number and a checksum."""

import gzip
import hashlib
import io
import json
import re
import zlib
from typing import Any

from app import __version__
from app.document.fields import shortened
from app.document.parsing import parse
from app.formats.nested import read_json
from app.formats.text import LARGEST_FILE
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.database import now
from app.transfer.contents import Contents, Envelope

FORMAT = 1
EXTENSION = "parapet"
MEDIA_TYPE = "application/gzip"
LARGEST_UNPACKED = 100 * 2**20
# Memory goes by the number of values, and a few bytes can make one.
MOST_VALUES = 8_000_000

_NOT_AN_EXPORT = Message(
    "This is not a whole study exported by Parapet. Upload a plain study file in the list of studies."
)
_DAMAGED = Message("The file is damaged or has been edited. Export it again.")
_NULL = re.compile(rb"(?<!\\)(\\\\)*\\u0000")


def checksum(contents: Any) -> str:
    text = json.dumps(contents, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return hashlib.sha256(text.encode()).hexdigest()


def _check_size(packed: bytes, text: bytes) -> None:
    values = sum(map(text.count, (b",", b"[", b"{")))
    if len(packed) > LARGEST_FILE or len(text) > LARGEST_UNPACKED or values > MOST_VALUES:
        raise refusal(
            Message(
                "An export may take up to {packed} MB, and hold {unpacked} MB and {values} million values.",
                packed=LARGEST_FILE // 2**20,
                unpacked=LARGEST_UNPACKED // 2**20,
                values=MOST_VALUES // 10**6,
            )
        )


def pack(contents: Contents) -> bytes:
    data = contents.model_dump(mode="json")
    head = {"parapet_export": FORMAT, "program": __version__, "exported_at": now().isoformat()}
    whole = head | {"sha256": checksum(data), "contents": data}
    text = json.dumps(whole, ensure_ascii=False, separators=(",", ":")).encode()
    packed = gzip.compress(text, compresslevel=6)
    # Better refused here than on the other server.
    _check_size(packed, text)
    return packed


def unpack(content: bytes) -> Envelope:
    """Some browsers and mail gateways unzip a download, so the bare JSON is read too."""
    text = content
    if content.startswith(b"\x1f\x8b"):
        try:
            text = gzip.GzipFile(fileobj=io.BytesIO(content)).read(LARGEST_UNPACKED + 1)
        except (OSError, EOFError, zlib.error):
            raise refusal(_DAMAGED) from None
    _check_size(content, text)
    if b'"parapet_export"' not in text:
        raise refusal(_NOT_AN_EXPORT)
    try:
        data = read_json(text.decode("utf-8-sig"), MOST_VALUES)
        if not isinstance(data, dict) or "parapet_export" not in data:
            raise refusal(_NOT_AN_EXPORT)
        if data["parapet_export"] != FORMAT:
            cause = Message(
                "This Parapet reads format {known}, not “{stated}”. A newer format needs a newer Parapet.",
                known=FORMAT,
                stated=shortened(data["parapet_export"]),
            )
            raise refusal(cause)
        is_whole = checksum(data.get("contents")) == data.get("sha256")
    except ValueError:  # broken characters, or NaN
        is_whole = False
    if not is_whole or (b"\\u0000" in text and _NULL.search(text)):
        raise refusal(_DAMAGED)
    return parse(Envelope, data)
