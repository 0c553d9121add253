"""Runs the migrations: on the connection that Parapet hands over, or by `alembic` on its database."""

from importlib import import_module

from alembic import context
from sqlalchemy import Connection

from app.platform.database import Base
from app.platform.database.startup import open_database
from app.platform.settings import Settings


def _ours(name: str | None, _type: str, _parents: object) -> bool:
    return not (name or "").startswith("procrastinate_")


def _run(connection: Connection) -> None:
    if context.config.cmd_opts is not None or context.config.attributes.get("comparing"):
        # Comparing with the models needs them all loaded.
        import_module("app.server")
    context.configure(connection=connection, target_metadata=Base.metadata, include_name=_ours)
    with context.begin_transaction():
        context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    _run(given)
else:
    with open_database(Settings(), migrating=False) as database, database.engine.begin() as opened:
        _run(opened)
