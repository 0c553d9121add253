"""The names that this server answers to. Refusing the others stops DNS rebinding and forged links."""

import re
from ipaddress import ip_address

from app.platform.settings import Settings, is_loopback

_HOST = re.compile(r"(?:([a-z0-9_-]+(?:\.[a-z0-9_-]+)*)\.?|\[([0-9a-f:.]+)\])(?::[0-9]{1,5})?")


def _name_in(host: str) -> str:
    found = _HOST.fullmatch(host.lower())
    return (found[1] or found[2]) if found else ""


def _is_outside_public_dns(name: str) -> bool:
    """Nobody on the internet can point such a name at this server."""
    try:
        ip_address(name)
    except ValueError:
        return "." not in name or name.endswith((".local", ".localhost"))
    return True


def is_allowed(host: str, settings: Settings) -> bool:
    if not (name := _name_in(host)):
        return False
    if is_loopback(name) or name == _name_in((settings.public_url or "").rstrip("/").rpartition("/")[2]):
        return True
    if not settings.allowed_hosts:
        return _is_outside_public_dns(name)
    return any(
        name.endswith(allowed[1:]) if allowed.startswith("*.") else name == _name_in(allowed)
        for allowed in settings.allowed_hosts
    )
