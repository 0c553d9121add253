"""The tables of a study's elements.

Every element has a row in `elements` and one in its kind's table. A column is named after the
document's field; one that ends in `_id` holds the key of the element that the field names.
"""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Identity,
    Integer,
    Table,
    Text,
    UniqueConstraint,
    Uuid,
)

from app.document.element import Namespace
from app.platform.database import Base

_TARGETS = {
    "factor": "factors",
    "node": "elements",
    "barrier": "barriers",
    "outcome": "outcomes",
    "scenario": "scenarios",
}

elements = Table(
    "elements",
    Base.metadata,
    Column("id", BigInteger, Identity(), primary_key=True),
    Column("study_id", Uuid, ForeignKey("studies.id", ondelete="CASCADE"), nullable=False),
    Column("kind", Text, nullable=False),
    Column("namespace", Text, nullable=False),
    Column("tag", Text, nullable=False),
    Column("position", Integer, nullable=False),
    Column("version", BigInteger, nullable=False),
    Column("name", Text),
    Column("note", Text),
    UniqueConstraint("study_id", "namespace", "tag", deferrable=True, initially="DEFERRED"),
)


def _kind(name: str, *columns: Column[Any]) -> Table:
    key = Column("id", BigInteger, ForeignKey("elements.id", ondelete="CASCADE"), primary_key=True)
    return Table(name, Base.metadata, key, *columns)


def _list(name: str, owner: str, *columns: Column[Any]) -> Table:
    key = Column("owner", BigInteger, ForeignKey(f"{owner}.id", ondelete="CASCADE"), primary_key=True)
    return Table(name, Base.metadata, key, Column("position", Integer, primary_key=True), *columns)


def _reference(field: str, namespace: Namespace, *, required: bool = False) -> Column[int]:
    # Deferred, so that an edit may write its rows in any order.
    target = ForeignKey(f"{_TARGETS[namespace]}.id", deferrable=True, initially="DEFERRED")
    return Column(
        f"{field}_id", BigInteger, target, nullable=not required, index=True, info={"namespace": namespace}
    )


def _texts(*names: str) -> list[Column[str]]:
    return [Column(name, Text) for name in names]


def _nested(*names: str) -> list[Column[Any]]:
    return [Column(name, JSON(none_as_null=True)) for name in names]


def _branches(name: str, owner: str) -> Table:
    """An event tree's steps and ends. `route` is the way there: "wf" is works, then fails."""
    ends: list[Column[Any]] = [_reference("barrier", "barrier"), _reference("outcome", "outcome")]
    return _list(name, owner, Column("route", Text, nullable=False), *ends, *_texts("built_in_outcome"))


BY_KIND = {
    "tasks": _kind("tasks", *_texts("inputs", "outputs", "controls", "means")),
    "hazop": _kind(
        "hazop_rows",
        *_texts("node", "parameter", "guide_word", "deviation"),
        *_texts("causes", "consequences", "safeguards", "recommendation", "intent"),
        _reference("scenario", "scenario"),
    ),
    "factors": _kind("factors", *_texts("group"), *_nested("score", "scale", "adopted")),
    "events": _kind(
        "events",
        *_nested("frequency", "probability", "limits", "adopted"),
        Column("initiating", Boolean),
        Column("house", Boolean),
        Column("site_value", Double),
        *_texts("uncertainty"),
    ),
    "gates": _kind("gates", Column("type", Text, nullable=False), Column("min", Integer)),
    "barriers": _kind(
        "barriers",
        _reference("fails_when", "node"),
        *_texts("function", "action", "mode", "nature"),
        *_texts("trigger", "effectiveness", "response_time", "robustness"),
        Column("condition", Boolean),
    ),
    "outcomes": _kind("outcomes", *_texts("severity"), Column("tolerable_frequency", Double)),
    "scenarios": _kind(
        "scenarios",
        _reference("initiator", "node"),
        _reference("outcome", "outcome"),
        *_texts("built_in_outcome"),
    ),
}

# Kinds that are too deeply nested, or too varied, for columns.
WHOLE = ("parameters", "common_causes", "measures", "missions", "experience", "nets")
BY_KIND |= {key: _kind(key, Column("body", JSON, nullable=False)) for key in WHOLE}

# A kind's list fields. A list of plain ids keeps each in `item_id`.
LISTS = {
    "hazop": {
        "barriers": _list("hazop_barriers", "hazop_rows", _reference("item", "barrier", required=True))
    },
    "events": {
        "influences": _list(
            "influences",
            "events",
            _reference("factor", "factor", required=True),
            Column("weight", Double, nullable=False),
            *_nested("score", "adopted"),
        )
    },
    "gates": {"inputs": _list("gate_inputs", "gates", _reference("item", "node", required=True))},
    "scenarios": {
        "barriers": _list("scenario_barriers", "scenarios", _reference("item", "barrier", required=True)),
        "given": _list(
            "scenario_given",
            "scenarios",
            _reference("event", "node", required=True),
            Column("occurs", Boolean, nullable=False),
        ),
        "branches": _branches("scenario_branches", "scenarios"),
    },
    "outcomes": {"branches": _branches("outcome_branches", "outcomes")},
}
