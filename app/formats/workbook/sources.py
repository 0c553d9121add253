"""The workbook's failure data: where each generic value comes from, as a formula where it is one."""

from collections.abc import Mapping

from app.calculation.model.quantities import Values
from app.calculation.result import EventResult, known
from app.document import sources
from app.document.bora.trees import Event
from app.document.units import CHANCE, PER_HOUR
from app.document.wording.descriptions import describe_source
from app.formats.workbook.sheet import (
    NOTHING,
    PLAIN,
    SCIENTIFIC,
    Book,
    Column,
    Content,
    Entry,
    Fixed,
    Formula,
    Sheet,
)
from app.formats.worksheets.vocabulary import EVENT_HEADINGS, SOURCE_HEADINGS, source_fields
from app.language.messages import _
from app.language.numbers import format_number

_PLAIN_FIELDS = ("test_interval", "operations_per_year", "share", "weibull_shape", "weibull_shift")


def _failed_by(x: str) -> str:
    # Spreadsheets have no expm1, and the closed form loses its digits where x is small.
    return f"IF({x}<0.00001,{x}*(1-{x}/2),1-EXP(-({x})))"


def _formula(source: object, at: Mapping[str, str], time: float) -> str | None:
    match source:
        case sources.TestedComponent(is_simple=False):
            return None
        case sources.TestedComponent(at_mission_time=True):
            first = at["test_interval"] if source.first_test is None else repr(source.first_test)
            since = f"{at['test_interval']}-MOD({first}-{time},{at['test_interval']})"
            return _failed_by(f"{at['failure_rate']}*IF({time}<={first},{time},{since})")
        case sources.TestedComponent():
            x = f"({at['failure_rate']}*{at['test_interval']})"
            return f"IF({x}<0.001,{x}/2-{x}^2/6+{x}^3/24,1-(1-EXP(-{x}))/{x})"
        case sources.ExponentialComponent():
            return _failed_by(f"{at['failure_rate']}*{time}")
        case sources.RepairableComponent():
            both = f"({at['failure_rate']}+{at['repair_rate']})"
            settled = f"IF({both}>0,{at['failure_rate']}/{both}*{_failed_by(f'{both}*{time}')},0)"
            return f"{settled}+{at['demand_failure']}*EXP(-{both}*{time})"
        case sources.WeibullComponent():
            return _failed_by(
                f"(MAX({time}-{at['weibull_shift']},0)/{at['weibull_scale']})^{at['weibull_shape']}"
            )
        case sources.ShareOfTotal():
            return f"{at['total_frequency']}*{at['share']}"
        case sources.ErrorsInOperations():
            return f"{at['operations_per_year']}*{at['error_probability']}"
        case sources.Range():
            return f"SQRT({at['low']}*{at['high']})"
        case sources.Estimate():
            return at["p50"]
    return None


class FailureData:
    def __init__(self, book: Book, values: Values) -> None:
        remark = _("Where each generic value comes from. Frequencies are per year.")
        self.sheet, self.values = Sheet(book, _("Failure data"), remark), values
        used = {name for event in values.study.events for name in source_fields(event.source)}
        figures = {
            name: Column(heading, 13, PLAIN if name in _PLAIN_FIELDS else SCIENTIFIC)
            for name, heading in SOURCE_HEADINGS.items()
            if name in used
        }
        self.sheet.head(
            {
                "event": Column(EVENT_HEADINGS["event"], 20, bold=True),
                "name": Column(EVENT_HEADINGS["name"], 36),
                "how": Column(_("As stated in the study"), 34),
                **figures,
                "generic": Column(_("Resulting value"), 12, SCIENTIFIC, bold=True),
                "uncertainty": Column(_("Uncertainty"), 18),
                "note": Column(EVENT_HEADINGS["note"], 60),
            }
        )

    def add(self, event: Event, found: EventResult, worksheet_cell: str) -> Content:
        """Gives what the worksheet's cell for the generic value should hold."""
        sheet, source, generic = self.sheet, event.source, found.start
        how = describe_source(source, self.values.study)
        if found.from_net is not None:
            how = _(
                "{source}, with the revised values of its events. With their generic ones it is {value}.",
                source=how,
                value=format_number(found.generic),
            )
        row: dict[str, Content] = {"event": event.id, "name": event.name, "how": how}
        row |= {"uncertainty": event.uncertainty, "note": event.note}
        fields = source_fields(source)
        # No formula reads these figures, so they must not look as if they could be changed.
        is_fixed = isinstance(source, sources.TestedComponent) and not source.is_simple
        for name, field in fields.items():
            given = getattr(source, field)
            unit = CHANCE if name == "error_probability" else PER_HOUR
            is_linked = isinstance(given, sources.Source)
            if is_linked:
                row[name] = Fixed(known(self.values.take(given, unit)))
            else:
                row[name] = Fixed(given) if is_fixed else Entry(given)
        at = {name: sheet.at(name, sheet.row) for name in fields}
        own: Content
        if generic is not None and (formula := _formula(source, at, self.values.mission_time)):
            row["generic"] = Formula(formula, generic)
            own = Formula(sheet.from_afar(sheet.at("generic", sheet.row)), generic)
        else:
            row["generic"] = Formula(f"IF(ISNUMBER({worksheet_cell}),{worksheet_cell},{NOTHING})", generic)
            own = Fixed(generic) if isinstance(source, sources.Source) else Entry(generic)
        sheet.add(row)
        return own
