"""Random numbers: SplitMix64, from G. Steele, D. Lea and C. Flood, "Fast splittable pseudorandom
number generators", OOPSLA 2014.

Each transition has its own stream in each history, started from the seed, the history's number and
the transition's id. So no draw depends on how histories are shared out or on the order in which
transitions are looked at, and two variants of a net see the same luck wherever they are alike.
"""

import hashlib

STEP, MIX_A, MIX_B = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_WORD = 2**64 - 1


def key_of(name: str | int) -> int:
    return int.from_bytes(hashlib.blake2b(repr(name).encode(), digest_size=8).digest())


def _mixed(state: int) -> int:
    state = (state ^ state >> 30) * MIX_A & _WORD
    state = (state ^ state >> 27) * MIX_B & _WORD
    return state ^ state >> 31


class Stream:
    """With no transition, the stream that settles ties."""

    def __init__(self, seed: int, history: int, transition: str | None = None) -> None:
        self._state = _mixed(key_of(seed) + history * STEP & _WORD)
        if transition is not None:
            self._state += key_of(transition)

    def uniform(self) -> float:
        """Above 0 and below 1."""
        self._state = self._state + STEP & _WORD
        return ((_mixed(self._state) >> 12) + 0.5) * 2.0**-52
