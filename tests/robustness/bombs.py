"""`python -m tests.robustness.bombs [NAME...]`: files made to exhaust a reader, read under a memory cap.

Prints a line of JSON for each: the refusal, the processor's seconds, and the process's peak memory so far.
"""

import gzip
import json
import resource
import sys
import time
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import psutil

from app.document.expressions import parse_expression
from app.document.human.experience import DataSet
from app.document.study import Study
from app.formats.experience import read_experience
from app.formats.experience.columns import Choices
from app.formats.models import read_model
from app.formats.panels.excalibur import read_excalibur
from app.formats.panels.score_sheets.reading import read_score_sheets
from app.formats.spreadsheets.reading import read_tables
from app.formats.spreadsheets.writing import write_workbook
from app.formats.text import LARGEST_FILE
from app.formats.worksheets.importing import read_worksheets
from app.language.errors import FieldError, InputError
from app.transfer.packing import checksum, unpack

# On top of what the process has mapped once it has loaded its libraries.
CAP = 512 * 2**20
HEAD = b'{"format":1,"title":"T",'
SHEET = "xl/worksheets/sheet1.xml"


def model(content):
    read_model([("file", content)])


def workbook(*chunks, part=SHEET):
    """A good workbook with one part replaced."""
    good, file = ZipFile(BytesIO(write_workbook({"A": [["Tag"]]}))), BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in set(good.namelist()) - {part}:
            archive.writestr(name, good.read(name))
        with archive.open(part, "w") as member:
            for chunk in chunks:
                member.write(chunk)
    return file.getvalue()


def far_cell():
    cells = b'<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    return workbook(b"<worksheet><sheetData>%s</sheetData></worksheet>" % cells)


def aliases():
    levels = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))
    return f"format: 1\na0: &a0 x\n{levels}".encode()


def entities():
    levels = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(12))
    return f'<!DOCTYPE pnml [<!ENTITY a0 "x">{levels}]><pnml>&a12;</pnml>'.encode()


def endless_export():
    return gzip.compress(b" " * 2**20) * 2000


def export_of(contents):
    return json.dumps({"parapet_export": 1, "sha256": checksum(contents), "contents": contents}).encode()


def wrong_values_by_alias():
    return b"format: 1\ntitle: T\ngates: [&g {id: G, type: or, inputs: [%s]}%s]" % (
        b"[]," * 900,
        b",*g" * 2000,
    )


def wrong_diagram():
    diagram = "&d0 [] "
    for n in range(17):
        diagram = f"&d{n + 1} {{barrier: [], works: {diagram}, fails: *d{n}}}"
    return f"format: 1\ntitle: T\nscenarios: [{{id: S, diagram: {diagram}}}]".encode()


def nested_formula():
    formula = b"<not>" * 2000 + b'<event name="G"/>' + b"</not>" * 2000
    return b'<opsa-mef><define-gate name="G">%s</define-gate></opsa-mef>' % formula


BOMBS = {
    "a file too large": lambda: model(b" " * (LARGEST_FILE + 1)),
    "deep JSON": lambda: model(b"[" * 10**6),
    "deep YAML": lambda: model(b"a: " + b"[" * 10**6),
    "deep XML": lambda: model(b"<pnml>" + b"<a>" * 30_000 + b"</a>" * 30_000 + b"</pnml>"),
    "a deep formula": lambda: model(nested_formula()),
    "a deep expression": lambda: parse_expression("abs(" * 3000 + "1" + ")" * 3000),
    "YAML aliases": lambda: model(aliases()),
    "XML entities": lambda: model(entities()),
    "many tags": lambda: model(b"<pnml>" + b"<a/>" * 5_000_000 + b"</pnml>"),
    "many attributes": lambda: model(
        b"<pnml>" + (b"<a %s/>" % b" ".join(b'%c=""' % c for c in range(97, 123))) * 150_000 + b"</pnml>"
    ),
    "many JSON values": lambda: model(HEAD + b'"events":[' + b"{}," * 6_000_000 + b"{}]}"),
    "many wrong elements": lambda: model(HEAD + b'"events":[' + b"1," * 1_900_000 + b"1]}"),
    "many wrong values": lambda: model(wrong_values_by_alias()),
    "a diagram of faults": lambda: model(wrong_diagram()),
    "a far cell": lambda: read_worksheets(far_cell(), Study(format=1, title="T")),
    "a workbook that swells": lambda: read_score_sheets(workbook(*[b" " * 2**20] * 151), "file", []),
    "a deep workbook": lambda: read_tables(workbook(*[b"<a>" * 2**20] * 10)),
    "many merged cells": lambda: read_tables(workbook(b"<a>", *[b'<mergeCell ref="A1:B2"/>' * 2**16] * 4)),
    "many rows": lambda: read_experience(b"1\n" * 10**7, "log", DataSet(id="D"), Choices()).accepted(),
    "many columns": lambda: read_tables(b"," * LARGEST_FILE),
    "many lines of answers": lambda: read_excalibur(b"NQ=1 QU=50\n" + b"ab\n" * 6_000_000, None),
    "an export that swells": lambda: unpack(endless_export()),
    "an export of many values": lambda: unpack(b'{"parapet_export":[' + b"{}," * 5_000_000 + b"1]}"),
    "an export of wrong values": lambda: unpack(export_of({"history": [{}] * 400_000})),
}


def main(names):
    mapped = psutil.Process().memory_info().vms
    resource.setrlimit(resource.RLIMIT_AS, (mapped + CAP, mapped + CAP))
    for name in names or BOMBS:
        start, refusal = time.process_time(), None
        try:
            BOMBS[name]()
        except (InputError, FieldError) as error:
            refusal = str(error)
        seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        line = {"name": name, "refusal": refusal, "seconds": round(seconds, 2), "peak_mb": peak // 1024}
        print(json.dumps(line), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
