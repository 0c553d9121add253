"""A study whose scenario rests on a mission, and posting a page's form as a browser would."""

from html.parser import HTMLParser

from tests.support.studies import changed, tank


def story(**fields):
    """0.2 × 0.5 × 0.9 × 0.1 = 0.009."""
    return {
        "id": "busy",
        "name": "The operator is busy elsewhere",
        "function": "strategy",
        "mode": "wrong",
        "situation": [
            {"name": "At night", "probability": {"parameter": "night"}},
            {"name": "Another alarm sounds", "probability": 0.5, "reason": "Seen often", "source": "Log"},
        ],
        "cicas": [{"name": "The other alarm comes first", "probability": 0.9}],
        "non_reconfiguration": 0.1,
    } | fields


def mission(**fields):
    """0.009 + 0.001 = 0.01."""
    parameters = [{"id": "night", "value": 0.2}]
    return {"id": "stop", "residual": 0.001, "parameters": parameters, "scenarios": [story()]} | fields


def crewed(**lists):
    """The tank with no RIFs, whose operator fails as the mission does."""
    data = changed(tank(missions=[mission()]), "events", "operator", probability={"mission": "stop"})
    return changed(data, "events", "sensor", influences=[]) | lists


def spills(operator, overfill=0.5):
    """The tank's scenario frequency, by hand."""
    return overfill * (0.01 + 0.99 * 0.1 * operator)


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self._name, self._in_text = {}, None, False

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self._in_text = tag == "textarea"
        if tag in ("select", "textarea"):
            self._name = given["name"]
        elif tag == "option" and ("selected" in given or self._name not in self.values):
            self.values[self._name] = given["value"]
        elif tag == "input" and (given.get("type") not in ("checkbox", "radio") or "checked" in given):
            self.values[given["name"]] = given.get("value", "")

    def handle_data(self, text):
        if self._in_text:
            self.values[self._name], self._in_text = text.removeprefix("\n"), False


def fields_of(page):
    """What the page's main form would post."""
    parser = _Fields()
    parser.feed(
        page.text.partition('<form method="post" class="card"')[2].partition(">")[2].partition("</form>")[0]
    )
    assert parser.values, page.text
    return parser.values


def resubmit(client, page, changes=None):
    return client.post(str(page.url), data=fields_of(page) | (changes or {}))
