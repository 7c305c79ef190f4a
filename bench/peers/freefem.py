"""FreeFem++: body-fitted finite elements, on each mesh at the longest step that is stable."""
import re
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Optional, Union

import numpy as np

from peers.shedding import Array, developed, statistics
from programs import Failure, Figures, output_of

NAME = "FreeFem++"
PACKAGES = "freefem++ libfreefem++"
SCRIPT = Path(__file__).with_name("cylinder.edp")

# Edges round the cylinder. The flow is spun up on the first mesh, and handed from each to the next.
MESHES = (32, 40, 48, 64, 72)
SPIN_UP, DURATION = 70, 36
TIMED_STEPS = 300

# Steps are tried downwards from an unstable one. A failure costs little, since it comes early.
TOO_LONG, SHORTER, TRIES = 0.8, 0.93, 20


def is_installed() -> bool:
    return shutil.which("FreeFem++-nw") is not None


def run(edges: int, dt: float, duration: float, start: Union[Path, str],
        directory: Path) -> Optional[tuple[int, Array]]:
    """The count of unknowns and the history's columns, unless the run blew up."""
    said = output_of(["FreeFem++-nw", "-v", 0, SCRIPT, edges, dt, duration, start], directory,
                     FF_LOADPATH="/usr/lib/freefem++")
    unknowns = re.search(r"unknowns (\d+)", said)
    return (int(unknowns[1]), np.loadtxt(directory / "history").T) if unknowns else None


def develop(edges: int, start: Optional[Path], directory: Path) -> Figures:
    for dt in TOO_LONG / edges * SHORTER ** np.arange(TRIES):
        result = run(edges, dt, DURATION if start else SPIN_UP, start or "rest", directory)
        if not result:
            continue
        unknowns, (t, cd, cl, _) = result
        figures = statistics(t, cd, cl)
        if figures["cl_misfit"] < 1e-3:  # or it is unstable, though bounded
            return {**figures, "dt": dt, "size": unknowns}
    raise Failure(f"FreeFem++ is stable at no step on {edges} edges")


def time_from(directory: Path, edges: int, dt: float) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        result = run(edges, dt, TIMED_STEPS * dt, directory, Path(scratch))
    if not result:
        raise Failure(f"FreeFem++ blew up; remove {directory} and try again")
    t, _, _, cpu = result[1][:, 5:]
    return (cpu[-1] - cpu[0]) / (t[-1] - t[0])


def measure() -> dict[str, Figures]:
    runs = {}
    directory, _ = developed("freefem_start", SCRIPT.read_text(), partial(develop, MESHES[0], None))
    for edges in MESHES:
        directory, figures = developed(f"freefem_{edges}", SCRIPT.read_text(),
                                       partial(develop, edges, directory))
        runs[f"{edges} edges"] = {**figures, "seconds": time_from(directory, edges, figures["dt"])}
    return runs
