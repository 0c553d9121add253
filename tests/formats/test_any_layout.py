"""Tables written at random in many layouts and locales: each is read right, or else asked about.

A question must name the choice that answers it, and the true answer must then give the true table.
"""

import csv
import io
import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

import pytest

from app.document.human.experience import DataSet
from app.document.study import Study
from app.formats.experience import read_experience
from app.formats.experience.columns import Choices as ExperienceChoices
from app.formats.panels.score_sheets.layout import SheetQuestion
from app.formats.panels.score_sheets.reading import read_filled_files
from app.formats.spreadsheets.layout import TableChoices
from app.formats.spreadsheets.writing import write_workbook
from app.formats.worksheets.importing import read_worksheets
from app.formats.worksheets.reading import Choices
from app.language.errors import InputError
from tests.support.xlsb import write_xlsb

TABLES = 250
# Decimal mark, thousands mark, the separators in use there, and the order of a date.
LOCALES = [
    (".", ",", ",\t;", "%m/%d/%Y"),
    (".", ",", ",\t", "%d/%m/%y"),
    (".", "", ",\t;", "%Y-%m-%d"),
    (".", "’", ";", "%d.%m.%Y"),
    (",", ".", ";\t,", "%d.%m.%Y"),
    (",", "\u00a0", ";\t", "%d/%m/%Y"),
    (",", "", ";,", "%d %b %Y"),
]
EMPTY = Study(format=1, title="T")
YEARS = DataSet(
    id="D", periods=[{"start": f"{y}-01-01", "end": f"{y + 1}-01-01", "demands": 10**6} for y in (2023, 2024)]
)


@dataclass
class Written:
    content: bytes
    answers: dict


class Writer:
    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.decimal, self.thousands, separators, self.dates = draw.choice(LOCALES)
        self.separator = draw.choice(separators)
        self.format = draw.choice(["csv"] * 5 + ["xlsx", "xlsb", "xlsx of texts"])
        self.encoding = draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp850", "mac-roman"])

    def cell(self, value):
        if isinstance(value, date):
            return value if self.format == "xlsb" else value.strftime(self.dates)
        if isinstance(value, str) or self.format in ("xlsx", "xlsb"):
            return value
        text = f"{value:.1E}" if 0 < value < 1e-3 else f"{value:,}"
        return text.translate({ord("."): self.decimal, ord(","): self.thousands})

    def write(self, columns, *sheets, shuffled=True):
        """`columns` has each role's possible headings; a row has a value for each role."""
        roles = self.draw.sample(list(columns), len(columns)) if shuffled else list(columns)
        case = self.draw.choice([str, str, str.upper])
        header = [case(self.draw.choice(columns[role].split("|"))) for role in roles]
        top = self.draw.choice([[], [], [["Relevé de l'unité"], [""]]])
        grids = [
            [*top, header, *([self.cell(row.get(r, "")) for r in roles] for row in rows)] for rows in sheets
        ]
        answers = {
            "columns": {"columns": [role.partition(" ")[0] for role in roles]},
            "decimal": {"decimal": "point" if self.decimal == "." else "comma"},
            "dates": {"dates": "month-first" if self.dates.startswith("%m") else "day-first"},
            "encoding": {"encoding": self.encoding},
            "sheet": {"every_sheet": True},
        }
        if self.format != "csv":
            named = {f"Part {number}": grid for number, grid in enumerate(grids, 1)}
            named |= self.draw.choice([{}, {"Key": [["Field", "Meaning"], ["Ref", "Our reference"]]}])
            return Written((write_xlsb if self.format == "xlsb" else write_workbook)(named), answers)
        rows = grids[0] + [row for grid in grids[1:] for row in grid[len(top) :]]
        csv.writer(file := io.StringIO(), delimiter=self.separator).writerows(rows)
        text = file.getvalue().replace("’", "'" if self.encoding == "cp850" else "’")
        return Written(text.encode(self.encoding), answers)

    def some(self, **columns):
        return {name.replace("_", " "): one for name, one in columns.items() if self.draw.random() < 0.5}

    def figure(self, *choices):
        return self.draw.choice(choices)


def periods(w):
    rows = [
        {
            "name": f"Été {number}",
            "demands": w.figure(720, 1500, 12_500, 12_000, 43_800, 1_250_000, w.draw.randrange(900, 99_999)),
            "errors": w.figure(0, 1, 3, 12),
            "ignore": "Rien à dire",
        }
        for number in range(w.draw.randint(1, 4))
    ]
    columns = {"name": "Period|Nom|Campaign", "demands": "Demands|Sollicitations|Trials"}
    columns |= {"errors": "Errors|No. errors|Nombre d'erreurs|Slips"} | w.some(ignore="Remarks")

    def read(content, choices):
        found = read_experience(content, "periods", DataSet(id="D"), ExperienceChoices(**choices)).accepted()
        return [(period.demands, period.errors) for period in found.periods]

    return w.write(columns, rows), read, [(row["demands"], row["errors"]) for row in rows]


