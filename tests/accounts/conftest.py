import pytest
from pwdlib import PasswordHash
from pwdlib.hashers.argon2 import Argon2Hasher

from app.accounts import passwords


@pytest.fixture(autouse=True)
def quick_hashes(monkeypatch):
    quick = PasswordHash([Argon2Hasher(time_cost=1, memory_cost=8, parallelism=1)])
    monkeypatch.setattr(passwords, "_argon2", quick)
    monkeypatch.setattr("tests.support.clients.password_hash", passwords.hash_password)


@pytest.fixture
def admin(person):
    return person("admin", is_admin=True)
