from datetime import date

import pytest

from app.language.dates import AmbiguousDateError, orders_shown, parse_date
from app.language.errors import FieldError

WRITTEN = (
    "2009-12-30|2009/12/30|2009-12-30 23:59:59|2009-12-30T08:00:00+01:00|30/12/09|30.12.2009"
    "|12/30/2009 4:05 PM|30/12/2009 à 14h30|30 déc. 2009|mercredi 30 décembre 2009|Dec 30, 2009|30-Dec-09"
)


@pytest.mark.parametrize("text", WRITTEN.split("|"))
def test_a_date_reads_however_it_is_written(text):
    assert parse_date(text) == date(2009, 12, 30)


@pytest.mark.parametrize("text", ["40177", "2009", "31/02/09", "13/13/09", "3 jui 2009", "0009-12-30", ""])
def test_what_is_not_a_date_is_refused(text):
    with pytest.raises(FieldError, match="is not a date"):
        parse_date(text)


def test_day_and_month_are_never_guessed():
    with pytest.raises(AmbiguousDateError, match="1 Oct 2009 or 10 Jan 2009"):
        parse_date("01/10/09")
    assert parse_date("01/10/09", "month-first") == date(2009, 1, 10)
    assert orders_shown(["01/10/09", "2009-12-30"]) == set()
    assert orders_shown(["01/10/09", "30/12/09"]) == {"day-first"}
