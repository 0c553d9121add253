import random

import numpy as np
import pytest

from app.calculation.cases import Cases
from app.calculation.evaluator import evaluate
from app.calculation.model.model import Model
from app.calculation.model.solver import quick_solver_for
from app.document.bora.factors import shares_of
from app.document.validation import parse_study
from tests.support.oracle import enumerated
from tests.support.studies import random_study


@pytest.mark.parametrize("seed", range(25))
def test_a_case_gives_what_the_changed_study_would(seed):
    data, rng = random_study(seed), random.Random(seed)
    study = parse_study(data)
    before = enumerated(data, "revised")
    changes = Cases(2)
    for factor in rng.sample(data["factors"], 2):
        factor["score"] = rng.choice("ABCDEF")
        changes.set_study_wide_score(factor["id"], shares_of(factor["score"]), 1)
    for event in data["events"]:
        if "probability" in event and "low" not in (event.get("limits") or {}) and rng.random() < 0.5:
            event["probability"] = rng.random()
            changes.set_generic(event["id"], event["probability"], 1)
            if rng.random() < 0.5:
                event["limits"] = {"low": event["probability"] / 3, "high": 1}
                changes.set_limits(event["id"], list(event["limits"].values()), 1)
        for influence in event.get("influences", []):
            if rng.random() < 0.4:
                influence["score"], influence["weight"] = rng.choice("ABCDEF"), rng.randint(2, 10)
                changes.set_score(event["id"], influence["factor"], shares_of(influence["score"]), 1)
                changes.set_weight(event["id"], influence["factor"], influence["weight"], 1)
    expected = [
        [found["scenarios", s.id] for s in study.scenarios] for found in (before, enumerated(data, "revised"))
    ]
    assert evaluate(Model(study, quick_solver_for(study)), changes).frequencies() == pytest.approx(
        np.array(expected), rel=1e-7, abs=1e-15
    )
