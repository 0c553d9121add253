import pytest

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.calculation.simulation import simulate
from app.document.validation import parse_study
from app.runs.simulations import Simulation
from tests.calculation.nets.test_nets import with_plan
from tests.support.studies import changed


def test_limits_follow_a_changed_net_when_applied_as_when_compared(owner, database):
    scored = {
        "limits": {"low": 0.1, "high": 0.9},
        "influences": [{"factor": "wear", "weight": 2, "score": "F"}],
    }
    data = changed(with_plan(histories=2000), "events", "operator", **scored)
    data["measures"] = [
        {"id": "M", "changes": [{"change": "net", "net": "plan", "parameter": "absent", "value": 0}]}
    ]
    study = f"/studies/{owner.api('POST', '/studies', data, expect=201)['id']}"
    assert "not simulated yet" in owner.api("POST", f"{study}/measures/M/apply", expect=409)["detail"]

    def simulate_and_store(experiment):
        found = simulate(experiment)
        with database.transaction() as session:
            session.merge(
                Simulation(
                    key=experiment.key, experiment="", outcome={"result": found.model_dump(mode="json")}
                )
            )
        return found

    before = calculate(parse_study(data), Options(measures=True), simulate=simulate_and_store)
    owner.api("POST", f"{study}/measures/M/apply", expect=204)
    after = calculate(parse_study(owner.api("GET", f"{study}/document", expect=200)))
    ratio = after.events["operator"].generic / before.events["operator"].generic
    assert ratio < 0.8
    assert after.events["operator"].revised == pytest.approx(0.9 * ratio)
    assert after.scenarios["S"].revised == pytest.approx(before.measures["M"].total)
