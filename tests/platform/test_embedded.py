"""The embedded Postgres, with its real binaries and real processes."""

import os
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import psycopg
import pytest
import sqlalchemy

from app.platform.embedded import EmbeddedError, default_data_dir, embedded_postgres, single_instance
from app.platform.embedded.folder import is_root
from app.platform.embedded.programs import INSTALL, PACKAGE, Account, find_binaries
from tests.support.server import is_alive, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and permissions")

# Another Parapet process: it stays until its input closes, and needs the database to shut down.
USER = """
import sys, pathlib, psycopg
from app.platform.embedded import embedded_postgres, single_instance
with embedded_postgres(pathlib.Path(sys.argv[1]), durable=False) as url, psycopg.connect(url) as connection:
    try:
        print(url, flush=True)
        sys.stdin.read()
    except KeyboardInterrupt:
        print(connection.execute("SELECT 'still up' FROM pg_sleep(0.3)").fetchone()[0], flush=True)
"""

# Root may write anywhere, so it gives up its rights, once it has read the code.
UNPRIVILEGED = """
import os, pathlib, pwd, sys
from app.platform.embedded import embedded_postgres
if os.geteuid() == 0:
    os.setuid(pwd.getpwnam("nobody").pw_uid)
with embedded_postgres(pathlib.Path(sys.argv[1])):
    pass
"""


def ask(url, query):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(query)
        return cursor.fetchone()[0] if cursor.description else None


def answers(url):
    with suppress(psycopg.OperationalError):
        return ask(url, "SELECT true")
    return False


def postmaster(data_dir):
    return psutil.Process(int((data_dir / "postgres/cluster/postmaster.pid").read_text().split()[0]))


def family(data_dir):
    """The supervisor, then Postgres's processes."""
    supervisor = postmaster(data_dir).parent()
    return [supervisor, *supervisor.children(recursive=True)]


def gone(processes):
    return not any(map(is_alive, processes))


def kill_at_once(processes):
    """Freeze them all first, so that none gets to tidy up after another."""
    for act in (psutil.Process.suspend, psutil.Process.kill):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                act(process)
    wait_until(lambda: gone(processes))


def socket_dir(url):
    return Path(sqlalchemy.make_url(url).query["host"])


@pytest.fixture(scope="module")
def data_dir(tmp_path_factory):
    """One cluster for most tests. Pytest's folder is private, which as root is the hard case."""
    path = tmp_path_factory.mktemp("embedded")
    yield path
    shutil.rmtree(path)


@pytest.fixture
def new_dir(tmp_path):
    yield tmp_path / "data"
    shutil.rmtree(tmp_path)


@pytest.fixture
def public_dir():
    with tempfile.TemporaryDirectory(dir="/tmp") as path:
        Path(path).chmod(0o755)
        yield Path(path).resolve()


@pytest.fixture
def start_user():
    with ExitStack() as stack:

        def start(data_dir):
            user = subprocess.Popen(
                [sys.executable, "-c", USER, str(data_dir)],
                cwd=Path(__file__).parents[2],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                start_new_session=True,
                # A test run in the background of a shell inherits an ignored SIGINT.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
            return stack.enter_context(user)

        yield start


def test_data_outlives_the_server_and_nothing_else_does(data_dir):
    with embedded_postgres(data_dir) as url:
        assert ask(url, "SHOW fsync") == "on"
        ask(url, "CREATE TABLE kept AS SELECT 'Barrière' AS name")
        processes = family(data_dir)
    assert gone(processes[1:])
    assert not socket_dir(url).exists()
    wait_until(lambda: gone(processes))
    with embedded_postgres(data_dir, durable=False) as url:
        assert ask(url, "SHOW fsync") == "off"
        assert ask(url, "SELECT upper(name) FROM kept") == "BARRIÈRE"


def test_server_is_private_and_roomy(data_dir):
    with embedded_postgres(data_dir, durable=False) as url:
        assert ask(url, "SELECT current_database()") == "parapet"
        assert ask(url, "SHOW listen_addresses") == ""
        assert int(ask(url, "SHOW max_connections")) > 100
        assert stat.S_IMODE(socket_dir(url).stat().st_mode) == 0o700
        assert postmaster(data_dir).uids().effective != 0
        ask(url, "CREATE DATABASE another")
    assert stat.S_IMODE(data_dir.stat().st_mode) == stat.S_IMODE(data_dir.parent.stat().st_mode) == 0o700


def test_awkward_path_and_environment_do_not_matter(public_dir, monkeypatch):
    hostile = {"PGSERVICE": "none", "PGPORT": "1", "PGDATA": "none", "PGTZ": "Asia/Tokyo", "LC_ALL": "xx_XX"}
    for name, value in hostile.items():
        monkeypatch.setenv(name, value)
    with embedded_postgres(public_dir / 'l\'été, "a b" $x %20' / ("long" * 30), durable=False) as url:
        assert ask(url, "SHOW server_encoding") == "UTF8"
        assert ask(url, "SHOW timezone") == "UTC"
        address = sqlalchemy.make_url(url).set(drivername="postgresql+psycopg")
        with sqlalchemy.create_engine(address, poolclass=sqlalchemy.NullPool).connect() as connection:
            assert connection.scalar(sqlalchemy.text("SELECT 1")) == 1
    assert os.environ["PGSERVICE"] == "none"


def test_two_first_starts_at_once_share_one_server(public_dir, start_user):
    users = [start_user(public_dir / "data") for _ in range(2)]
    (url,) = {user.stdout.readline().strip() for user in users}
    assert socket_dir(url).is_relative_to(public_dir)
    processes = family(public_dir / "data")
    for user in users:
        user.stdin.close()
    assert [user.wait() for user in users] == [0, 0]
    assert gone(processes[1:])


@pytest.mark.parametrize("killed", [False, True])
def test_server_outlasts_the_process_that_started_it(data_dir, start_user, killed):
    starter = start_user(data_dir)
    starter.stdout.readline()
    with embedded_postgres(data_dir) as url, psycopg.connect(url) as connection:
        processes = family(data_dir)
        if killed:
            starter.kill()
        starter.communicate()
        connection.execute("SELECT pg_sleep(0.3)")
    assert gone(processes[1:])


def test_ctrl_c_leaves_the_database_up_for_the_shutdown(data_dir, start_user):
    user = start_user(data_dir)
    user.stdout.readline()
    processes = family(data_dir)
    os.killpg(user.pid, signal.SIGINT)
    assert user.stdout.read() == "still up\n"
    assert user.wait() == 0
    wait_until(lambda: gone(processes))


def test_server_stops_when_its_last_user_is_killed(data_dir, start_user):
    user = start_user(data_dir)
    user.stdout.readline()
    processes = family(data_dir)
    user.kill()
    wait_until(lambda: gone(processes))


@pytest.mark.parametrize("victim", ["postgres", "supervisor"])
def test_server_comes_back_at_the_same_address(data_dir, victim):
    with embedded_postgres(data_dir, durable=False) as url:
        first = postmaster(data_dir)
        (first if victim == "postgres" else first.parent()).kill()
        wait_until(lambda: gone([first]) and answers(url))


def test_start_recovers_from_a_crash_and_spares_a_reused_pid(data_dir, start_user):
    user = start_user(data_dir)
    ask(user.stdout.readline().strip(), "CREATE TABLE crashed AS SELECT 7 AS n")
    with embedded_postgres(data_dir) as url:
        ask(url, "CHECKPOINT")
    owner = postmaster(data_dir).uids().real
    kill_at_once([psutil.Process(user.pid), *family(data_dir)])

    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, user=owner) as bystander:
        for lock in (data_dir / "postgres/cluster/postmaster.pid", socket_dir(url) / ".s.PGSQL.5432.lock"):
            lock.write_text(f"{bystander.pid}\n" + lock.read_text().partition("\n")[2])
        with embedded_postgres(data_dir, durable=False) as url:
            assert ask(url, "SELECT n FROM crashed") == 7
        assert bystander.poll() is None


