"""The limits hold, and docs/administrators/limits.md states them."""

import json
import re
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest

from app.platform.web import API_PREFIX
from app.platform.web.api import MOST_VALUES
from app.platform.web.middleware import LARGEST_REQUEST
from tests.test_access_rules import routes_of

ROOT = Path(__file__).parents[2]
REFUSALS = {
    "a file too large": "larger than 20 MB",
    "deep JSON": "nested more than",
    "deep YAML": "nest",
    "deep XML": "may be nested",
    "a deep formula": "cycle",
    "a deep expression": "may be nested",
    "YAML aliases": "every repeat of an alias",
    "XML entities": "declares entities",
    "many tags": "tags",
    "many attributes": "no Petri net",
    "many JSON values": "more than 2000000 items",
    "many wrong elements": "up to 50000 elements",
    "many wrong values": "Text is needed",
    "a diagram of faults": "paths",
    "a far cell": "stray cell",
    "a workbook that swells": "unpacks to more than",
    "a deep workbook": "may be nested",
    "many merged cells": "spans more than",
    "many rows": "spans more than",
    "many columns": "spans more than",
    "many lines of answers": "Line 2",
    "an export that swells": "An export may take",
    "an export of many values": "An export may take",
    "an export of wrong values": "required",
}


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap on memory.")
def test_bombs_are_refused_under_a_memory_cap():
    command = [sys.executable, "-m", "tests.robustness.bombs"]
    child = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert child.returncode == 0, child.stdout + child.stderr
    said = {line["name"]: line["refusal"] for line in map(json.loads, child.stdout.splitlines())}
    assert said.keys() == REFUSALS.keys()
    assert {name: words for name, words in said.items() if REFUSALS[name] not in (words or "")} == {}


def test_no_route_reads_a_request_that_is_too_large(app, owner, study):
    bearer = {"Authorization": f"Bearer {owner.token}"}
    taking = [route for route in routes_of(app) if route.methods & {"POST", "PUT", "PATCH"}]
    assert len(taking) > 100
    for route in taking:
        path = re.sub(r"{.*?}", "1", route.path.replace("/studies/{study_id}", study))
        headers = {"Content-Length": str(LARGEST_REQUEST + 1)} | (bearer if API_PREFIX in path else {})
        assert owner.request(min(route.methods), path, headers=headers).status_code == 413, route.path


def test_a_request_that_hides_its_length_is_stopped_too(owner):
    assert owner.api("POST", "/imports", content=iter([bytes(LARGEST_REQUEST + 1)])).status_code == 413


def test_a_stranger_cannot_have_a_flood_of_values_read(stranger):
    refused = stranger.api("POST", "/workshops/join", [{}] * MOST_VALUES, expect=422)
    assert refused["detail"] == f"There are more than {MOST_VALUES} items."


def spellings(number):
    powers = {10**9: "10⁹", 10**15: "10¹⁵"}
    return {f"{number:,}", f"{number / 2**20:g} MB", f"{number / 10**6:g} million", powers.get(number)}


def test_the_page_gives_the_values_in_the_code():
    rows = re.findall(r"(.*)<!--(.*)-->", (ROOT / "docs/administrators/limits.md").read_text("utf-8"))
    assert len(rows) > 30
    for words, names in rows:
        stated = set(re.findall(r"[0-9][0-9,]*(?<!,)(?: MB| million|[¹⁵⁹]+)?", words))
        for name in names.split():
            value = resolve_name(f"app.{name}")
            for number in value.values() if isinstance(value, dict) else [value]:
                assert spellings(number) & stated, f"{name} is {number}: {words}"