def log(w):
    columns = {"date": "Date|Occurrence date|OCCURRED|Date de l'incident|Local time|Datum"}
    columns |= w.some(
        errors="Errors|No. errors|Count|Qty|N|Anzahl",
        ignore_closed="Date of closure|Closed|Report date|Date de clôture",
        ignore_day="Day|Jour",
        ignore_reference="Ref|Incident no.",
        ignore_text="Description",
    )
    days = [date(2023, 1, 1) + timedelta(w.figure(360, 364, w.draw.randrange(700))) for _ in range(6)]
    rows = [
        {
            "date": day,
            "errors": w.figure(1, 1, 2, 5, 1200 if number else 3) if "errors" in columns else 1,
            "ignore closed": day + timedelta(w.draw.randrange(20)),
            "ignore day": f"{day:%A}",
            "ignore reference": 100 + 3 * number,
            "ignore text": "Vanne fermée; étape sautée",
        }
        for number, day in enumerate(days[: w.draw.randint(2, 6)])
    ]

    def read(content, choices):
        found = read_experience(content, "log", YEARS, ExperienceChoices(**choices)).accepted()
        return {day: count for period in found.periods for day, count in period.errors_by_day.items()}

    truth = sum((Counter({row["date"]: row["errors"]}) for row in rows), Counter())
    return w.write(columns, *w.figure([rows], [rows[:1], rows[1:]])), read, truth


def failure_data(w):
    rows = [
        {
            "tag": f"XV-{number}",
            "name": "Vanne d'arrêt",
            "failure_rate": w.figure(0.6, 2, 1.125, 12.375, 0.025),
            "test_interval": w.figure(730, 4380, 8760, 17_520, 43_800),
        }
        for number in range(w.draw.randint(1, 4))
    ]
    columns = {
        "tag": "Tag|Repère|Item ref",
        "failure_rate": "Failure rate (per 10^6 h)|Taux (par million d'heures)|DU rate per million hours",
        "test_interval": "Test interval (h)|Périodicité (heures)|Time between tests, hours",
    } | w.some(name="Description|Libellé")

    def read(content, choices):
        events = read_worksheets(content, EMPTY, Choices(**choices)).study.events
        return [
            (e.id, round(e.probability.failure_rate * 1e6, 9), e.probability.test_interval) for e in events
        ]

    return w.write(columns, rows), read, [(r["tag"], r["failure_rate"], r["test_interval"]) for r in rows]


def hazop(w):
    columns = w.some(id="No.|Ref|N°") | {
        "node": "Node|Node description|Noeud",
        "deviation": "Deviation|Process deviation|Dérive",
        "causes": "Causes|Potential causes|Causes envisagées|Why it happens",
        "consequences": "Consequences|Worst credible consequence|Effets redoutés",
        "safeguards": "Safeguards|Existing controls|Mesures de maîtrise",
    }
    columns |= w.some(ignore="Severity|Cause frequency")
    repeat, restarts = w.figure(None, "", '"', "idem"), w.figure(True, False)
    truth, sheets = [], []
    for node in ("Réservoir", "Cooling loop")[: w.draw.randint(1, 2)]:
        sheets.append(rows := [])
        above = {}
        for number in range(1, w.draw.randint(2, 5)):
            texts = {
                name: f"The {name} of row {len(truth)}" for name in ("causes", "consequences", "safeguards")
            }
            hazard = {"node": node, "deviation": w.figure("No flow", "Débit élevé")} | texts
            truth.append(hazard)
            row = {k: repeat if repeat is not None and above.get(k) == v else v for k, v in hazard.items()}
            rows.append(row | {"id": number if restarts else len(truth), "ignore": w.figure(1, 3)})
            above = dict(hazard)
            if w.draw.random() < 0.3:
                rows.append({"safeguards": "Relief valve"})
                hazard["safeguards"] += "\nRelief valve"

    def read(content, choices):
        rows = read_worksheets(content, EMPTY, Choices(**choices)).study.hazop
        return [{name: text for name, text in row.data().items() if name != "id"} for row in rows]

    return w.write(columns, *sheets, shuffled=w.figure(True, False)), read, truth


def score_sheet(w):
    answers = [
        w.figure((0.5, 1.125, 2), (1.125, 2.375, 4.625), (950, 1500, 12_000), (1, 2, 3))
        for _ in range(w.draw.randint(1, 3))
    ]
    questions = [SheetQuestion(n, "quantiles", "Leaks", "", "", "", {}) for n in range(1, len(answers) + 1)]
    rows = [{"number": n, "p5": a, "p50": b, "p95": c} for n, (a, b, c) in enumerate(answers, 1)]

    def read(content, choices):
        found = read_filled_files([("a", content)], questions, TableChoices(**choices))
        if found.refusal:
            raise found.refusal
        return [tuple(answer.value.values()) for answer in found.files[0][1][0].answers]

    columns = {"number": "No.|Numéro", "p5": "5%|P5", "p50": "50%|Médiane", "p95": "95%|Q95"}
    return w.write(columns, rows), read, answers


@pytest.mark.parametrize("kind", [periods, log, failure_data, hazop, score_sheet])
def test_a_table_is_read_right_or_asked_about(kind):
    unasked = 0
    for seed in range(TABLES):
        written, read, truth = kind(Writer(seed))
        choices = {}
        while True:
            try:
                found = read(written.content, choices)
                break
            except InputError as error:
                if (asked := "".join(error.flaws[0].path[:1])) not in written.answers:
                    pytest.fail(f"Seed {seed} is refused: {error}")
                choices |= written.answers.pop(asked)
        assert found == truth, f"Seed {seed} is misread"
        unasked += not choices
    # Asking about everything would pass too.
    assert unasked > TABLES / 5
