"""Security events, one log line each. Give it ids, and never a secret or what was typed to sign in."""

import json
import logging

log = logging.getLogger(__name__)


def _write(level: int, event: str, facts: dict[str, object]) -> None:
    # As JSON, so that no value can start a line of its own.
    log.log(level, "%s %s", event, json.dumps(facts, default=str))


def done(event: str, **facts: object) -> None:
    _write(logging.INFO, event, facts)


def refused(event: str, **facts: object) -> None:
    _write(logging.WARNING, f"{event} refused", facts)
