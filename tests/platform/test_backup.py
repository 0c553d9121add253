"""`parapet backup` and `parapet restore`. tests/test_released.py restores a fuller database."""

import hashlib
import json
import random
import shutil
import sys
import zipfile
from contextlib import contextmanager

import psycopg
import pytest
from psycopg.conninfo import make_conninfo
from typer.testing import CliRunner

from app.accounts.service import add_user
from app.cli import cli
from app.document.validation import parse_study
from app.language.errors import InputError
from app.platform import backup
from app.platform.backup import archive as backup_file
from app.platform.database import Database, migrations
from app.platform.database.startup import migrate
from app.platform.embedded import embedded_postgres
from app.platform.errors import StartError
from app.studies.service import create_study, install_examples
from tests.support.studies import tank

AWKWARD = "Tab\there,\r\n\\.\n\\N 'é' \"☃\" 𝛌"


def parapet(*arguments, url=None, expect=0):
    environment = {"PARAPET_DATABASE_URL": url, "PARAPET_DATA_DIR": None}
    ended = CliRunner().invoke(cli, list(map(str, arguments)), env=environment, catch_exceptions=False)
    assert ended.exit_code == expect, ended.output
    return ended.stderr if expect else ended.stdout


@contextmanager
def opened(url):
    database = Database(url)
    try:
        yield database
    finally:
        database.engine.dispose()


def add_study(url, email):
    with opened(url) as database, database.transaction() as session:
        study = parse_study(tank(description=AWKWARD))
        create_study(session, study, owner=add_user(session, email=email, name="Opérateur"))


