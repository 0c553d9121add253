import random
import shutil
import subprocess
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest

from app import examples
from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.formats.models import read_model, write_model
from app.formats.study_file import read_study
from app.language.errors import InputError

HEATER = read_study(Path(examples.__file__).with_name("heater.yaml").read_bytes())
IDS = ["a b", "a-b", "a.b", "a--b", "a-b-2", "1oo2", "débit", "debit", "насос", '<&">', "true", "x" * 120]
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="the scram program is not installed")


def random_study(seed, frequency=None):
    chance = random.Random(seed)
    rate = chance.choice([2e-5, {"parameter": "λ 1"}])
    kinds = [
        {"probability": {"failure_rate": rate, "test_interval": 4000}},
        {
            "probability": {
                "failure_rate": rate,
                "test_interval": 700,
                "first_test": 50,
                "at_mission_time": True,
            }
        },
        {"probability": {"exponential_rate": rate}},
        {"probability": {"failure_rate": rate, "repair_rate": 1e-4, "demand_failure": 0.01}},
        {"probability": {"weibull_scale": 3e4, "weibull_shape": 1.5, "weibull_shift": 100}},
        {"probability": {"expression": 'if @(1)(0, time() > 5) then 1 - e_power(-"λ 1" * 900) else 0'}},
        {"probability": {"p5": 0.01, "p50": 0.1, "p95": 0.3}},
        {"probability": 0.2, "uncertainty": "nlog(0.2, 10)"},
        {"probability": 0.2, "uncertainty": "tri(0.1, 0.15, 0.6)"},
    ]
    revisions = [{}, {}, {"site_value": 0.07}, {"influences": [{"factor": "f", "weight": 4, "score": "D"}]}]
    nodes = chance.sample(IDS, len(IDS))
    events = [{"id": own, "name": own, **chance.choice(kinds), **chance.choice(revisions)} for own in nodes]
    model, factors = [("beta", [0.1]), ("mgl", [0.2, 0.3]), ("alpha", [0.9, 0.07, 0.03])][seed % 3]
    group = {"id": "G 1", "model": model, "members": nodes[:3], "factors": factors}
    if seed % 2:
        events[1:3] = [events[0] | {"id": own} for own in nodes[1:3]]
    events.append({"id": "house", "house": chance.random() < 0.5})
    nodes.append("house")
    gates = []
    for number in range(8):
        kind = chance.choice(["and", "or", "or", "atleast", "not", "xor"])
        inputs = chance.sample(nodes, {"not": 1, "xor": 2}.get(kind) or chance.randint(1, 4))
        least = chance.randint(1, len(inputs)) if kind == "atleast" else None
        gates.append(
            {"id": f"gate {number}", "type": kind, "inputs": inputs, "min": least, "note": "one\ntwo"}
        )
        nodes.append(gates[-1]["id"])
    barriers = [{"id": f"B {n}", "name": "Trip", "fails_when": chance.choice(nodes[-11:])} for n in range(4)]

    def diagram(left):
        if not left or (len(left) < 4 and chance.random() < 0.3):
            return chance.choice(["safe", "accident", "fire ball", "near miss"])
        first, *rest = chance.sample(left, len(left))
        return {"barrier": first, "works": diagram(rest), "fails": diagram(rest)}

    names = [barrier["id"] for barrier in barriers]
    start = {"id": "I 1", "frequency": frequency or chance.choice([0.3, 12])}
    return parse_study(
        {
            "format": 1,
            "title": "Random",
            "mission_time": chance.choice([None, 5000]),
            "factors": [{"id": "f"}],
            "parameters": [{"id": "λ 1", "value": 1e-5, "uncertainty": "nlog(1e-05, 3)", "unit": "/h"}],
            "events": [*events, start],
            "common_causes": [group],
            "gates": gates,
            "barriers": barriers,
            "outcomes": [
                {"id": "fire ball", "tolerable_frequency": 1e-5},
                {"id": "near miss", "severity": "none"},
            ],
            "scenarios": [
                {"id": "S 1", "initiator": "I 1", "diagram": diagram(names)},
                {"id": "S 2", "initiator": "I 1", "barriers": names[:2], "outcome": "fire ball"},
            ],
        }
    )


def figures(study, case):
    result = calculate(study)
    found = {key: barrier.of(case) for key, barrier in result.barriers.items()}
    for key, scenario in result.scenarios.items():
        found |= {(key, end): pair.of(case) for end, pair in scenario.outcomes.items()} | {
            (key,): scenario.of(case)
        }
    return found


@pytest.mark.parametrize("seed", range(12))
def test_a_study_comes_back_with_its_ids_and_figures(seed):
    study, case = random_study(seed), "revised" if seed % 4 < 3 else "generic"
    back = read_model([("export.xml", write_model(study, "xml", case=case))])
    assert figures(back, "revised") == pytest.approx(figures(study, case), rel=1e-9, abs=1e-15)
    assert {*back.event, *back.gate} >= {*study.event, *study.gate}
    assert (back.title, back.barrier) == (study.title, study.barrier)
    assert [s.paths() for s in back.scenarios] == [s.paths() for s in study.scenarios]
    assert back.parameters[0] == study.parameters[0]
    assert back.gate["gate 0"].note == "one\ntwo"


def scram_report(model, study):
    hours = str(study.mission_time or 8760)
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--mission-time", hours, model]
    run = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert run.returncode == 0, run.stderr
    return ElementTree.fromstring(run.stdout)


