"""A workshop's workbooks, as downloads."""

from fastapi import Response

from app.formats.spreadsheets.writing import XLSX, write_workbook
from app.platform.web.templating import download
from app.workshops import offline
from app.workshops.access import Host
from app.workshops.record import record_of


def blank_sheet_file(host: Host) -> Response:
    return download(offline.blank_sheet(host.session, host.workshop), host.workshop.title, "xlsx", XLSX)


def record_file(host: Host) -> Response:
    return download(write_workbook(record_of(host.session, host.workshop)), host.workshop.title, "xlsx", XLSX)
