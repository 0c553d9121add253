"""Small valid inputs, one for each reader."""

from tests.formats.open_psa.writing_xml import TIME, define, document, events, parameter, tag
from tests.formats.petri.net_files import arc, node, pnml, pnpro
from tests.studies.samples import every_feature
from tests.support.cooling_plan import pump

# What HTML, SVG, XML, Typst, a spreadsheet, a template or a format string would each act on.
MARKUP = """=<u8>"' zz=1 &amp;{0}{{7*7}}%s]]>#[$\\"""


def everything(text):
    """Every kind of element, with `text` in every free text and in each id that may hold it."""

    def part(key, *texts, **fields):
        return {"id": key} | dict.fromkeys(("name", "note", *texts), text) | fields

    term = {"name": text, "probability": 0.5, "reason": text, "source": text}
    story = part(f"story {text}", function="strategy", mode="wrong", situation=[term], cicas=[term])
    mission = part(
        f"mission {text}",
        *("system", "context", "incident", "aggravating_conditions", "success_criterion"),
        *("procedures", "known_data"),
        residual=1e-3,
        parameters=[part(f"night {text}", "unit", value=0.2)],
        scenarios=[story | {"non_reconfiguration": {"probability": {"parameter": f"night {text}"}}}],
        exclusions=[{"function": "action", "mode": "absent", "reason": text}],
    )
    period = {"name": text, "per_day": 30, "multipliers": {f"times {text}": 2}, "errors": 1}
    periods = [
        period | {"start": f"{year}-01-01", "end": f"{year}-07-01", "labels": {text: f"{year} {text}"}}
        for year in (2020, 2021)
    ]
    net = pump(id=f"net {text}", name=text, note=text, histories=200)
    for key in ("parameters", "variables", "places", "transitions", "indicators"):
        module = {"module": text} if key in ("places", "transitions") else {}
        net[key] = [one | {"name": text, "note": text} | module for one in net[key]]
    plan = {
        "context": [part("leak", "module", delay="1 to 2 min")],
        "resources": [part("team", "module", failure="pfd", mobilisation="3 min", called_by=["leak"])],
        "groups": [part("crew", "module", members=["team"])],
        "activities": [part("isolate", "module", needs=["crew"], duration="10 min", failure=0.1)],
        "indicators": [part("ok", needs=["isolate"], deadline="15 min")],
    }
    study = every_feature(text)
    study["events"] += [
        part(f"human {text}", probability={"mission": mission["id"]}),
        part(f"seen {text}", probability={"experience": f"data {text}"}),
        part(f"late {text}", probability={"net": f"plan {text}", "indicator": "ok", "complement": True}),
        part(f"sum {text}", probability={"expression": "1 - e_power(-0.01) / 2"}),
    ]
    study["gates"][0]["inputs"] += [event["id"] for event in study["events"][-4:]]
    return study | {
        "site": text,
        "tags": [text[:20]],
        "missions": [mission],
        "experience": [part(f"data {text}", periods=periods, prior={"mean": 1e-3, "error_factor": 5})],
        "nets": [part(f"plan {text}", histories=200, parameters=[part("pfd", value=0.1)], plan=plan), net],
    }


def _path(state, formula, end):
    return tag("path", tag("collect-formula", formula), end, state=state)


