"""Seeded spoiling of good input. PARAPET_FUZZ_EFFORT multiplies the tries; PARAPET_FUZZ_SEED varies them."""

import copy
import os
import random
import re
import signal
import traceback
from contextlib import contextmanager

EFFORT = int(os.environ.get("PARAPET_FUZZ_EFFORT", 1))
SEED = int(os.environ.get("PARAPET_FUZZ_SEED", 1))

NUMBERS = (0, -1, 1, 2, 0.5, 1e15, -1e15, 1e-300, 5e-324, 1e308, 2**31, 2**63, -(2**63) - 1, 10**400)
WORDS = (
    *map(str, NUMBERS),
    *("", " ", "\x00", "a\x00b", "\ud800", "\x0b\x1b", "\ufffe", "\u202e", "a\r\nb", "²", "٣", "İß", "😀"),
    *("nan", "inf", "1e999", "9" * 5000, "x" * 600, "1,000", "1/0", "-", "%", ".", "..", "/", "\\", "'", '"'),
    *(
        "{0}",
        "{x}",
        "<a>",
        "(",
        "0001-01-01",
        "9999-12-31",
        "9999-12-31T23:59:59-23:00",
        "0001-01-01T00:00+23:00",
    ),
)
VALUES = (
    *NUMBERS,
    *WORDS,
    None,
    True,
    float("nan"),
    float("inf"),
    [],
    {},
    [[]],
    [None],
    {"\ud800": 1},
    {"": {}},
)
_TOKEN = re.compile(r"[0-9][0-9.]*(?:[eE][-+]?[0-9]+)?|[\w-]+|\s+|.", re.DOTALL)


def draws(name):
    return random.Random(f"{SEED} {name}")


def as_bytes(text):
    return text.encode("utf-8", "surrogatepass")


def spoiled_text(text, draw, words=()):
    """`words` are of the format's own vocabulary."""
    for _change in range(draw.choice((1, 1, 1, 2, 3))):
        how = draw.random()
        pieces = (text.splitlines(keepends=True) if how < 0.2 else _TOKEN.findall(text)) or [""]
        at = draw.randrange(len(pieces))
        if how < 0.3:
            pieces[at] = draw.choice(
                ("", pieces[at] * 2, draw.choice(pieces), draw.choice(pieces) + pieces[at])
            )
        elif how < 0.55 and (places := [n for n, piece in enumerate(pieces) if piece[:1].isdigit()]):
            pieces[draw.choice(places)] = str(draw.choice(NUMBERS))
        elif how < 0.8 and (places := [n for n, piece in enumerate(pieces) if piece[:1].isalpha()]):
            old, new = pieces[at := draw.choice(places)], draw.choice([*words, *(pieces[n] for n in places)])
            pieces[at] = new
            if pieces[at - 1] == "<":
                pieces = ["".join(pieces[:at]), "".join(pieces[at:]).replace(f"</{old}>", f"</{new}>", 1)]
        else:
            pieces[at] = draw.choice(WORDS) + draw.choice(("", pieces[at]))
        text = "".join(pieces)
    return text


def spoiled_bytes(content, draw):
    at = draw.randrange(len(content))
    patch = draw.choice((draw.randbytes(1), b"\x00\x00", b"\xff\xff\xff\x7f", b"\xff\xff"))
    return content[:at] + (patch + content[at + len(patch) :] if draw.random() < 0.9 else b"")


def _places(data, path=()):
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield data, key, (*path, key)
            yield from _places(value, (*path, key))


def spoiled_data(data, draw):
    """A copy with one value changed, dropped or repeated, and the change in words."""
    data = copy.deepcopy(data)
    if not (places := list(_places(data))):
        return draw.choice(VALUES), "all"
    holder, key, path = draw.choice(places)
    how, old = draw.random(), holder[key]
    if how < 0.2:
        del holder[key]
        return data, f"{path} dropped"
    if how < 0.3:
        if isinstance(holder, list):
            holder.append(copy.deepcopy(old))
            return data, f"{path} repeated"
        holder[name := draw.choice(WORDS)] = holder.pop(key)
        return data, f"{path} renamed {name!a:.40}"
    if how < 0.5:
        holder[key] = copy.deepcopy(draw.choice([h[k] for h, k, _path in places if type(h[k]) is type(old)]))
    elif how < 0.8 and isinstance(old, str | int | float):
        holder[key] = spoiled_text(old, draw) if isinstance(old, str) else draw.choice(NUMBERS)
    else:
        holder[key] = copy.deepcopy(draw.choice(VALUES))
    return data, f"{path} = {holder[key]!a:.100}"


class Crashes(dict):
    """One example for each place that fails, so that a run reports them all."""

    @contextmanager
    def noting(self, given, allowed=()):
        try:
            with _at_most(60):
                yield
        except allowed as refusal:
            with self.noting(given):
                str(refusal)  # its message must be fit to show
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [f for f in frames if "site-packages" not in f.filename and "/lib/" not in f.filename]
            where = " < ".join(f"{f.filename.rpartition('/')[2]}:{f.lineno}" for f in ours[:-4:-1])
            said = ascii(str(error))[:400]
            key = said[:70] if isinstance(error, AssertionError) else type(error).__name__
            if (key, where) not in self:
                self[key, where] = f"{type(error).__name__} {said}\n  at {where}\n  from {given!a:.700}"
                print(self[key, where], flush=True)  # for a long run with -s

    def check(self):
        assert not self, "\n".join(self.values())


@contextmanager
def _at_most(seconds):
    """Of this process's own time, so that a busy machine is not taken for a hang."""

    def stop(*_signal):
        raise AssertionError("It hangs.")

    if not hasattr(signal, "setitimer"):
        yield
        return
    before = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
