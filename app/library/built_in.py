"""The entries that ship with Parapet, in each language."""

from collections.abc import Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.document.bora.catalogue import catalogue
from app.document.element import Element
from app.document.human import starter_rates
from app.document.kinds import EXPERIENCE
from app.document.parameters import Parameter
from app.document.validation import parse_element
from app.language.messages import LANGUAGES, Message, _, speaking
from app.language.numbers import format_typed
from app.library import service
from app.library.missions import built_in_id, install_missions
from app.library.models import Entry
from app.library.service import Label

_PDS = Message("The PDS data handbook (SINTEF, 2010), as quoted in the thesis behind the heater example.")
_OREDA = Message("The OREDA handbook (2002), as quoted in the thesis behind the heater example.")
_BORA = Message(
    "The factors follow BORA (Aven, Sklet and Vinnem, 2006) and the heater study. "
    "The scales are model-written starting points."
)

# Per hour, with the beta factor where the source gives one.
_FAILURE_RATES = {
    "pressure_transmitter": (Message("Pressure transmitter"), 3e-7, None, _PDS),
    "flow_transmitter": (Message("Flow transmitter"), 6e-7, None, _PDS),
    "temperature_transmitter": (Message("Temperature transmitter"), 3e-7, None, _PDS),
    "control_valve": (Message("Control valve"), 2.2e-6, None, _PDS),
    "logic_solver": (Message("Logic solver"), 7e-7, None, _PDS),
    "temperature_indicator": (Message("Temperature indicator"), 3e-6, None, _OREDA),
    "shutdown_valve": (Message("Shutdown valve"), 15.92e-6, 0.02, _OREDA),
    "position_indicator": (Message("Position indicator"), 4.57e-6, None, _OREDA),
    "position_transmitter": (Message("Position transmitter"), 15.92e-6, None, _OREDA),
    "gas_detector": (Message("Gas detector"), 1.43e-6, 0.03, _OREDA),
}


def _entries() -> Iterator[tuple[str, Label, list[Element]]]:
    for factor in catalogue().values():
        yield f"factor {factor.id}", Label(title=factor.label, credit=str(_BORA)), [factor]
    for key, (name, rate, beta, credit) in _FAILURE_RATES.items():
        elements: list[Element] = [
            Parameter(id=f"{key}_rate", name=str(name), value=rate, unit=_("per hour"))
        ]
        if beta is not None:
            elements.append(Parameter(id=f"{key}_beta", name=_("{name}, beta factor", name=name), value=beta))
        advice = _(
            "{rate} failures per hour, to start from. Check it for your equipment.", rate=format_typed(rate)
        )
        yield f"rate {key}", Label(title=str(name), description=advice, credit=str(credit)), elements
    for key, starter in starter_rates.STARTER_RATES.items():
        fields = {"id": key, "name": str(starter.name), "change": starter.change, "habit": starter.habit}
        said = _("{rate} errors per demand, to use by analogy.", rate=format_typed(starter.rate))
        data_set = parse_element(EXPERIENCE, fields | {"prior": {"starter": key}})
        advice = " ".join([said, str(starter.lasts or "")]).strip()
        label = Label(title=str(starter.name), description=advice, credit=str(starter_rates.CREDIT))
        yield f"error {key}", label, [data_set]


def install_library(session: Session) -> None:
    # First, since it takes the lock against another server that is starting.
    install_missions(session)
    stored = {entry.id: entry for entry in session.scalars(select(Entry).where(Entry.author_id.is_(None)))}
    for language in LANGUAGES:
        with speaking(language):
            for name, label, elements in _entries():
                key = built_in_id(f"{name} {language}")
                service.write(session, stored.get(key) or Entry(id=key, language=language), label, *elements)
