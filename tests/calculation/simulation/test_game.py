import pytest

from app.calculation.simulation import Game, replay, simulate
from app.language.errors import InputError
from tests.support.nets import experiment_of, move

CALL = move("a", None, "0.25", branches=[{"probability": 0.01, "outputs": ["bad"]}, {"outputs": ["ok"]}])
PLAN = experiment_of(
    [CALL, move("ok", "done", "0.5", assign=["safe = true"]), move("x", "fire", "0.9")],
    marking={"a": 1, "x": 1},
    variables={"safe": False},
)


def test_the_rules_play_the_same_history_as_a_replay():
    game = Game(PLAN)
    assert [(one.transition, one.due, one.is_next) for one in game.enabled] == [
        ("a_gone", 0.25, True),
        ("x_fire", 0.9, False),
    ]
    while not game.is_over:
        game = Game(PLAN, game.after())
    assert game.firings == replay(PLAN, 0)
    assert (game.clock, game.variables, game.marking["done"]) == (0.9, {"safe": 1}, 1)
    assert Game(PLAN, game.undone).clock == 0.75


def test_the_player_may_choose_a_branch_or_fire_out_of_turn():
    failed = Game(PLAN, Game(PLAN).after("a_gone", 0))
    assert (failed.clock, failed.marking["bad"]) == (0.25, 1)
    early = Game(PLAN, Game(PLAN).after("x_fire"))
    assert (early.clock, early.marking["fire"]) == (0, 1)


def test_a_game_waits_for_a_guard_on_the_time():
    experiment = experiment_of([move("a", "b", guard="time() >= 0.5")])
    assert not Game(experiment).is_over
    assert Game(experiment, Game(experiment).after()).firings[0].time == 0.5


def test_every_reason_for_not_being_enabled_is_given():
    blocked = move("b", "a", inhibitors=["a"], guard="#a == 1 & x > 2 * #a & false")
    game = Game(experiment_of([blocked], places=[{"id": "a", "capacity": 1}], variables={"x": 1.5}))
    assert list(map(str, game.why_not("b_a"))) == [
        "Too few tokens in “b”: it holds 0 and must hold 1.",
        "“a” inhibits it: it holds 1 and must hold fewer than 1.",
        "No room in “a”: it holds 1 and its capacity is 1.",
        "Its guard needs x > 2 * #a, but x = 1.5, #a = 1.",
        "Its guard is never true.",
    ]
    assert Game(PLAN).why_not("a_gone") == []


@pytest.mark.parametrize("choices", ["1", "9", "0.7", "2.0", "-", "x", "0-0", "-".join("n" * 501)])
def test_moves_that_do_not_fit_are_refused(choices):
    with pytest.raises(InputError, match="moves"):
        Game(PLAN, choices)


def test_a_replay_is_bounded_and_uses_its_batch_of_parameters():
    assert len(replay(experiment_of([move("a", "a")]), 0, 50)) == 50
    experiment = experiment_of([move("a", "b", "d")], ["#a"], draws={"d": [2, 0.5]}, histories=10)
    missed = simulate(experiment).indicators["#a"].missed_history
    assert (missed, replay(experiment, missed)[0].time) == (10, 0.5)
    with pytest.raises(InputError, match="no history 20"):
        replay(experiment, 20)
