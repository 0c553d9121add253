"""Simulating a study's Petri nets. Numba is imported only when a chunk is run."""

from app.calculation.simulation.chunks import next_chunks, share_done
from app.calculation.simulation.experiment import Experiment
from app.calculation.simulation.game import Firing, Game, replay
from app.calculation.simulation.result import NetResult
from app.calculation.simulation.running import run_chunk, simulate
from app.calculation.simulation.summary import summarise
from app.calculation.simulation.tally import merge

__all__ = [
    "Experiment",
    "Firing",
    "Game",
    "NetResult",
    "merge",
    "next_chunks",
    "replay",
    "run_chunk",
    "share_done",
    "simulate",
    "summarise",
]