def run(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def contents(url):
    """Every row, key, trigger and counter, read without the code under test."""
    queries = {
        "keys": "SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f'",
        "triggers": "SELECT tgname, tgenabled FROM pg_trigger WHERE NOT tgisinternal",
        "counters": "SELECT sequencename, last_value FROM pg_sequences",
    }
    with psycopg.connect(url) as connection:
        for (name,) in connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"):
            queries[name] = f"SELECT whole::text FROM {name} whole"
        return {name: sorted(connection.execute(query)) for name, query in queries.items()}


@pytest.fixture(scope="module")
def source(cluster):
    url = cluster.new_database()
    add_study(url, "first@example.org")
    run(
        url, "UPDATE runs SET progress = 0.1::float8 + 0.2::float8, created_at = '2020-01-02 03:04:05.678+00'"
    )
    return url


@pytest.fixture(scope="module")
def saved(source, tmp_path_factory):
    path = tmp_path_factory.mktemp("backups") / "my backup.zip"
    # Settings under which a careless copy would round numbers and swap days with months.
    odd = make_conninfo(source, options="-c extra_float_digits=0 -c datestyle=SQL,DMY")
    parapet("backup", path, url=odd)
    return path


@pytest.fixture
def in_use(cluster):
    url = cluster.new_database()
    add_study(url, "other@example.org")
    return url


def altered(path, target, change, *, resealed=False):
    """A sound archive, after `change(manifest, members)`."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("parapet-backup.json"))
    change(manifest, members)
    for name, table in manifest["tables"].items() if resealed else ():
        table["sha256"] = hashlib.sha256(members[f"tables/{name}.tsv"]).hexdigest()
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in (members | {"parapet-backup.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return target


def test_a_round_trip_through_the_embedded_database_changes_nothing(cluster, source, saved, tmp_path):
    folder, again = ("--data-dir", tmp_path / "data"), tmp_path / "again.zip"
    assert "There is no database in" in parapet("backup", again, *folder, expect=1)
    with embedded_postgres(folder[1], durable=False):
        assert parapet("restore", saved, *folder).startswith("Restored the backup of")
        parapet("backup", again, *folder)
    assert sys.platform == "win32" or again.stat().st_mode & 0o777 == 0o600

    # The owner of an outside database is no superuser.
    url = cluster.new_database(empty=True)
    [(name,)] = run(url, "SELECT current_database()")
    run(url, f"CREATE ROLE restorer; ALTER DATABASE {name} OWNER TO restorer")
    parapet("restore", again, url=make_conninfo(url, options="-c role=restorer"))
    assert contents(url) == contents(source)
    add_study(url, "second@example.org")


def test_a_backup_is_of_one_instant_and_holds_up_no_writer(in_use, tmp_path, monkeypatch):
    add_table, before = backup_file.Writer.add_table, contents(in_use)

    def interrupted(writer, name, rows):
        if name == "memberships":
            add_study(in_use, "late@example.org")
        return add_table(writer, name, rows)

    monkeypatch.setattr(backup_file.Writer, "add_table", interrupted)
    parapet("backup", tmp_path / "b.zip", url=in_use)
    monkeypatch.undo()
    assert len(contents(in_use)["users"]) == 2
    parapet("restore", tmp_path / "b.zip", "--replace", url=in_use)
    assert contents(in_use) | {"counters": None} == before | {"counters": None}


def test_a_backup_that_fails_leaves_the_last_one_and_other_files(source, saved, tmp_path, monkeypatch):
    def full(*_arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(backup_file.Writer, "add_manifest", full)
    path, study = shutil.copy(saved, tmp_path / "b.zip"), tmp_path / "study.yaml"
    study.write_text("title: Mine")
    assert "No space left" in parapet("backup", path, url=source, expect=2)
    assert "is not a backup" in parapet("backup", study, url=source, expect=2)
    assert "nowhere: No such file" in parapet("backup", tmp_path / "nowhere/b.zip", url=source, expect=2)
    assert sorted(tmp_path.iterdir()) == [path, study]
    assert (path.read_bytes(), study.read_text()) == (saved.read_bytes(), "title: Mine")


def test_what_only_a_first_start_has_touched_counts_as_empty(cluster, source, saved):
    url = cluster.new_database()
    with opened(url) as database, database.transaction() as session:
        install_examples(session)
    parapet("restore", saved, url=url)
    assert contents(url) == contents(source)


def test_a_database_in_use_is_replaced_only_when_asked_and_is_saved_first(source, saved, in_use):
    before = contents(in_use)
    assert "add --replace" in parapet("restore", saved, url=in_use, expect=1)
    with opened(in_use) as server, server.connect():
        assert "Parapet is running" in parapet("restore", saved, "--replace", url=in_use, expect=1)
    assert contents(in_use) == before

    said = parapet("restore", saved, "--replace", url=in_use)
    assert contents(in_use) == contents(source)
    [aside] = saved.parent.glob("before-restore-*")
    assert str(aside) in said
    with zipfile.ZipFile(aside) as archive:
        assert b"other@example.org" in archive.read("tables/users.tsv")


def test_another_programs_database_is_left_alone(cluster, saved, tmp_path):
    url = cluster.new_database(empty=True)
    run(url, "CREATE TABLE invoices (number int)")
    assert "another program's" in parapet("restore", saved, "--replace", url=url, expect=1)
    assert "nothing of Parapet's" in parapet("backup", tmp_path / "b.zip", url=url, expect=1)


def test_a_backup_that_cannot_be_restored_changes_nothing(saved, in_use, tmp_path):
    def without_users(_manifest, members):
        members["tables/users.tsv"] = b""

    before = contents(in_use)
    for change, resealed, cause in [
        (without_users, False, "it is damaged"),
        (lambda manifest, _members: manifest.update(revision="future"), False, "A newer Parapet"),
        (lambda manifest, _members: manifest.update(format=2, sequences=None), False, "A newer Parapet"),
        # This one fails last of all, when the keys are checked.
        (without_users, True, "tables are not those of"),
    ]:
        path = altered(saved, tmp_path / "bad.zip", change, resealed=resealed)
        refused = parapet("restore", path, "--replace", url=in_use, expect=2)
        assert refused.startswith(f"{path}: ")
        assert cause in refused
    assert contents(in_use) == before


def test_damage_anywhere_is_refused_or_harmless(saved, tmp_path):
    def read(path):
        try:
            with backup_file.opened(path) as found:
                return found.manifest, [b"".join(found.blocks(name)) for name in found.manifest.tables]
        except InputError:
            return None

    whole, draw, path, right = saved.read_bytes(), random.Random(1), tmp_path / "b.zip", read(saved)
    for place in draw.sample(range(len(whole)), 150):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << draw.randrange(8)]) + whole[place + 1 :])
        assert read(path) in (None, right)
        path.write_bytes(whole[:place])
        assert read(path) is None


@pytest.fixture
def next_version(tmp_path, monkeypatch):
    """Parapet with one more migration."""
    head, folder = migrations.known_revisions()[0], shutil.copytree(migrations.MIGRATIONS, tmp_path / "next")
    (folder / "versions/next.py").write_text(
        f"from alembic import op\nrevision, down_revision = 'next', '{head}'\n"
        "def upgrade(): op.execute('ALTER TABLE users RENAME name TO called')\n"
    )
    monkeypatch.setattr(migrations, "MIGRATIONS", folder)
    return head


def test_an_older_backup_is_migrated(cluster, saved, next_version):
    url = cluster.new_database(empty=True)
    parapet("restore", saved, url=url)
    assert run(url, "SELECT called, version_num FROM users, alembic_version") == [("Opérateur", "next")]


def test_an_upgrade_is_preceded_by_a_backup_that_undoes_it(in_use, next_version, tmp_path, monkeypatch):
    folder, before = tmp_path / "backups", contents(in_use)
    with opened(in_use) as database:
        folder.touch()
        with pytest.raises(StartError, match="backup cannot be written"):
            migrate(database, folder)
        assert contents(in_use) == before
        folder.unlink()
        folder.mkdir()
        for name in ["mine", *(f"before-upgrade-from-{number}" for number in range(5))]:
            (folder / f"{name}.zip").touch()
        migrate(database, folder)
        assert run(in_use, "SELECT called FROM users") == [("Opérateur",)]
        assert len(list(folder.iterdir())) == backup.KEPT_UPGRADES + 1
        assert (folder / "mine.zip").exists()

    monkeypatch.undo()
    assert "A newer Parapet has upgraded" in parapet("user", "add", "a@example.org", url=in_use, expect=1)
    parapet("restore", folder / f"before-upgrade-from-{next_version}.zip", "--replace", url=in_use)
    assert contents(in_use) == before
