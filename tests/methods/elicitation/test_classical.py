import csv
import os
from pathlib import Path

import numpy as np
import pytest

from app.formats.panels.excalibur import read_excalibur
from app.methods.elicitation.classical import NoCalibrationError, Panel, pool, robustness, score_experts

NAN = np.nan
PEERS = os.environ.get("PARAPET_PEER_DATA")


def panel(quantiles, truths, log=False):
    return Panel(
        (0.05, 0.5, 0.95), np.array(quantiles, float), np.full(len(truths), log), np.array(truths, float)
    )


def test_a_perfect_record_scores_one_and_a_tie_falls_in_the_lower_bin():
    scores = score_experts(panel([[[1, 2, 3]] * 20, [[NAN] * 3] * 20], [1] + [2] * 9 + [3] * 9 + [4]))
    assert scores.calibration == pytest.approx([1, 0])
    assert scores.information[1] == 0


@pytest.mark.parametrize("method", ["equal", "global", "global_optimised", "item", "item_optimised"])
@pytest.mark.parametrize("answer", [[1e-5, 3e-4, 0.1], [0.2, 0.2, 0.2], [0.1, 0.1, 0.3]])
@pytest.mark.parametrize("experts", [1, 3])
def test_a_unanimous_answer_comes_back_exactly(method, answer, experts):
    found = pool(panel([[answer, [NAN] * 3]] * experts, [0.2, NAN], log=True), method)
    assert found.quantiles[0].tolist() == answer
    assert np.isnan(found.quantiles[1]).all()
    assert np.isfinite(found.information)


def test_without_calibration_questions_only_set_weights_work():
    targets = panel([[[0, 1, 2]], [[8, 9, 10]]], [NAN])
    assert pool(targets, "given", [0, 2]).quantiles.tolist() == [[8, 9, 10]]
    assert pool(targets, "equal").quantiles[0, 1] == pytest.approx(5)
    assert np.isnan(pool(targets, "equal").calibration)
    assert np.isnan(pool(panel(np.empty((0, 1, 3)), [1]), "equal").quantiles).all()
    with pytest.raises(NoCalibrationError):
        pool(targets, "global")


def test_the_cut_off_and_robustness_agree_with_trying_each_case():
    random = np.random.default_rng(1)
    answers, truths = np.sort(random.normal(size=(6, 8, 3)) * 2), random.normal(size=8)
    whole = panel(answers, truths)
    scores = score_experts(whole)
    weights = scores.calibration * scores.information
    tried = [pool(whole, "given", weights * (scores.calibration >= cut)) for cut in scores.calibration]
    best = max(tried, key=lambda found: found.calibration * found.information)
    assert pool(whole, "global_optimised").quantiles == pytest.approx(best.quantiles)
    left_out = robustness(whole, "item")
    assert left_out[0].information == pytest.approx(pool(panel(answers[1:], truths), "item").information)
    rest = panel(answers[:, 1:], truths[1:])
    assert left_out[6].calibration == pytest.approx(pool(rest, "item").calibration)


@pytest.mark.skipif(not PEERS, reason="PARAPET_PEER_DATA is not set")
@pytest.mark.parametrize("case", ["arkansas", "atcep", "create", "daniela", "goodheart"])
def test_the_delft_cases_match_anduryl(case):
    folder = Path(PEERS) / "cooke"
    read = read_excalibur((folder / f"{case}.dtt").read_bytes(), (folder / f"{case}.rls").read_bytes())
    scores = score_experts(read.panel)
    pools = {m: pool(read.panel, m) for m in ("equal", "global", "global_optimised", "item_optimised")}
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        if row["case"] != case:
            continue
        if row["kind"] == "dm_quantiles":
            expected = [float(row[f"q{round(100 * level)}"]) for level in read.panel.levels]
            item = read.items.index(" ".join(row["item"].split()))
            assert pools[row["id"]].quantiles[item] == pytest.approx(expected, rel=2e-3), row
            continue
        if row["kind"] == "expert":
            expert = read.experts.index(row["id"])
            calibration, information = scores.calibration[expert], scores.information[expert]
        else:
            calibration, information = pools[row["id"]].calibration, pools[row["id"]].information
        assert calibration == pytest.approx(float(row["calibration"]), abs=1e-3), row
        assert information == pytest.approx(float(row["info_seed"]), rel=1e-3), row
