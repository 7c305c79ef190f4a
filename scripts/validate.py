#!/usr/bin/python3
"""Runs the examples, and prints their results beside references and targets as Markdown tables.

Exits with status 1 if a target is missed. Every run leaves its files in out/validation.
"""

import argparse
import math
import os
import re
import subprocess
import sys
import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Dict, Iterator, List, Optional, Tuple

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "validation.md"
COLUMNS = ["Command", "Result", "Ours", "Reference", "Error", "Paper", "Target", ""]


@dataclass
class Run:
    """What a command left. One that failed has no results, and so misses every target."""

    command: str
    directory: Path

    def text(self, name: str) -> str:
        path = self.directory / name
        return path.read_text() if path.exists() else ""

    def find(self, pattern: str) -> float:
        match = re.search(pattern, self.text("stdout"), re.MULTILINE)
        return float(match[1]) if match else math.nan

    def __getitem__(self, name: str) -> float:
        return self.find(rf"^{name} (\S+)$")

    def history(self) -> np.ndarray:
        if not self.text("stdout"):
            return np.zeros(0, dtype=[("t", float), ("cl", float)])
        return np.genfromtxt(self.directory / "forces.csv", delimiter=",", names=True)

    def warned(self) -> bool:
        return "warning: the layer" in self.text("stderr")


@dataclass
class Runner:
    """Runs each command once. Only a run that succeeds leaves a file named stdout."""

    resume: bool
    done: Dict[str, Run] = field(default_factory=dict)
    locks: Dict[str, threading.Lock] = field(default_factory=lambda: defaultdict(threading.Lock))

    def __call__(self, command: str) -> Run:
        with self.locks[command]:
            if command not in self.done:
                name = re.sub(r"[^A-Za-z0-9.,-]+", "_", command)
                run = self.done[command] = Run(command, ROOT / "out" / "validation" / name)
                if not (self.resume and run.text("stdout")):
                    execute(run)
            return self.done[command]


def execute(run: Run) -> None:
    print("running", run.command, file=sys.stderr)
    program, *arguments = run.command.split()
    if not program.startswith("tests/"):
        program, arguments = f"examples/{program}", [*arguments, "--out", str(run.directory)]
    run.directory.mkdir(parents=True, exist_ok=True)
    (run.directory / "stdout").unlink(missing_ok=True)
    if not (ROOT / "build" / program).exists():
        print(f"build/{program} is missing; ./quickstart test builds it", file=sys.stderr)
        return
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "HEJIIM_TEST_FIGURES": "1"}
    with open(run.directory / "stderr", "w") as notes:
        ended = subprocess.run([ROOT / "build" / program, *arguments], env=environment, text=True,
                               stdout=subprocess.PIPE, stderr=notes, check=False)
    if ended.returncode == 0:
        (run.directory / "stdout").write_text(ended.stdout)
    else:
        print(f"{run.command} failed:\n{ended.stdout}{run.text('stderr')}", file=sys.stderr)


@dataclass
class Row:
    run: Run
    result: str
    ours: str
    reference: str = ""
    error: str = ""
    paper: str = ""
    target: str = ""
    met: bool = True

    def cells(self) -> List[str]:
        verdict = ("met" if self.met else "**missed**") if self.target or not self.met else ""
        return [f"`{self.run.command}`", self.result, self.ours, self.reference, self.error,
                self.paper, self.target, verdict]


Rows = Iterator[Row]


def percent(fraction: float) -> str:
    return f"{100 * fraction:+.{3 if abs(fraction) < 1e-4 else 2}f}%"


def shown(run: Run, name: str, paper: str = "") -> Row:
    return Row(run, f"`{name}`", f"{run[name]:#.4g}", paper=paper, met=math.isfinite(run[name]))


def near(run: Run, name: str, reference: float, within: Optional[float] = None,
         paper: str = "") -> Row:
    """`within` is in per cent. Without it, the row only informs."""
    error = run[name] / reference - 1
    digits = min(7, max(4, len(str(reference).strip("-0.").replace(".", ""))))
    return Row(run, f"`{name}`", f"{run[name]:#.{digits}g}", f"{reference:.{digits}g}",
               percent(error), paper, f"{within:g}%" if within else "",
               100 * abs(error) <= (within or math.inf))


def bounded(run: Run, result: str, value: float, least: float = -math.inf, most: float = math.inf,
            form: str = "#.3g") -> Row:
    target = (f"≤ {most:.3g}" if math.isinf(least) else f"≥ {least:.3g}" if math.isinf(most)
              else f"{least:.3g} to {most:.3g}")
    return Row(run, result, format(value, form), target=target, met=least <= value <= most)


