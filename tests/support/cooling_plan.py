"""A small plan with answers in closed form."""

from html.parser import HTMLParser


def pump(**fields):
    """The pump starts on demand, and then needs 0.1 h: success by 0.25 h has probability 1 − pfd."""
    return {
        "id": "plan",
        "histories": 2000,
        "parameters": [{"id": "pfd", "value": 0.2, "uncertainty": "unif(0.1, 0.3)"}],
        "variables": [{"id": "cooled"}],
        "places": [
            {"id": "idle", "tokens": 1, "module": "Pump"},
            {"id": "running", "module": "Pump"},
            {"id": "broken", "failed": True, "module": "Pump"},
            {"id": "safe", "module": "Cooling"},
        ],
        "transitions": [
            {
                "id": "start",
                "inputs": ["idle"],
                "branches": [{"probability": "pfd", "outputs": ["broken"]}, {"outputs": ["running"]}],
                "module": "Pump",
            },
            {
                "id": "cool",
                "inputs": ["running"],
                "outputs": ["safe"],
                "inhibitors": ["broken"],
                "guard": "!cooled & #1 == 0",
                "delay": "0.1",
                "assign": ["cooled = true"],
                "module": "Cooling",
            },
        ],
        "indicators": [{"id": "ok", "expression": "#safe > 0 & cooled", "at": 0.25, "kind": "reached"}],
    } | fields


def protected(**lists):
    return {
        "format": 1,
        "title": "Cooling",
        "nets": [pump()],
        "events": [
            {"id": "fire", "frequency": 1},
            {"id": "late", "probability": {"net": "plan", "indicator": "ok", "complement": True}},
            {"id": "seized", "probability": 0.5},
        ],
        "barriers": [{"id": "B", "fails_when": "late"}],
        "scenarios": [{"id": "S", "initiator": "fire", "barriers": ["B"]}],
        "measures": [
            {"id": "M", "changes": [{"change": "net", "net": "plan", "parameter": "pfd", "value": 0}]}
        ],
    } | lists


def follow(client, page, words):
    """The page behind the first link with these words, or this label."""
    found = []

    class Links(HTMLParser):
        href = None

        def handle_starttag(self, tag, attributes):
            self.href = dict(attributes).get("href")
            self.handle_data(dict(attributes).get("aria-label", ""))

        def handle_data(self, text):
            if self.href and text.strip() == words:
                found.append(self.href)

    Links().feed(page.text)
    return client.get(found[0])
