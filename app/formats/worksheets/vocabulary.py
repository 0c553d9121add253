"""The headings and words of our workbook, which an import knows in every language."""

from app.document.sources import Source
from app.language.messages import Message

PANEL = Message("Panel")
ROLES = {"frequency": Message("Initiating event"), "probability": Message("Basic event")}
HOUSE = Message("House event")

# Named after the fields of a source.
SOURCE_HEADINGS = {
    "failure_rate": Message("Failure rate (per hour)"),
    "test_interval": Message("Test interval (hours)"),
    "repair_rate": Message("Repair rate (per hour)"),
    "demand_failure": Message("Failed at the start"),
    "weibull_scale": Message("Weibull scale (hours)"),
    "weibull_shape": Message("Weibull shape"),
    "weibull_shift": Message("Weibull shift (hours)"),
    "total_frequency": Message("Total frequency (per year)"),
    "share": Message("Share of the total"),
    "operations_per_year": Message("Operations (per year)"),
    "error_probability": Message("Error probability per operation"),
    "low": Message("Low end of the range"),
    "high": Message("High end of the range"),
    "p50": Message("Median of the estimate"),
}
SHARE_HEADINGS = {letter: Message("Panel {letter}", letter=letter) for letter in "ABCDEF"}
EVENT_HEADINGS = {
    "event": Message("Event"),
    "name": Message("Name"),
    "role": Message("Role"),
    "value": Message("Generic value"),
    "limit_factor": Message("Limit factor"),
    "low_limit": Message("Low limit"),
    "high_limit": Message("High limit"),
    "factor": Message("RIF"),
    "weight": Message("Weight"),
    "score": Message("Score"),
    "study_score": Message("Study-wide score"),
    "site_value": Message("Site value"),
    "note": Message("Note"),
    **SOURCE_HEADINGS,
    **SHARE_HEADINGS,
}
HAZOP_HEADINGS = {
    "id": Message("Tag"),
    "node": Message("Node"),
    "parameter": Message("Parameter"),
    "guide_word": Message("Guide word"),
    "deviation": Message("Deviation"),
    "causes": Message("Causes"),
    "consequences": Message("Consequences"),
    "safeguards": Message("Safeguards"),
    "recommendation": Message("Recommendation"),
    "scenario": Message("Scenario"),
    "note": Message("Note"),
    "intent": Message("Design intent"),
}
# What a column of an imported table may hold. A unit is taken from the file, so these name none.
COLUMN_ROLES = {
    "events": {
        "tag": Message("Tag"),
        **{name: EVENT_HEADINGS[name] for name in ("event", "name", "role", "value")},
        "frequency": Message("Frequency"),
        "probability": Message("Probability"),
        "failure_rate": Message("Failure rate"),
        "mtbf": Message("Mean time between failures"),
        "test_interval": Message("Test interval"),
        "repair_time": Message("Mean time to repair"),
        "unit": Message("Unit of the column before"),
        "source": Message("Source"),
    },
    "hazop": HAZOP_HEADINGS | {"id": Message("No."), "node_number": Message("Node number")},
}
COLUMN_ROLES["events"] |= {
    name: one for name, one in EVENT_HEADINGS.items() if name not in COLUMN_ROLES["events"]
}


def source_fields(source: object) -> dict[str, str]:
    """By column, the fields of a source that have one."""
    fields = type(source).model_fields if isinstance(source, Source) else {}
    columns = {"failure_rate" if field == "exponential_rate" else field: field for field in fields}
    return {column: field for column, field in columns.items() if column in SOURCE_HEADINGS}
