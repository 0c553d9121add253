"""What a new study takes from a template: the model, without what was judged or decided for one site."""

from typing import Any

from app.document.study import Study
from app.document.validation import parse_study


def started_from(template: Study) -> Study:
    data = _without_workshops(template.data())
    for field in ("site", "measures"):
        data.pop(field, None)
    for factor in data.get("factors", ()):
        factor.pop("score", None)
    for event in data.get("events", ()):
        event.pop("site_value", None)
        for influence in event.get("influences", ()):
            influence.pop("score", None)
    for net in data.get("nets", ()):
        net.get("plan", {}).pop("drills", None)
    return parse_study(data)


def _without_workshops(data: Any) -> Any:
    if isinstance(data, list):
        return [_without_workshops(item) for item in data]
    if not isinstance(data, dict):
        return data
    return {
        key: _without_workshops(value)
        for key, value in data.items()
        # A place or a label may be called "adopted" too, but holds no mapping.
        if not (key == "adopted" and isinstance(value, dict))
    }