def scram_agrees(study, case, folder):
    model = folder / "model.xml"
    model.write_bytes(write_model(study, ".XML", case=case))
    report, written = scram_report(model, study), ElementTree.parse(model)
    theirs = {part.get("name"): part.get("probability") for part in report.iter("sum-of-products")}
    theirs |= {
        part.get("name"): part.get("value") for part in report.iterfind(".//initiating-event/sequence")
    }

    def mark(element, key):
        found = element.find(f"attributes/attribute[@name='parapet-{key}']")
        return None if found is None else found.get("value")

    names = {mark(gate, "barrier"): gate.get("name") for gate in written.iter("define-gate")}
    for scenario, tree in zip(study.scenarios, written.iter("define-event-tree"), strict=True):
        names |= {(scenario.id, mark(end, "id")): end.get("name") for end in tree.iter("define-sequence")}
    # SCRAM multiplies the means of tested parts, as we do without their curves.
    means = read_model([("model.xml", model.read_bytes().replace(b"-curve", b"-unread"))])
    study, case = (means, "generic") if b"-curve" in model.read_bytes() else (study, case)
    ours = {
        key: value for key, value in figures(study, case).items() if isinstance(key, str) or len(key) == 2
    }
    assert {key: float(theirs[names[key]]) for key in ours} == pytest.approx(ours, rel=1e-5, abs=1e-15)


@needs_scram
@pytest.mark.parametrize("case", ["revised", "generic"])
def test_scram_gives_the_heaters_figures(case, tmp_path):
    scram_agrees(HEATER, case, tmp_path)


@needs_scram
@pytest.mark.parametrize("seed", range(12))
def test_scram_gives_a_random_studys_figures(seed, tmp_path):
    scram_agrees(random_study(seed, frequency=0.3), "revised", tmp_path)


def conditioned_study(seed, frequency):
    """With given events, and for odd seeds a gate as initiator. No part is tested, as in SCRAM."""
    chance, data = random.Random(seed), random_study(seed, frequency).data()
    for event in data["events"][:12]:
        event["probability"] = 0.2
    data["events"].append({"id": "I 2", "frequency": 0.6})
    data["gates"] += [
        {"id": "one way", "type": "and", "inputs": ["I 1", "gate 3", "true"]},
        {"id": "any way", "type": "or", "inputs": ["one way", "I 2"]},
    ]
    for scenario, start in zip(data["scenarios"], ("any way", "one way"), strict=True):
        given = ["house", *chance.sample(IDS, 4 * (seed % 4 < 3) if seed % 2 else seed % 4)]
        scenario["given"] = {key: chance.random() < 0.5 for key in given}
        scenario["initiator"] = start if seed % 2 else "I 1"
    if seed % 2 == 0:
        del data["gates"][-2:]
    return parse_study(data)


@pytest.mark.parametrize("seed", range(8))
def test_given_events_and_a_gate_as_initiator_keep_their_figures(seed, tmp_path):
    study = conditioned_study(seed, 12 if seed == 1 else 0.7)
    back = read_model([("export.xml", write_model(study, "xml"))])

    def totals(one):
        ends = [end for found in calculate(one).scenarios.values() for end in found.outcomes.items()]
        return {key: sum(pair.revised for other, pair in ends if other == key) for key, _pair in ends}

    assert totals(back) == pytest.approx(totals(study))
    if shutil.which("scram") and seed != 1:
        (model := tmp_path / "model.xml").write_bytes(write_model(study, "xml"))
        ends = {
            end.get("name"): end.find("attributes/*[@name='parapet-id']").get("value")
            for end in ElementTree.parse(model).iter("define-sequence")
        }
        theirs = Counter()
        for end in scram_report(model, study).iterfind(".//initiating-event/sequence"):
            theirs[ends[end.get("name")]] += float(end.get("value"))
        assert dict(theirs) == pytest.approx(totals(study), rel=1e-5, abs=1e-15)


def test_a_given_house_event_and_an_assumed_frequency_come_back():
    study = parse_study(
        {
            "format": 1,
            "title": "T",
            "events": [{"id": "I", "frequency": {"assumed": 1}}, {"id": "dark", "house": False}],
            "barriers": [{"id": "B", "fails_when": "dark"}],
            "scenarios": [{"id": "S", "initiator": "I", "barriers": ["B"], "given": {"dark": True}}],
        }
    )
    back = read_model([("export.xml", write_model(study, "xml"))])
    assert (back.scenarios, back.event) == (study.scenarios, study.event)


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"gates": [{"id": "g", "type": "or"}]}, "Gate “g”.*unfinished"),
        (
            {"events": [{"id": "i", "frequency": 1}], "gates": [{"id": "g", "type": "or", "inputs": ["i"]}]},
            "Gate “g”.*start of a scenario",
        ),
        ({"barriers": [{"id": "b"}]}, "Barrier “b”.*unfinished"),
        ({"scenarios": [{"id": "s"}]}, "Scenario “s”.*unfinished"),
        ({"events": [{"id": "e", "probability": {"expression": "tri(0, 0.1, 1) / 2"}}]}, "“e”.*no “tri” law"),
    ],
)
def test_what_the_format_cannot_hold_is_refused(fields, said):
    with pytest.raises(InputError, match=said):
        write_model(parse_study({"format": 1, "title": "T", **fields}), "xml")
