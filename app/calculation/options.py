"""What a calculation is asked for, beyond the frequencies."""

from typing import Annotated

from pydantic import Field

from app.document.fields import Count, Id, Part, Positive, WholeNumber, unknown
from app.document.kinds import GATES, MEASURES
from app.document.study import Study
from app.language.errors import refusal
from app.language.messages import Message
from app.methods.nets.limits import MOST_HISTORIES
from app.methods.sampling import Sampling

MOST_SAMPLES = 1_000_000
# Each sample is a batch of histories.
MOST_SAMPLES_WITH_NETS = 20_000


class Options(Part):
    cut_sets: bool = False
    importance: bool = Field(False, description="Of events, and of RIFs.")
    samples: Annotated[WholeNumber, Field(ge=0, le=MOST_SAMPLES)] = Field(0, description="For uncertainty.")
    sampling: Sampling = "latin_hypercube"
    seed: Annotated[WholeNumber, Field(ge=0)] | None = Field(
        None, description="1, or a net's own, if left out."
    )
    histories: Annotated[Count, Field(le=MOST_HISTORIES)] | None = Field(None, description="For every net.")
    time: bool = Field(False, description="Unavailability curves, with their averages.")
    time_step: Positive | None = Field(
        None, description="Hours. Left out, the average is integrated exactly."
    )
    gates: tuple[Id, ...] = Field((), max_length=100, description="Inner gates to analyse too.")
    measures: bool = Field(False, description="Compare each measure with the study.")
    combinations: tuple[tuple[Id, ...], ...] = Field(
        (), max_length=50, description="Of measures, to compare."
    )

    def check_against(self, study: Study) -> None:
        if study.nets and self.samples > MOST_SAMPLES_WITH_NETS:
            raise refusal(
                Message("With a net, the limit is {limit}.", limit=MOST_SAMPLES_WITH_NETS), "samples"
            )
        named = [(GATES, "gates", key) for key in self.gates]
        named += [(MEASURES, "combinations", key) for keys in self.combinations for key in keys]
        for kind, field, key in named:
            if study.find(kind, key) is None:
                raise refusal(unknown(kind.noun, key, (one.id for one in study.of_kind(kind))), field)
            if kind is MEASURES and study.measure[key].applied:
                raise refusal(Message("Measure “{id}” is part of the study already.", id=key), field)


# What the analysis pages show; with the measures, what a revision and a report hold.
ANALYSES = Options(cut_sets=True, importance=True, time=True, samples=2000)
THOROUGH = Options.model_validate(ANALYSES.data() | {"measures": True})
# What tells what drives an outcome, and what would help.
PRIORITIES = Options(importance=True, measures=True)
