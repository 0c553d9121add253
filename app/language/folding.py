"""Comparing text without regard to case or accents."""

import unicodedata

_LIGATURES = str.maketrans({"œ": "oe", "æ": "ae", "’": "'"})


def folded(text: str) -> str:
    if text.isascii():
        return " ".join(text.lower().split())
    decomposed = unicodedata.normalize("NFKD", text).casefold().translate(_LIGATURES)
    return " ".join("".join(c for c in decomposed if not unicodedata.combining(c)).split())