def settled(run: Run) -> Row:
    """A limit cycle: the lift's last four cycles have one amplitude."""
    lift = run.history()["cl"]
    cycles = np.split(lift, np.flatnonzero((lift[:-1] < 0) & (lift[1:] >= 0)))[1:-1][-4:]
    swings = [np.ptp(cycle) for cycle in cycles]
    spread = np.ptp(swings) / max(swings) if len(swings) == 4 else math.nan
    return Row(run, "Spread of the last 4 cycles", f"{100 * spread:.2f}%", target="0.5%",
               met=spread <= 0.005)


def roughness(run: Run, period: float) -> Tuple[float, float]:
    """The rms and the peak of the last period's lift, less a trend and five harmonics."""
    history = run.history()
    if not len(history):
        return math.nan, math.nan
    last = history[history["t"] >= history["t"][-1] - period]
    phase = 2 * np.pi * (last["t"] - last["t"][0]) / period
    basis = np.column_stack([phase**k for k in range(4)] +
                            [np.cos(k * phase - lag) for k in range(1, 6)
                             for lag in (0, np.pi / 2)])
    rest = last["cl"] - basis @ np.linalg.lstsq(basis, last["cl"], rcond=None)[0]
    amplitude = np.ptp(last["cl"]) / 2
    return rest.std() / amplitude, np.abs(rest).max() / amplitude


# docs/validation.md credits every reference. Figures of a wake are in the order of WAKE.
WAKE = ["strouhal", "cd_mean", "cl_amplitude", "cd_amplitude"]
BODY_FITTED = {100: [0.17907, 1.4888, 0.3588, 0.01091], 200: [0.20841, 1.462, 0.7538, 0.0512]}
PAPER = {100: ["0.180", "1.402", "0.232", "0.042"], 200: ["0.210", "1.288", "0.425", "0.058"],
         300: ["0.251", "1.205", "0.596"]}
PAPER_CACTUS = {100: ["0.175", "1.268", "0.151"], 300: ["0.220", "0.905", "0.454"]}


def wake(run: Run, reynolds: int, tolerances: List[Optional[float]]) -> Rows:
    for name, reference, within, paper in zip(WAKE, BODY_FITTED[reynolds], tolerances,
                                              PAPER[reynolds]):
        yield near(run, name, reference, within, paper)


def with_order(errors: List[float], level: int) -> str:
    order = f" ({math.log2(errors[level - 1] / errors[level]):.2f})" if level else ""
    return f"{errors[level]:.2e}{order}"


def heat(run: Runner) -> Rows:
    table, grids = run("heat_circle"), [20, 40, 80, 160, 320]
    paper = {2: [2.57e-4, 7.11e-5, 9.82e-6, 1.61e-6, 2.25e-7],
             3: [3.96e-5, 5.61e-6, 4.59e-7, 3.21e-8, 2.38e-9]}
    limits = {2: [math.inf] * 5, 3: [2.5 * e for e in paper[3]], 4: [*paper[3][:4], 2.5e-9]}
    for k in limits:
        errors = [table[f"max_error_k{k}_n{n}"] for n in grids]
        for level, n in enumerate(grids):
            row = bounded(table, f"k = {k}, N = {n}", errors[level], most=limits[k][level])
            row.ours = with_order(errors, level)
            row.paper = with_order(paper[k], level) if k in paper else ""
            row.target = row.target if k > 2 else ""
            yield row
        if k == 3:
            yield bounded(table, "k = 3, order", math.log2(errors[0] / errors[-1]) / 4, least=3.5)


def cylinder(run: Runner) -> Rows:
    yield from wake(run("cylinder"), 100, [1, 1, 1])
    yield from wake(run("cylinder --cells 32 --t-end 80"), 100, [0.1, 0.2, 0.5, None])
    yield from wake(run("cylinder --re 200 --cells 32 --t-end 70"), 200, [0.3, 0.5, 1, None])
    yield from wake(run("cylinder --scheme implicit --cells 32 --t-end 80"), 100, [1, 1, 1])
    slow = run("cylinder --re 50 --cells 16 --t-end 300")
    yield bounded(slow, "`cl_amplitude`", slow["cl_amplitude"], least=0.01)
    yield settled(slow)


def outlet(run: Runner) -> Rows:
    far = run("cylinder --domain -5,40,-5,5")
    for end, within in ((6, None), (8, 1.5), (10, 1.5), (12, 1.5)):
        yield near(run(f"cylinder --domain -5,{end},-5,5"), "cl_amplitude", far["cl_amplitude"],
                   within)
    yield near(run("cylinder"), "cl_amplitude", far["cl_amplitude"], 0.02)
    wild = "cylinder --re 500 --cells 32 --t-end 60"
    yield near(run(f"{wild} --domain -5,1.75,-5,5"), "cd_mean", run(wild)["cd_mean"], 10)


