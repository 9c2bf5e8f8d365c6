"""The DFAIC model in NumPy, as a baseline for the engine's speed and a check of its results.

It is written from docs/model.md and not from the engine's source. Keep it so: a mistake that is
copied across can no longer be caught.
"""

import os

# OpenBLAS reads this once, so import this package before NumPy when timing it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from .compare import disagreements, engine_weights, gaps, largest_gap
from .example import core_study
from .game import Result, simulate
from .measures import Figure
from .reading import Unsupported

__all__ = [
    "Figure",
    "Result",
    "Unsupported",
    "core_study",
    "disagreements",
    "engine_weights",
    "gaps",
    "largest_gap",
    "simulate",
]
