"""The time to count a French incident log of 100,000 rows into 120 monthly periods."""

import csv
import io
import random
import sys
import time
from collections import Counter
from datetime import date, datetime, timedelta

import xlsxwriter

from app.document.human.experience import DataSet
from app.formats.experience import read_experience
from app.formats.experience.columns import Choices

ROWS = 100_000
HEADER = ["Date", "Station", "Description"]
WRITTEN = "%d/%m/%Y %H:%M"


def main() -> None:
    months = [date(2010 + month // 12, month % 12 + 1, 1) for month in range(121)]
    periods = [{"start": months[n], "end": months[n + 1], "per_day": 10_000} for n in range(120)]
    data = DataSet.model_validate({"id": "OE", "periods": periods})
    draw, start = random.Random(1), datetime.fromisoformat("2010-01-01")
    moments = [start + timedelta(minutes=draw.randrange(3652 * 1440)) for _ in range(ROWS)]
    lines = [";".join(HEADER), *(f"{moment:{WRITTEN}};Jaurès;Arrêt à tort" for moment in moments)]
    text = "\r\n".join(lines).encode("cp1252")
    with xlsxwriter.Workbook(workbook := io.BytesIO(), {"default_date_format": "dd/mm/yy hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for number, moment in enumerate(moments, 1):
            sheet.write_row(number, 0, [moment, "Jaurès", "Arrêt à tort"])

    began = time.process_time()
    rows = list(csv.reader(io.StringIO(text.decode("cp1252")), delimiter=";"))[1:]
    expected = Counter(time.strptime(row[0], WRITTEN)[:2] for row in rows)
    print(f"csv and strptime, told the format: {time.process_time() - began:.1f} s of processor time")
    for name, content in (("CSV", text), ("xlsx", workbook.getvalue())):
        began = time.process_time()
        counted = read_experience(content, "log", data, Choices()).accepted()
        print(f"Parapet, {name}: {time.process_time() - began:.1f} s")
        if [period.errors for period in counted.periods] != [expected[m.year, m.month] for m in months[:-1]]:
            sys.exit("The counts differ.")


if __name__ == "__main__":
    main()
