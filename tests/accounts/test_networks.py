import pytest

from app.accounts.guessing import check_password
from app.platform.errors import TooManyAttemptsError
from app.platform.web.throttle import network_of


def test_addresses_of_one_ipv6_network_count_as_one():
    assert (
        network_of("2001:db8:0:1::7") == network_of("2001:db8:0:1:a:b:c:d") != network_of("2001:db8:0:2::7")
    )
    assert [network_of(one) for one in ("::ffff:192.0.2.7", "192.0.2.8")] == ["192.0.2.7", "192.0.2.8"]


def test_a_new_address_for_each_password_escapes_no_limit(database, monkeypatch):
    monkeypatch.setattr("app.accounts.guessing.password_matches", lambda *_given: False)
    with database.transaction() as session:

        def guess(number):
            check_password(
                session, email="a@example.org", password="x", address=f"2001:db8::{number}", browser=""
            )

        for number in range(10):
            guess(number)
        with pytest.raises(TooManyAttemptsError):
            guess(10)
