"""What the peers share: the statistics of a force history, and a cache of developed flows."""
import hashlib
import json
import shutil
from pathlib import Path
from typing import Callable

import numpy as np
from numpy.typing import NDArray

from programs import OUT, Figures, note

Array = NDArray[np.float64]

WINDOW = 8.4  # a cycle and a half
HARMONICS = 5


def fit(t: Array, values: Array, frequency: float) -> Array:
    """The nearest periodic signal, in least squares."""
    phases = 2 * np.pi * frequency * np.outer(t, np.arange(1, HARMONICS + 1))
    basis = np.hstack([np.ones((len(t), 1)), np.cos(phases), np.sin(phases)])
    return basis @ np.linalg.lstsq(basis, values, rcond=None)[0]


def statistics(t: Array, cd: Array, cl: Array) -> Figures:
    """Of the history's end. Fitting keeps a peer's noise out of its amplitude."""
    last = t > t[-1] - WINDOW
    t, cd, cl = t[last], cd[last], cl[last]
    frequency = 0.18
    for span in 0.03 * 0.1 ** np.arange(5):
        trials = frequency + np.linspace(-span, span, 21)
        frequency = trials[np.argmin([np.std(cl - fit(t, cl, f)) for f in trials])]
    lift, drag = fit(t, cl, frequency), fit(t, cd, frequency)
    cycle = np.linspace(t[-1] - 1 / frequency, t[-1], 1000, endpoint=False)
    return {"strouhal": float(frequency),
            "cd_mean": float(np.interp(cycle, t, drag).mean()),
            "cl_amplitude": float(np.ptp(lift) / 2),
            "cl_misfit": float(np.std(cl - lift))}


def developed(name: str, recipe: str, develop: Callable[[Path], Figures]) -> tuple[Path, Figures]:
    """The directory and figures of a run, which is made again only if its recipe has changed."""
    directory = OUT / "developed" / name
    record = directory / f"{hashlib.sha256(recipe.encode()).hexdigest()[:12]}.json"
    if not record.exists():
        note(f"developing the flow of {name}; later runs reuse it")
        shutil.rmtree(directory, ignore_errors=True)
        directory.mkdir(parents=True)
        record.write_text(json.dumps(develop(directory)))
    return directory, json.loads(record.read_text())