def test_interrupted_creation_does_not_wedge_the_folder(new_dir, start_user):
    user = psutil.Process(start_user(new_dir).pid)
    wait_until(lambda: list(new_dir.glob("postgres/*/PG_VERSION")))
    (supervisor,) = user.children()
    (initdb,) = supervisor.children()
    initdb.suspend()
    # What initdb itself runs ends by itself, and frees its shared memory on the way.
    backends = initdb.children(recursive=True)
    kill_at_once([user, supervisor, initdb])
    wait_until(lambda: gone(backends))
    with embedded_postgres(new_dir, durable=False) as url:
        assert answers(url)


def test_failed_start_quotes_the_log(data_dir):
    with embedded_postgres(data_dir, durable=False):
        settings = data_dir / "postgres/cluster/postgresql.auto.conf"
    settings.write_text("no_such_setting = 1\n")
    try:
        with pytest.raises(EmbeddedError, match=r"(?s)did not start.*no_such_setting"):
            ExitStack().enter_context(embedded_postgres(data_dir))
    finally:
        settings.write_text("")


def test_file_is_refused_as_a_folder(new_dir):
    new_dir.touch()
    with pytest.raises(EmbeddedError, match="is a file"), embedded_postgres(new_dir):
        pass


def test_read_only_folder_is_refused(public_dir):
    (public_dir / "data").mkdir(mode=0o555)
    command = [sys.executable, "-c", UNPRIVILEGED, str(public_dir / "data")]
    refused = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert "EmbeddedError: Parapet cannot use the data folder" in refused.stderr
    assert "that you can write to" in refused.stderr


def test_other_major_version_is_refused(new_dir):
    (new_dir / "postgres/cluster").mkdir(parents=True)
    (new_dir / "postgres/cluster/PG_VERSION").write_text("16\n")
    with pytest.raises(EmbeddedError, match="made by Postgres 16"), embedded_postgres(new_dir):
        pass


@pytest.mark.skipif(not is_root(), reason="only root runs Postgres as another user")
def test_binaries_in_a_private_folder_run_from_a_copy(new_dir, public_dir, monkeypatch):
    site = find_binaries(Account(), public_dir).parents[2]
    new_dir.mkdir(mode=0o700)
    for part in (INSTALL, f"{PACKAGE}.libs"):
        if (site / part).exists():
            shutil.copytree(site / part, new_dir / part, ignore=shutil.ignore_patterns("include"))
    (new_dir / PACKAGE / "__init__.py").write_text("raise AssertionError('must not be imported')")
    monkeypatch.syspath_prepend(new_dir)
    with embedded_postgres(public_dir / "data", durable=False) as url:
        programs = ask(url, "SELECT setting FROM pg_config WHERE name = 'BINDIR'")
        assert Path(programs).is_relative_to(public_dir / "data")
    assert stat.S_IMODE(new_dir.stat().st_mode) == 0o700


def test_only_one_instance_serves_a_folder(new_dir):
    with single_instance(new_dir), pytest.raises(EmbeddedError, match="already runs"):
        ExitStack().enter_context(single_instance(new_dir))
    with single_instance(new_dir):
        pass


def test_default_folder_is_outside_the_home_of_root():
    assert default_data_dir().name == "parapet"
    assert not (is_root() and default_data_dir().is_relative_to(Path.home()))
