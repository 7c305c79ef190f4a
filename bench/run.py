#!/usr/bin/python3
"""Runs the benchmarks, keeps their results in out/bench, and prints the manual's tables."""
import argparse
import json
import os
import platform
import re
import shutil
import sys
import time
from pathlib import Path
from typing import Any, Callable, NamedTuple

import comparison
from programs import BUILD, OUT, ROOT, Failure, Figures, figures_of, note, output_of
from tables import Target, figure, rewrite, table, target_table

STEP = BUILD / "bench" / "step"
PLOT = "error_against_time.png"
MILLIONS = ("uniform", "refined")


def measure_machine() -> dict[str, str]:
    processors = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", processors)
    vectors = " with AVX-512" if "avx512f" in processors else ""
    compiler = json.loads((BUILD / "compile_commands.json").read_text())[0]["command"]
    version = output_of([*compiler.partition(" -")[0].split(), "--version"])
    return {"Processor": (model[1] if model else platform.machine()) + vectors,
            "Cores": str(len(os.sched_getaffinity(0))),
            "System": platform.freedesktop_os_release()["PRETTY_NAME"],
            "Compiler": version.splitlines()[0],
            "PETSc": output_of(["pkg-config", "--modversion", "PETSc"]).strip()}


def report_machine(facts: dict[str, str]) -> str:
    return table(list(facts), [list(facts.values())])


def measure_step() -> Figures:
    return {**figures_of([STEP, "--part", "fixed"]), **figures_of([STEP, "--part", "moving"])}


def report_step(f: Figures) -> str:
    return target_table([
        Target(f"Default cylinder, {figure(f['default_nodes'])} nodes: ns per node and step",
               f["default_ns_per_node"], most=60),
        Target("Its step, in plain transforms", f["default_step_over_transform"], most=8),
        Target("Its set-up, in steps", f["default_setup_steps"], most=500),
        Target("Its bytes per node", f["default_bytes_per_node"], most=400),
        Target(f"With {figure(f['tenfold_nodes'])} nodes: growth of the time per node and step",
               f["tenfold_growth"], most=2.5),
        Target("Its set-up, in steps", f["tenfold_setup_steps"], most=500),
        Target("Its bytes per node", f["tenfold_bytes_per_node"], most=400),
        *(Target(f"{what}, {figure(f[f'{name}_nodes'])} nodes: moving step over fixed",
                 f[f"{name}_moving_over_fixed"], most=3)
          for name, what in (("tandem", "Oscillating tandem"), ("single", "One shaken cylinder")))])


def report_steady(f: Figures) -> str:
    return target_table([Target("Steady solve, CPU seconds", f["steady_solve_seconds"]),
                         Target("Marching, CPU seconds", f["steady_march_seconds"]),
                         Target("Relative difference in drag", f["steady_drag_difference"]),
                         Target("Times sooner", f["steady_speedup"], least=5)])


def measure_ranks() -> dict[str, list[Figures]]:
    return {grid: [figures_of(["mpiexec", "-n", ranks, STEP, "--part", grid]) for ranks in (1, 2)]
            for grid in MILLIONS}


def report_ranks(runs: dict[str, list[Figures]]) -> str:
    rows, targets = [], []
    for grid, (one, two) in runs.items():
        rows += [[grid.capitalize(), *(figure(f[f"{grid}_{name}"]) for name in ("cells", "nodes")),
                  str(ranks), *(figure(f[f"{grid}_{name}"])
                                for name in ("fixed_ms", "moving_ms", "peak_megabytes"))]
                 for ranks, f in ((1, one), (2, two))]
        targets += [Target(f"Two ranks over one: {grid} grid, {body} body",
                           one[f"{grid}_{body}_ms"] / two[f"{grid}_{body}_ms"], least=1.6)
                    for body in ("fixed", "moving")]
    return "\n".join([table(["Grid", "Cells per diameter", "Nodes", "Ranks", "Fixed step, ms",
                             "Moving step, ms", "MB on rank 0"], rows), target_table(targets)])


def report_multigrid(f: Figures) -> str:
    rows, targets = [], []
    for problem in "elliptic", "parabolic":
        for method, title in ("multigrid", "Multigrid"), ("ilu", "ILU"):
            prefix = f"{problem}_{method}_iterations_"
            counts = (f"{count:.0f} at {name.removeprefix(prefix)}" for name, count in f.items()
                      if name.startswith(prefix))
            rows.append([problem.capitalize(), title, ", ".join(counts),
                         figure(f[f"{problem}_{method}_seconds"])])
        targets.append(Target(f"{problem.capitalize()}: times faster than ILU",
                              f[f"{problem}_speedup"], least=10))
    return "\n".join([table(["Problem", "Preconditioner", "Iterations, at cells a side",
                             "CPU seconds on the finest"], rows), target_table(targets)])


def measure_shapes() -> dict[str, list[float]]:
    _, *rows = map(str.split, output_of([BUILD / "bench" / "shapes"]).splitlines())
    return {name: [float(value) for value in values] for name, *values in rows}


def report_shapes(times: dict[str, list[float]]) -> str:
    titles = {"naca": "NACA 0012", "curve": "Curve through 100 points",
              "cactus": "Cactus of 24 spikes"}
    return table(["Shape", "Nearest point, ns", "Crossing, ns"],
                 ([titles.get(name, name.capitalize()), *map(figure, values)]
                  for name, values in times.items()))


class Part(NamedTuple):
    measure: Callable[[], Any]
    report: Callable[[Any], str]


PARTS = {
    "machine": Part(measure_machine, report_machine),
    "step": Part(measure_step, report_step),
    "steady": Part(lambda: figures_of([STEP, "--part", "steady"]), report_steady),
    "ranks": Part(measure_ranks, report_ranks),
    "shapes": Part(measure_shapes, report_shapes),
    "peers": Part(comparison.measure, comparison.report),
    "multigrid": Part(lambda: figures_of([BUILD / "bench" / "multigrid"]), report_multigrid),
}


def results_of(name: str, measure: bool) -> Any:
    record = OUT / f"{name}.json"
    if measure:
        started = time.monotonic()
        OUT.mkdir(parents=True, exist_ok=True)
        record.write_text(json.dumps(PARTS[name].measure(), indent=1) + "\n")
        note(f"{name} took {time.monotonic() - started:.0f} s")
    elif not record.exists():
        raise Failure(f"{name} has no kept results")
    return json.loads(record.read_text())


def run_part(name: str, measure: bool, write: bool) -> None:
    results = results_of(name, measure)
    text = PARTS[name].report(results)
    print(f"## {name}\n\n{text}", flush=True)
    if name == "peers":
        comparison.draw(results, OUT / PLOT)
    if write:
        rewrite((ROOT / "docs").glob("*.md"), name, text)
        if name == "peers":
            shutil.copy(OUT / PLOT, ROOT / "docs" / "images")


def main() -> int:
    parser = argparse.ArgumentParser(prog="quickstart bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--kept", action="store_true", help="measure nothing: use the last results")
    parser.add_argument("--write", action="store_true", help="put the tables and plot into docs/")
    options = parser.parse_args()
    for name in set(options.parts) - set(PARTS):
        parser.error(f"no part '{name}'; choose from {', '.join(PARTS)}")

    status = 0
    for name in options.parts or PARTS:
        try:
            run_part(name, not options.kept, options.write)
        except Failure as failure:
            note(str(failure))
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
