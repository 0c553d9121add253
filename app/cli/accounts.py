"""`parapet user` and `parapet token`."""

import sys
from typing import Annotated

import typer

from app.cli.common import DataDir, connected, fail

user = typer.Typer(help="Manage accounts.", no_args_is_help=True)
token = typer.Typer(help="Manage API tokens.", no_args_is_help=True)


@user.command("add")
def add_user(
    email: str,
    admin: Annotated[bool, typer.Option("--admin", help="Make an administrator.")] = False,
    password_stdin: Annotated[bool, typer.Option("--password-stdin", help="Read the password.")] = False,
    name: str = "",
    data_dir: DataDir = None,
) -> None:
    """Add an account. Without a password, prints a link by which to choose one."""
    from app.accounts import service

    password = sys.stdin.readline().rstrip("\r\n") if password_stdin else None
    with connected(data_dir) as (database, settings), database.transaction() as session:
        added = service.add_user(session, email=email, name=name, password=password, is_admin=admin)
        needs_link = settings.oidc_keep_passwords and not password_stdin
        link = service.issue_link(session, added) if needs_link else None
    typer.echo(
        f"Added {added.email}." + (f" They choose a password at {settings.link_to(link)}" if link else "")
    )


@user.command("reset")
def reset_password(email: str, data_dir: DataDir = None) -> None:
    """Print a link by which to choose a new password."""
    from app.accounts import service

    with connected(data_dir) as (database, settings), database.transaction() as session:
        found = service.find_user(session, email=email) or fail(f"Nobody has the address {email}.")
        link = service.issue_link(session, found)
    typer.echo(settings.link_to(link))


@token.command("add")
def add_token(
    email: str,
    name: str = "Command line",
    read_only: Annotated[bool, typer.Option("--read-only", help="It can only GET.")] = False,
    days: Annotated[int, typer.Option(help="It expires after this many.")] = 365,
    data_dir: DataDir = None,
) -> None:
    """Print a new API token."""
    from app.accounts import credentials, service

    with connected(data_dir) as (database, _settings), database.transaction() as session:
        found = service.find_user(session, email=email) or fail(f"Nobody has the address {email}.")
        new = credentials.add_token(session, found, name=name, read_only=read_only, days=days)
    typer.echo(new)
