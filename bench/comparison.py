"""Error against time on the Re 100 cylinder: ours beside other solvers."""
import math
from pathlib import Path
from typing import Optional

import matplotlib.pyplot as plt
from matplotlib.ticker import LogLocator

from peers import freefem, gerris
from programs import BUILD, OUT, Figures, figures_of, note
from tables import Target, figure, table, target_table

Runs = dict[str, Figures]  # by resolution, the coarsest first
Solvers = dict[str, Runs]

OURS, PAPER = "libhejiim", "libhejiim, the paper's set-up"
CELLS = (16, 20, 24, 28, 32, 36, 40, 48, 64)

# Body-fitted Taylor-Hood solutions, converged in mesh and step.
REFERENCE = {"strouhal": 0.17907, "cd_mean": 1.4888, "cl_amplitude": 0.3588}

# What `cylinder --paper` printed, if someone has kept it: that run is too long to make here.
PAPER_RESULTS = OUT / "paper.txt"


def measure_paper() -> Figures:
    timed = figures_of([BUILD / "bench" / "shedding", "--paper", "--preconditioner", "ilu",
                        "--t-end", 0.04, "--timed", 0.6])
    lines = PAPER_RESULTS.read_text().splitlines() if PAPER_RESULTS.exists() else []
    kept = {words[0]: float(words[1]) for words in map(str.split, lines)
            if words and words[0] in REFERENCE}
    return {"seconds": timed["seconds"], "dt": timed["dt"], **kept}


def measure() -> Solvers:
    solvers = {OURS: {f"{cells} cells": figures_of([BUILD / "bench" / "shedding", "--cells", cells])
                      for cells in CELLS}}
    for peer in freefem, gerris:
        if peer.is_installed():
            note(f"timing {peer.NAME}")
            solvers[peer.NAME] = peer.measure()
        else:
            note(f"skipping {peer.NAME}; apt-get install {peer.PACKAGES} would provide it")
    return {**solvers, PAPER: {"34 cells, ILU": measure_paper()}}


def errors(run: Figures) -> list[float]:
    """In percent; NaN where the run has none."""
    return [100 * (run.get(name, math.nan) / exact - 1) for name, exact in REFERENCE.items()]


def worst(run: Figures) -> float:
    return max(abs(error) for error in errors(run))


def cheapest(runs: Runs, tolerance: float) -> Optional[str]:
    within = [name for name, run in runs.items() if worst(run) <= tolerance]
    return min(within, key=lambda name: runs[name]["seconds"]) if within else None


def converged(runs: Runs, tolerance: float) -> Runs:
    """Those that no finer run contradicts, so that errors which cancel by luck do not count."""
    names = list(runs)
    return {name: runs[name] for k, name in enumerate(names)
            if all(worst(runs[finer]) <= tolerance for finer in names[k:])}


def speedup(solvers: Solvers, tolerance: float, peer: str, theirs: Optional[str],
            least: Optional[float]) -> Target:
    ours = cheapest(converged(solvers[OURS], tolerance), tolerance)
    what = (f"Within {tolerance:g}% ({ours or 'no run'}): times faster than {peer} "
            f"({theirs or 'no run'})")
    if not ours or not theirs or theirs not in solvers.get(peer, {}):
        return Target(what, math.nan, least=least)
    return Target(what, solvers[peer][theirs]["seconds"] / solvers[OURS][ours]["seconds"],
                  least=least)


def report(solvers: Solvers) -> str:
    def percent(value: float) -> str:
        return "" if math.isnan(value) else f"{value:+.2f}%".replace("-", "−")

    rows = [[solver, name, figure(run["dt"]), *map(percent, errors(run)), figure(run["seconds"])]
            for solver, runs in solvers.items() for name, run in runs.items()]
    fine, coarse = (cheapest(solvers.get(freefem.NAME, {}), tolerance) for tolerance in (0.1, 1))
    return "\n".join([
        table(["Solver", "Resolution", "Step", "Error in St", "in mean Cd", "in Cl amplitude",
               "CPU seconds per time unit"], rows),
        target_table([speedup(solvers, 0.1, freefem.NAME, fine, 10),
                      speedup(solvers, 1, freefem.NAME, fine, 30),
                      speedup(solvers, 1, freefem.NAME, coarse, None),
                      speedup(solvers, 1, gerris.NAME, "38 cells", 100)])])


def draw(solvers: Solvers, path: Path) -> None:
    looks = {OURS: ("#1b5e9e", "o"), freefem.NAME: ("#d1495b", "s"), gerris.NAME: ("#2a9d8f", "^"),
             PAPER: ("#555555", "D")}
    plt.switch_backend("agg")
    picture, axes = plt.subplots(figsize=(7.2, 4.2), dpi=130, layout="constrained")
    for solver, runs in solvers.items():
        colour, marker = looks[solver]
        points = [(run["seconds"], worst(run)) for run in runs.values()]
        if math.isnan(points[0][1]):
            axes.axvline(points[0][0], color=colour, linestyle=":", label=f"{solver} (time only)")
            continue
        axes.loglog(*zip(*points), color=colour, marker=marker, markersize=5, label=solver)
        for name, point in zip(runs, points):
            axes.annotate(name.split()[0], point, xytext=(5, 4), textcoords="offset points",
                          color=colour, fontsize=8)
    axes.set(xlabel="CPU seconds per time unit", ylabel="Worst error of St, Cd and Cl amplitude")
    axes.set_title("Cylinder at Re 100, on one core", loc="left")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.minorticks_off()
    axes.margins(0.08)
    axes.grid(linewidth=0.4, alpha=0.6)
    axes.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncol=4, fontsize=9)
    picture.savefig(path)
    plt.close(picture)
