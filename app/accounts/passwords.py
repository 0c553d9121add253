"""Password rules and hashing (argon2)."""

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


def hash_password(password: str) -> str:
    if not SHORTEST <= len(password) <= LONGEST:
        cause = Message(
            "A password needs {shortest} to {longest} characters.", shortest=SHORTEST, longest=LONGEST
        )
        raise refusal(cause, "password")
    return _argon2.hash(_normal(password))


@cache
def _decoy() -> str:
    return _argon2.hash("decoy")


def password_matches(password: str, stored: str | None) -> bool:
    """Takes as long without a stored hash, so that timing does not tell who has an account."""
    return _argon2.verify(_normal(password[: LONGEST + 1]), stored or _decoy()) and stored is not None
