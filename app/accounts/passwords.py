"""Password rules and hashing (argon2)."""

import re
import unicodedata
from functools import cache

from pwdlib import PasswordHash

from app.language.errors import refusal
from app.language.messages import Message

SHORTEST = 8
LONGEST = 256

_argon2 = PasswordHash.recommended()


def _normal(password: str) -> bytes:
    # The same accents, whichever keyboard typed them.
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _common() -> frozenset[str]:
    from zxcvbn.frequency_lists import FREQUENCY_LISTS

    return frozenset(FREQUENCY_LISTS["passwords"])


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, text.casefold()))


def _is_guessable(password: str, about: tuple[str, ...]) -> bool:
    plain = _normal(password).decode().casefold()
    near = {_letters(word) for word in ("parapet", "password", "motdepasse", *about)} - {""}
    return plain in _common() or _letters(plain) in near or bool(re.fullmatch(r"(.{1,4})\1+", plain))


def hash_password(password: str, *about: str) -> str:
    """`about` is what others know of its owner, which may not be the password."""
    if not SHORTEST <= len(password) <= LONGEST:
        cause = Message(
            "A password needs {shortest} to {longest} characters.", shortest=SHORTEST, longest=LONGEST
        )
        raise refusal(cause, "password")
    if _is_guessable(password, about):
        raise refusal(
            Message("This password is too easy to guess. A few unrelated words are best."), "password"
        )
    return _argon2.hash(_normal(password))


@cache
def _decoy() -> str:
    return _argon2.hash("decoy")


def password_matches(password: str, stored: str | None) -> bool:
    """Takes as long without a stored hash, so that timing does not tell who has an account."""
    return _argon2.verify(_normal(password[: LONGEST + 1]), stored or _decoy()) and stored is not None