OPEN_PSA = document(
    define("initiating-event", "I", event_tree="T"),
    define(
        "event-tree",
        "T",
        define("functional-event", "F"),
        define("sequence", "X"),
        define("sequence", "Y"),
        define("branch", "B", tag("collect-expression", 0.5), tag("sequence", name="Y")),
        tag(
            "initial-state",
            tag(
                "fork",
                _path("success", tag("not", "top"), tag("sequence", name="X")),
                _path("failure", "top", tag("branch", name="B")),
                functional_event="F",
            ),
        ),
    ),
    define(
        "fault-tree",
        "FT",
        define(
            "gate", "top", "<label>No trip</label>", tag("or", "vote", tag("and", "h", tag("xor", "c", "d")))
        ),
        define("component", "C", define("gate", "vote", tag("atleast", "a", "b", "m", "e", min=2))),
        define("house-event", "h", tag("constant", value="true")),
        define(
            "CCF-group",
            "G",
            tag("members", tag("basic-event", name="m"), tag("basic-event", name="n")),
            tag("distribution", 0.01),
            tag("factor", 0.1, level=2),
            model="beta-factor",
        ),
    ),
    tag(
        "model-data",
        define("parameter", "p", tag("lognormal-deviate", 1e-5, 3, 0.95), unit="hours-1"),
        events(
            a=tag("exponential", parameter("p"), TIME),
            b=tag("mul", 0.1, tag("uniform-deviate", 0.1, 0.3)),
            c=tag("periodic-test", 1e-5, 720, 100, TIME),
            d=tag("Weibull", 1e4, 2, 0, TIME),
            e=tag("ite", tag("lt", 1, 2), tag("GLM", 0.01, 1e-4, 0.1, TIME), tag("int", value=0)),
        ),
    ),
).decode()
PNML = pnml(
    node("place", "up", name="Running", initialMarking=2),
    node("page", "page", node("place", "down", capacity=3) + '<referencePlace id="again" ref="up"/>'),
    node("transition", "fail", rate=0.5, timed="true", infiniteServer="true"),
    node("transition", "mend", rate=2, timed="false", priority=1),
    arc("up", "fail", inscription=1),
    arc("fail", "down"),
    arc("down", "mend", inscription=2),
    arc("mend", "again"),
    arc("up", "mend", "inhibitor"),
).decode()
PNPRO = pnpro(
    """<constant name="w" value="2.5"/><constant name="N" consttype="INTEGER" value="2*2"/>
    <place name="p" marking="Floor[N/2]"/><place name="q"/>
    <transition name="a" type="IMM" priority="N" weight="w" guard="!(#p == 1) &amp;&amp; #q &lt; N"/>
    <transition name="b" type="EXP" delay="w*Min[#p, N]"/><transition name="c" nservers="2"/>
    <transition name="d" type="GEN" delay="Uniform[1,w]"/>""",
    """<arc tail="p" head="a" kind="INPUT" mult="N+1"/>
    <arc tail="b" head="q" kind="OUTPUT"/>
    <arc tail="q" head="c" kind="INPUT" mult="2"/>
    <arc tail="p" head="d" kind="INHIBITOR"/>""",
).decode()
DTT = """* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95
    1 Expert 1    1         Leak 1 LOG  1.00000E+0000  2.00000E+0000  4.00000E+0000  Leaks a year
    1 Expert 1    2          Delay UNI  1.00000E+0001  2.00000E+0001  3.00000E+0001
    2 Expert 2    1         Leak 1 LOG  5.00000E+0000  6.00000E+0000  7.00000E+0000
    2 Expert 2    2          Delay UNI -9.99500E+0002 -9.99500E+0002 -9.99500E+0002
"""
RLS = "    1         Leak 1  3.00000E+0000 LOG\n"
WORKSHEET = """\
Tag;Name;Frequency (/yr);Probability;Failure rate (/h);Test interval (h);Low;High;RIF;Weight;Score
Leak;A leak;3e-2;;;;0,01;1;Competence;8;B
;;;;;;;;Time pressure;4;D
FT-1;Transmitter;;2.61 E-3;;;;;Wear;2;A
PSV;Valve;;;6e-7;8760;;;;;
"""
HAZOP = "Node,Guide word,Deviation,Causes,Consequences,Safeguards\nTank 1,More,Level,Valve,Spill,Trip\n"
PERIODS = """name,start,end,per day,share,errors,line
Spring,2020-03-01,2020-06-01,327.5,0.3,0,2
Autumn,01/10/2020,30/12/2020,336,42 %,1,4
"""
LOG = "date,errors\n2020-02-03,1\n2021-03-15 10:30,2\n"
ODS = {
    "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
    "META-INF/manifest.xml": "<manifest:manifest/>",
    "content.xml": '<office:document-content><table:table table:name="Events">'
    '<table:table-row table:number-rows-repeated="2">'
    '<table:table-cell office:value-type="string">'
    '<text:p>A<text:s text:c="2"/>leak</text:p></table:table-cell>'
    '<table:table-cell office:value-type="float" office:value="0.5" table:number-columns-repeated="2"/>'
    '<table:table-cell office:value-type="date" office:date-value="2020-01-31"/>'
    '<table:table-cell office:value-type="time" office:time-value="PT10H30M00S"/>'
    "</table:table-row></table:table></office:document-content>",
}