def paper(run: Runner) -> Rows:
    whole = run("cylinder --paper --t-end 90")
    for name, theirs in zip(WAKE, PAPER[100]):
        yield shown(whole, name, theirs)
    yield settled(whole)


def cactus(run: Runner) -> Rows:
    coarse = run("cactus --re 40 --steady")
    yield near(coarse, "cd_mean", 1.7664, 2)
    row = near(run("cactus --re 40 --steady --cells 80"), "cd_mean", 1.7664)
    row.target = "Closer"
    row.met = abs(row.run["cd_mean"] - 1.7664) < abs(coarse["cd_mean"] - 1.7664)
    yield row
    pairs = {100: ("cactus", "cylinder --cells 32 --t-end 80"),
             300: ("cactus --re 300 --t-end 60", "cylinder --re 300 --cells 40 --t-end 60")}
    for reynolds, commands in pairs.items():
        spiky, round_ = map(run, commands)
        if reynolds not in BODY_FITTED:
            yield from (shown(round_, name, theirs) for name, theirs in zip(WAKE, PAPER[reynolds]))
        yield from (shown(spiky, name, theirs)
                    for name, theirs in zip(WAKE, PAPER_CACTUS[reynolds]))
        for k in (1, 2):
            theirs = float(PAPER_CACTUS[reynolds][k]) / float(PAPER[reynolds][k])
            yield Row(spiky, f"`{WAKE[k]}` against the cylinder's",
                      f"{spiky[WAKE[k]] / round_[WAKE[k]] - 1:+.0%}", paper=f"{theirs - 1:+.0%}")
        yield settled(spiky)


def tandem(run: Runner) -> Rows:
    close, apart = run("tandem --t-end 100"), run("tandem --pitch 6.58 --t-end 60")
    yield bounded(close, "`gap_amplitude`", close["gap_amplitude"], most=0.1)
    yield bounded(apart, "`gap_amplitude`", apart["gap_amplitude"], least=0.5)


def lock_on(run: Runner) -> Rows:
    shaken = run("oscillating_tandem --cells 34 --t-end 500")
    yield near(shaken, "strouhal", 0.182, 1, "0.1801")
    yield near(shaken, "strouhal_2", 0.182, 1)


def steady_foil(run: Runner, cells: int) -> Run:
    return run(f"outline naca:0012 --re 1000 --steady --cells {cells} --domain -30,40,-30,30")


def benchmarks(run: Runner) -> Rows:
    steady = run("channel --cells 40")
    yield near(steady, "cd_mean", 5.57953523384, 0.01)
    yield near(steady, "cl_mean", 0.010618948146, 0.1)
    yield near(steady, "pressure_drop", 0.11752016697, 0.2)
    shedding = run("channel --case 2d2 --cells 40")
    for name, reference in (("strouhal", 0.30184), ("cd_max", 3.22739), ("cl_max", 0.98657)):
        yield near(shedding, name, reference, 0.5)
    yield near(run("cavity"), "psi_min", -0.1189366, 0.2)
    wide = run("cylinder --steady --re 40 --domain -200,300,-200,200")
    yield near(wide, "cd_mean", 1.4931, 1)
    yield near(wide, "wake_length", 2.236, 1)
    miss = wide["separation_angle"] - 126.39
    yield Row(wide, "`separation_angle`", f"{wide['separation_angle']:.2f}°", "126.39°",
              f"{miss:+.2f}°", target="1°", met=abs(miss) <= 1)
    yield near(steady_foil(run, 64), "cd_mean", 0.119, 3)


def oscillating(run: Runner) -> Rows:
    whole, half = run("oscillating_cylinder --dt 0.008"), run("oscillating_cylinder --dt 0.004")
    yield near(whole, "morison_cd", 2.09, 3)
    yield near(whole, "morison_ci", 1.45, 3)
    yield bounded(whole, "`force_noise`", whole["force_noise"], most=1e-3, form=".2e")
    yield bounded(half, "`force_noise`", half["force_noise"], most=whole["force_noise"], form=".2e")


def spring(run: Runner) -> Rows:
    published = {4: (0.562, 0.529), 5: (0.523, 0.489), 6: (0.451, 0.435), 7: (0.371, 0.381)}
    for ur, pair in published.items():
        free = run(f"spring --ur {ur}")
        row = bounded(free, "`y_max`", free["y_max"], 0.95 * min(pair), 1.05 * max(pair))
        row.reference = f"{pair[0]}, {pair[1]}"
        yield row


def heave(run: Runner) -> Rows:
    for cells in (48, 96):
        foil = run(f"outline naca:0012 --re 1000 --heave 0.1 --cells {cells} --t-end 4")
        for name, value in zip(("rms", "peak"), roughness(foil, period=2)):
            yield Row(foil, f"Roughness, {name}", f"{value:.2%}", met=math.isfinite(value))


