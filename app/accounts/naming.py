"""A person as they are shown to someone who is not to learn their email address."""

import re

_ADDRESS_ADDED = re.compile(r" \(\S+@\S+\)$")
_ADDRESS_ALONE = re.compile(r"([^\s@]+)@\S+")


def without_address(name: str) -> str:
    """A signature is “Name (address)”, and an account that has no name yet goes by its address."""
    name = _ADDRESS_ADDED.sub("", name)
    return address[1] if (address := _ADDRESS_ALONE.fullmatch(name)) else name
