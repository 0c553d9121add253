"""Signing in by the pages."""

from tests.support.clients import PASSWORD


def sign_in(client, email, password=PASSWORD, path="/sign-in"):
    return client.submit(path, {"email": email, "password": password})


def is_signed_in(client):
    return client.get("/account", follow_redirects=False).status_code == 200
