"""Simulations, cut into chunks that any worker may take, and kept by the key of what they depend on.

A chunk always gives the same bytes, so doing one twice is harmless: a claim is only a hint.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import JSON, ForeignKey, Integer, LargeBinary, delete, or_, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.calculation import simulation
from app.platform import jobs
from app.platform.database import Base, CreatedAt, now

TASK = "simulate"
_MOST_HELPERS = 64
_CLAIM_LASTS = timedelta(seconds=5)
_WISH_LASTS = timedelta(seconds=6)
_KEPT = timedelta(days=90)

# `result` holds a NetResult, or `fault` the message of a bad net.
Outcome = dict[str, Any]


class Simulation(Base):
    __tablename__ = "simulations"

    key: Mapped[str] = mapped_column(primary_key=True)
    experiment: Mapped[str] = mapped_column(deferred=True)
    # The chunks before this number are merged.
    done: Mapped[int] = mapped_column(Integer, default=0)
    merged: Mapped[bytes | None] = mapped_column(LargeBinary, deferred=True)
    outcome: Mapped[Outcome | None] = mapped_column(JSON(none_as_null=True))
    # A run that waits for it keeps this fresh. When none does, the helpers stop.
    wanted_at: Mapped[CreatedAt]


class Chunk(Base):
    __tablename__ = "simulation_chunks"

    key: Mapped[str] = mapped_column(ForeignKey("simulations.key", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(Integer, primary_key=True)
    claimed_at: Mapped[datetime | None]
    tally: Mapped[bytes | None] = mapped_column(LargeBinary)
    fault: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))


@dataclass(frozen=True)
class Standing:
    outcome: Outcome | None
    share: float = 1.0


def stored_outcome(session: Session, key: str) -> Outcome | None:
    using = update(Simulation).where(Simulation.key == key, Simulation.outcome.is_not(None))
    return session.scalar(using.values(wanted_at=now()).returning(Simulation.outcome))


def experiment_text(session: Session, key: str) -> str | None:
    return session.scalar(select(Simulation.experiment).where(Simulation.key == key))


def advance(session: Session, experiment: simulation.Experiment, *, is_first: bool) -> Standing:
    """Merge the chunks that are ready, in order, and set out the next round of them or the result."""
    key = experiment.key
    if is_first:
        new = insert(Simulation).values(key=key, experiment=experiment.model_dump_json())
        session.execute(new.on_conflict_do_nothing())
    row = session.get_one(Simulation, key, with_for_update={"key_share": True})
    row.wanted_at = now()
    if row.outcome is not None:
        return Standing(row.outcome)
    chunks = list(session.scalars(select(Chunk).where(Chunk.key == key).order_by(Chunk.number)))
    while chunks and chunks[0].tally is not None:
        row.merged, row.done = simulation.merge(row.merged, chunks[0].tally), row.done + 1
        session.delete(chunks.pop(0))
    is_new_round = not chunks
    if is_new_round:
        chunks = [
            Chunk(key=key, number=number)
            for number in simulation.next_chunks(experiment, row.done, row.merged)
        ]
        session.add_all(chunks)
    if chunks and chunks[0].fault is None:
        for _helper in range(min(len(chunks) - 1, _MOST_HELPERS) if is_first or is_new_round else 0):
            jobs.send(session, TASK, on=jobs.SIMULATION, key=key)
        return Standing(None, simulation.share_done(experiment, row.done))
    if chunks:
        row.outcome = {"fault": chunks[0].fault}
    else:
        assert row.merged is not None
        row.outcome = {"result": simulation.summarise(experiment, row.merged).model_dump(mode="json")}
    row.experiment, row.merged = "", None
    session.flush()
    session.execute(delete(Chunk).where(Chunk.key == key))
    return Standing(row.outcome)


def claim(session: Session, key: str, *, is_helper: bool) -> int | None:
    """A helper leaves others' claims alone. The run itself takes over one that has gone quiet."""
    query = select(Chunk).where(Chunk.key == key, Chunk.tally.is_(None), Chunk.fault.is_(None))
    if is_helper:
        query = query.join(Simulation).where(
            Simulation.wanted_at > now() - _WISH_LASTS, Chunk.claimed_at.is_(None)
        )
    else:
        query = query.where(or_(Chunk.claimed_at.is_(None), Chunk.claimed_at < now() - _CLAIM_LASTS))
    chunk = session.scalar(query.order_by(Chunk.number).limit(1).with_for_update(skip_locked=True, of=Chunk))
    if chunk is not None:
        chunk.claimed_at = now()
    return chunk.number if chunk else None


def hand_in(session: Session, key: str, number: int, found: bytes | dict[str, Any]) -> None:
    values = {"tally" if isinstance(found, bytes) else "fault": found}
    session.execute(update(Chunk).where(Chunk.key == key, Chunk.number == number).values(values))


def forget_unused(session: Session) -> None:
    session.execute(delete(Simulation).where(Simulation.wanted_at < now() - _KEPT))