def orders(run: Runner) -> Rows:
    walls = run("tests/flow_curved_walls")
    for label, result, least in (
            ("Taylor-Couette, psi", "Taylor-Couette flow: ψ", 3.7),
            ("Taylor-Couette, zeta", "Vorticity", 3.3),
            ("Taylor-Couette, velocity", "Velocity", 3.3),
            ("  load on the inner wall", "Force and torque", 3),
            ("Moving wall, explicit, psi", "A moving wall: ψ", 3),
            ("Moving wall, explicit, velocity", "Velocity", 3),
            ("Moving wall, implicit, velocity", "Velocity, implicit scheme", 3),
            ("Ellipse in time, explicit", "In time", 1.8),
            ("Ellipse in time, implicit", "In time, implicit scheme", 1.8)):
        yield bounded(walls, result, walls.find(rf"^{label}: .* order (\S+)$"), least)


def accurate_or_warned(run: Run, error: float) -> Row:
    return Row(run, "Error", f"{error:.2%}" + (", warns" if run.warned() else ""),
               target="2%, or warns", met=error <= (math.inf if run.warned() else 0.02))


def coarse(run: Runner) -> Rows:
    for reynolds, cells in ((100, 16), (100, 20), (200, 16), (200, 24)):
        rough = run(f"cylinder --re {reynolds} --cells {cells} --t-end 80")
        errors = [rough[name] / value - 1 for name, value in zip(WAKE[:3], BODY_FITTED[reynolds])]
        yield accurate_or_warned(rough, np.abs(errors).max())
    for cells in (48, 60, 64):
        rough = steady_foil(run, cells)
        yield accurate_or_warned(rough, abs(rough["cd_mean"] / steady_foil(run, 96)["cd_mean"] - 1))
    for reynolds, cells in ((1000, 16), (1000, 24), (1000, 32), (3000, 48)):
        rough = run(f"cylinder --re {reynolds} --cells {cells} --t-end 20")
        reached = rough.history()["t"].max(initial=0)
        yield Row(rough, "Time reached", f"{reached:g}" + (", warns" if rough.warned() else ""),
                  target="20, and warns", met=reached == 20 and rough.warned())


CASES: Dict[str, Callable[[Runner], Rows]] = {case.__name__: case for case in (
    lock_on, heat, cylinder, paper, cactus, tandem, benchmarks, oscillating, spring, outlet, heave,
    orders, coarse)}  # the longest first, so that two jobs end together
ONLY_BY_NAME = ["paper"]


def markdown(rows: List[Row]) -> str:
    """Leaves out empty columns, and a command that the row above has."""
    lines = [row.cells() for row in rows]
    for line, row, above in zip(lines[1:], rows[1:], rows):
        if row.run is above.run:
            line[0] = ""
    used = [k for k in range(len(COLUMNS)) if any(line[k] for line in lines)]
    head, *body = ("|" + "".join(f" {line[k]} |" if line[k] else " |" for k in used) + "\n"
                   for line in [COLUMNS, *lines])
    return head + "|---" * len(used) + "|\n" + "".join(body)


def rewrite(name: str, table: str) -> None:
    start, end = f"<!-- {name} -->\n", "<!-- end -->\n"
    before, found, rest = PAGE.read_text(encoding="utf-8").partition(start)
    if not found or end not in rest:
        sys.exit(f"validate.py: {PAGE} has no place marked for '{name}'")
    PAGE.write_text(f"{before}{start}\n{table}\n{rest[rest.index(end):]}", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./quickstart validate", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE",
                        help=f"of {', '.join(CASES)}; by default all but {', '.join(ONLY_BY_NAME)}")
    parser.add_argument("--jobs", type=int, choices=(1, 2), default=1, help="cases to run at once")
    parser.add_argument("--resume", action="store_true",
                        help="keep the runs that are already complete, whichever build made them")
    parser.add_argument("--write", action="store_true", help="put the tables in docs/validation.md")
    options = parser.parse_args()
    names = options.cases or [name for name in CASES if name not in ONLY_BY_NAME]
    for name in set(names) - set(CASES):
        parser.error(f"no case '{name}'; choose from {', '.join(CASES)}")

    runner, missed = Runner(options.resume), 0
    pool = ThreadPoolExecutor(options.jobs)
    try:
        for name, rows in zip(names, pool.map(lambda name: list(CASES[name](runner)), names)):
            print(f"## {name}\n\n{markdown(rows)}", flush=True)
            missed += sum(not row.met for row in rows)
            if options.write:
                rewrite(name, markdown(rows))
    except KeyboardInterrupt:
        print("\nstopped; --resume goes on from the runs that are complete", file=sys.stderr)
        os._exit(130)  # or the pool would go on to its next command
    if missed:
        sys.exit(f"validate.py: {missed} missed")


if __name__ == "__main__":
    main()
