"""The committed schema, and the comparison that tests/test_released.py holds each release to."""

import copy
import json

import pytest

from tests.support.compatibility import breaks
from tests.support.schema import COMMITTED


def test_the_committed_schema_is_the_present_one(shared_app):
    assert json.loads(COMMITTED.read_text(encoding="utf-8")) == shared_app.openapi(), "Run `make schema`."


def small(body, answer):
    def content(schema):
        return {"content": {"application/json": {"schema": {"type": "object"} | schema}}}

    return {"paths": {"/a": {"post": {"requestBody": content(body), "responses": {"200": content(answer)}}}}}


TEXT, NUMBER = {"type": "string"}, {"type": "number"}
FIELDS = {"properties": {"x": TEXT | {"enum": ["a", "b"]}, "y": NUMBER}, "required": ["x"]}


@pytest.mark.parametrize(
    ("change", "in_request", "in_answer"),
    [
        (lambda s: s["properties"].update(z=TEXT), False, False),
        (lambda s: s["properties"].pop("y"), True, True),
        (lambda s: s["required"].append("y"), True, False),
        (lambda s: s["required"].clear(), False, True),
        (lambda s: s["properties"]["x"]["enum"].pop(), True, False),
        (lambda s: s["properties"]["y"].update(maximum=1), True, False),
        (lambda s: s["properties"].update(y={"anyOf": [NUMBER, {"type": "null"}]}), False, True),
        (lambda s: s["properties"].update(y=TEXT), True, True),
    ],
)
def test_breaks_are_told_from_additions(change, in_request, in_answer):
    change(changed := copy.deepcopy(FIELDS))
    before = small(FIELDS, FIELDS)
    assert bool(breaks(before, small(changed, FIELDS))) == in_request
    assert bool(breaks(before, small(FIELDS, changed))) == in_answer
    assert breaks(before, {"paths": {}}) == ["POST /a is gone"]
