"""The connection to Postgres. Services never commit: a request or a job step is one transaction."""

import json
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import Annotated, Any, ClassVar

import psycopg
from sqlalchemy import BigInteger, DateTime, Double, Identity, MetaData, Text, create_engine
from sqlalchemy.orm import DeclarativeBase, Session, mapped_column, sessionmaker

CONNECTIONS = 12
# How the name of each of our connections begins, by which a restore sees that Parapet runs.
APPLICATION = "parapet-"


def now() -> datetime:
    return datetime.now(UTC)


Serial = Annotated[int, mapped_column(BigInteger, Identity(), primary_key=True)]
CreatedAt = Annotated[datetime, mapped_column(default=now)]


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "fk": "%(table_name)s_%(column_0_N_name)s_fkey",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "ix": "%(table_name)s_%(column_0_N_name)s_idx",
            "ck": "%(table_name)s_%(constraint_name)s_check",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        int: BigInteger,
        float: Double,
        datetime: DateTime(timezone=True),
    }


class Database:
    def __init__(self, url: str) -> None:
        # libpq reads the address, for SQLAlchemy and the job queue alike.
        self.url = url.replace("postgresql+psycopg://", "postgresql://", 1)
        self.options: dict[str, Any] = {
            "application_name": APPLICATION + secrets.token_hex(4),
            "client_encoding": "utf8",
            "connect_timeout": 10,
            # A listener sends nothing, so only these tell it that the server's machine is gone.
            "keepalives_idle": 15,
            "keepalives_interval": 5,
            "keepalives_count": 3,
        }
        self.engine = create_engine(
            "postgresql+psycopg://",
            creator=self.connect,
            pool_size=CONNECTIONS,
            max_overflow=4,
            pool_pre_ping=True,
            json_serializer=partial(json.dumps, allow_nan=False, separators=(",", ":")),
        )
        self.sessions = sessionmaker(self.engine, expire_on_commit=False)

    def connect(self, *, autocommit: bool = False) -> psycopg.Connection[Any]:
        return psycopg.connect(self.url, autocommit=autocommit, **self.options)

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        with self.sessions.begin() as session:
            yield session
