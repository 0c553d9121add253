"""Studies for the tests, and a way to fill in a page's form as a browser would."""

from html.parser import HTMLParser

UNFINISHED = {
    "format": 1,
    "title": "Unfinished",
    "hazop": [{"id": "H1"}],
    "factors": [{"id": "own"}],
    "events": [
        {"id": "start", "initiating": True},
        {"id": "valve", "influences": [{"factor": "own", "weight": 3}]},
    ],
    "gates": [{"id": "bare", "type": "or"}, {"id": "vote", "type": "atleast", "inputs": ["valve", "bare"]}],
    "barriers": [{"id": "B1"}, {"id": "B2", "fails_when": "vote"}],
    "outcomes": [{"id": "fire", "tolerable_frequency": 1e-4}],
    "scenarios": [
        {"id": "S1"},
        {"id": "S2", "initiator": "start", "diagram": {"barrier": "B2", "fails": "fire"}},
    ],
}


def every_feature(text="Débit ≥ 3"):
    """Each kind, source and shape of diagram, with `text` in every id and free text."""

    def element(tag, *texts, **fields):
        return {"id": f"{tag} {text}"} | dict.fromkeys(("name", "note", *texts), text) | fields

    def ids(*tags):
        return [f"{tag} {text}" for tag in tags]

    rif, start, top, first, second, fire, chain = ids("rif", "start", "top", "B1", "B2", "fire", "chain")
    panel = {"B": 0.25, "C": 0.75}
    return {
        "format": 1,
        "title": text,
        "description": f"{text}\n\n{text}",
        "tasks": [element("T", "inputs", "outputs", "controls", "means")],
        "hazop": [
            element(
                "H",
                "node",
                "intent",
                "guide_word",
                "deviation",
                "causes",
                "safeguards",
                scenario=chain,
                barriers=[second, first],
            )
        ],
        "factors": [element("rif", group="task", score=panel, scale=dict.fromkeys("ABCDEF", text))],
        "mission_time": 1000,
        "parameters": [
            element("rate", "unit", value=1e-6, uncertainty="nlog(1e-6, 3)"),
            element("beta", value={"p5": 0.01, "p50": 0.02, "p95": 0.1}),
        ],
        "common_causes": [
            element(
                "twins",
                model="beta",
                members=ids("tested", "unsure"),
                factors=[{"parameter": f"beta {text}"}],
            )
        ],
        "measures": [
            element(
                "M",
                "owner",
                cost=10,
                changes=[{"change": "score", "factor": rif, "score": "A", "events": ids("never")}],
            )
        ],
        "events": [
            element("house", house=False),
            element("ageing", probability={"weibull_scale": 1e4, "weibull_shape": 2}),
            element(
                "mended", probability={"failure_rate": {"parameter": f"rate {text}"}, "repair_rate": 0.1}
            ),
            element(
                "staggered",
                probability={
                    "failure_rate": 1e-6,
                    "test_interval": 100,
                    "first_test": 0,
                    "at_mission_time": True,
                },
            ),
            element("start", frequency=0.1, limits={"low": 0.01, "high": 1}),
            element("share", frequency={"total_frequency": 2, "share": 0.3}),
            element("errors", frequency={"operations_per_year": 12, "error_probability": 1e-3}),
            element("range", frequency={"low": 0.01, "high": 1}, site_value=0),
            element(
                "PSV-1A/B", probability=1 / 30, influences=[{"factor": rif, "weight": 3, "score": panel}]
            ),
            element(
                "tested", probability={"failure_rate": 6e-7, "test_interval": 8760}, limits={"factor": 3}
            ),
            element("never", probability=0, influences=[{"factor": rif, "weight": 2}]),
            element("unsure", probability=0.02, uncertainty="unif(0.01, 0.03)"),
        ],
        "gates": [
            element("top", type="atleast", min=2, inputs=ids("tested", "PSV-1A/B", "not")),
            element("not", type="not", inputs=ids("xor")),
            element("xor", type="xor", inputs=ids("never", "unsure")),
        ],
        "barriers": [
            element(
                "B1", "action", "trigger", "effectiveness", "response_time", "robustness", fails_when=top
            ),
            element("B2", fails_when=ids("tested")[0], function="prevent", mode="active", nature="human"),
        ],
        "outcomes": [element("fire", severity="major", tolerable_frequency=1e-5)],
        "scenarios": [
            element("chain", initiator=start, barriers=[second, first], outcome=fire),
            element(
                "tree",
                initiator=start,
                diagram={
                    "barrier": first,
                    "works": {"barrier": second, "works": "safe", "fails": "accident"},
                    "fails": fire,
                },
            ),
        ],
    }


def stored(client, document):
    return f"/studies/{client.api('POST', '/studies', document, expect=201)['id']}"


def document_of(client, study):
    return client.api("GET", f"{study}/document", expect=200)


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.open = {}, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag in ("select", "textarea"):
            self.open = (tag, given["name"])
        elif tag == "option" and self.open and (self.open[1] not in self.values or "selected" in given):
            self.values[self.open[1]] = given["value"]
        elif tag == "input" and (given.get("type") not in ("radio", "checkbox") or "checked" in given):
            self.values[given.get("name")] = given.get("value", "")

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


def fields_of(response):
    """What a browser would send from a page with one form."""
    parser = _Fields()
    parser.feed(response.text.partition("<main")[2])
    return parser.values
