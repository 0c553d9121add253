"""The grid from which failure stories are sought: each function of the crew, absent or wrong."""

from dataclasses import dataclass

from app.document.human.missions import Function, Mission, Mode, Story
from app.language.messages import Message

FUNCTIONS: dict[Function, Message] = {
    "strategy": Message("Strategy"),
    "action": Message("Action"),
    "state-diagnosis": Message("State diagnosis"),
    "situation-diagnosis": Message("Situation diagnosis"),
}
MODES: dict[Mode, Message] = {"absent": Message("absent"), "wrong": Message("wrong")}
REQUIREMENTS: dict[Function, Message] = {
    "strategy": Message("The mission comes first, with suitable means."),
    "action": Message("Every needed action is taken, in order."),
    "state-diagnosis": Message("The state is identified in time."),
    "situation-diagnosis": Message("The crew foresees how things will evolve."),
}
_PROMPTS: dict[tuple[Function, Mode], Message] = {
    ("strategy", "absent"): Message("Could the crew give the mission no priority, or choose no means?"),
    ("strategy", "wrong"): Message("Could a rival goal come first? Could the means be unsuitable?"),
    ("action", "absent"): Message("Could nothing be started at all?"),
    ("action", "wrong"): Message("Could an action be left out, taken out of order, or be too slow?"),
    ("state-diagnosis", "absent"): Message("Could the crew reach no diagnosis in time?"),
    ("state-diagnosis", "wrong"): Message(
        "Could a sign be missed or misread, or the wrong accident assumed?"
    ),
    ("situation-diagnosis", "absent"): Message("Could the crew fail to look ahead?"),
    ("situation-diagnosis", "wrong"): Message("Could it underestimate the pace, or expect the wrong trend?"),
}


@dataclass(frozen=True)
class Cell:
    function: Function
    mode: Mode
    prompt: Message
    stories: list[Story]
    exclusion: str | None

    @property
    def label(self) -> Message:
        return Message("{function}: {mode}", function=FUNCTIONS[self.function], mode=MODES[self.mode])

    @property
    def is_examined(self) -> bool:
        return bool(self.stories or self.exclusion)


def cells_of(mission: Mission) -> list[Cell]:
    reasons = {(one.function, one.mode): one.reason for one in mission.exclusions}
    return [
        Cell(*at, prompt, [s for s in mission.scenarios if (s.function, s.mode) == at], reasons.get(at))
        for at, prompt in _PROMPTS.items()
    ]
