"""A backup as a file: a ZIP archive of each table in COPY's text format, and a manifest with checksums."""

import hashlib
import os
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Annotated
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import BaseModel, Field

from app.language.errors import refusal
from app.language.messages import Message

FORMAT = 1
NEWER = Message("A newer Parapet made this backup. Install that version or a later one to restore it.")
DAMAGED = Message("This is not a backup of Parapet, or it is damaged. Nothing was changed.")

_MANIFEST = "parapet-backup.json"
_LARGEST_MANIFEST = 2**22
_BLOCK = 2**20
# What reading an archive raises, depending on which of its bytes are wrong.
_UNREADABLE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


class _Versioned(BaseModel):
    format: int


class SavedTable(BaseModel):
    columns: list[str]
    sha256: str


class Manifest(_Versioned):
    parapet: str
    revision: str = Field(description="Of the schema that the tables have.")
    taken_at: datetime
    tables: dict[str, SavedTable]
    sequences: dict[str, Annotated[int, Field(ge=1, lt=2**63)]]


def _member(table: str) -> str:
    return f"tables/{table}.tsv"


class Writer:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive

    def add_table(self, name: str, rows: Iterable[bytes]) -> str:
        """Gives its checksum."""
        digest = hashlib.sha256()
        with self._archive.open(_member(name), "w", force_zip64=True) as member:
            for row in rows:
                digest.update(row)
                member.write(row)
        return digest.hexdigest()

    def add_manifest(self, manifest: Manifest) -> None:
        self._archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file appears whole and on disk or not at all, and only its owner may read it."""
    path = Path(os.path.realpath(path))
    if path.exists() and not _may_replace(path):
        raise refusal(Message("This exists and is not a backup of Parapet. Choose another name."))
    try:
        descriptor, name = tempfile.mkstemp(prefix=".unfinished-backup-", dir=path.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path.parent)) from None
    try:
        with os.fdopen(descriptor, "wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED) as archive:
                yield Writer(archive)
            file.flush()
            os.fsync(descriptor)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
    if sys.platform != "win32":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _may_replace(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with ZipFile(path) as archive:
            return _MANIFEST in archive.namelist()
    except _UNREADABLE:
        return path.stat().st_size == 0


class Backup:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        with archive.open(_MANIFEST) as member:
            text = member.read(_LARGEST_MANIFEST)
        if _Versioned.model_validate_json(text).format > FORMAT:
            raise refusal(NEWER)
        self.manifest = Manifest.model_validate_json(text)

    def blocks(self, table: str) -> Iterator[bytes]:
        """The checksum is compared after the last block."""
        digest = hashlib.sha256()
        with _damage_refused(), self._archive.open(_member(table)) as member:
            while block := member.read(_BLOCK):
                digest.update(block)
                yield block
        if digest.hexdigest() != self.manifest.tables[table].sha256:
            raise refusal(DAMAGED)


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except _UNREADABLE:
        raise refusal(DAMAGED) from None


@contextmanager
def opened(path: Path) -> Iterator[Backup]:
    """Reads it to the end first, so that a damaged one is refused before anything is done."""
    with path.open("rb") as file:
        with _damage_refused():
            backup = Backup(ZipFile(file))
        for table in backup.manifest.tables:
            for _block in backup.blocks(table):
                pass
        yield backup
