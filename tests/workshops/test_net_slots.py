"""A net's parameter as a question's target."""

import pytest

from tests.studies.samples import fields_of, stored
from tests.support.cooling_plan import protected

ANSWER = {"p5": 0.1, "p50": 0.4, "p95": 0.8}


@pytest.fixture
def study(owner):
    return stored(owner, protected())


def test_the_answer_is_adopted_even_after_a_renaming(open_room, owner, study, work):
    room = open_room({"kind": "quantiles", "net": "plan", "parameter": "pfd"})
    page = owner.get(address := f"{study}/nets/parts/parameters?id=plan&part=pfd")
    owner.post(address, data=fields_of(page) | {"do": "", "id": "chance"})
    work()
    expert = room.join("Expert 1")
    room.answer(expert, ANSWER | {"p95": 2}, expect=422)
    room.answer(expert, ANSWER)
    assert room.revealed()["nets_held_fixed"] == ["plan"]
    room.do("adopt", {"reason": "Agreed"})
    [parameter] = owner.api("GET", f"{study}/nets/plan", expect=200)["parameters"]
    assert (parameter["id"], parameter["value"]) == ("chance", pytest.approx(ANSWER))
