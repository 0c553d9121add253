"""A workshop's revealed rounds as tables, for a spreadsheet or a report."""

from sqlalchemy.orm import Session

from app.language.messages import _
from app.platform.web.templating import format_moment
from app.workshops.adoption import adoptions_of
from app.workshops.answer_values import Value, quantile_names
from app.workshops.models import Workshop
from app.workshops.pooling import METHODS, results_of

Row = list[str | float | None]


def record_of(session: Session, workshop: Workshop) -> dict[str, list[Row]]:
    """By the table's name. The first row of each is its header."""
    parts = ["low", "high", *quantile_names(workshop)]
    value_heads = [_("Answer"), _("Low limit"), _("High limit"), *(f"{name[1:]}%" for name in parts[2:])]
    heads = [_("Round"), _("No."), _("Question"), _("About")]

    def cells(value: Value, otherwise: str) -> Row:
        numbers = value if isinstance(value, dict) else {}
        if numbers.keys().isdisjoint(parts):
            shares = ", ".join(f"{letter} {share:.4g}" for letter, share in numbers.items())
            return [shares or (otherwise if value is None else value), *(None for _part in parts)]
        return [None, *(numbers.get(part) for part in parts)]

    answers: list[Row] = [[*heads, _("Expert"), *value_heads, _("Reason"), _("Given in round"), _("When")]]
    pools: list[Row] = [[*heads, _("Answers"), *value_heads, _("True value"), _("Pooling")]]
    latest = results_of(session, workshop)
    for number in range(1, latest.round + 1):
        results = results_of(session, workshop, number)
        for tally in results.tallies.values():
            if tally.round == number:
                asked = tally.asked
                head: Row = [number, asked.place, asked.title, asked.about]
                method = str(METHODS[results.method])
                pools.append([*head, len(tally.votes), *cells(tally.pooled, ""), asked.true_value, method])
                for vote in tally.votes:
                    given = cells(vote.value, _("Cannot judge"))
                    when = format_moment(vote.at) if vote.at else None
                    answers.append(
                        [*head, vote.name or _("Anonymous"), *given, vote.reason, vote.round, when]
                    )

    adopted: list[Row] = [[*heads, _("Basis"), *value_heads, _("Reason"), _("Adopted by"), _("When")]]
    for number, records in adoptions_of(session, workshop).items():
        asked = latest.tallies[number].asked
        for record in records:
            basis = str(METHODS[record.pooling]) if record.pooling else _("Consensus")
            signed = [record.reason, record.user.name, format_moment(record.at)]
            adopted.append(
                [
                    record.round,
                    asked.place,
                    asked.title,
                    asked.about,
                    basis,
                    *cells(record.value, ""),
                    *signed,
                ]
            )
    return {_("Answers"): answers, _("Pools"): pools, _("Adopted"): adopted}
