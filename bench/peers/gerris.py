"""Gerris: cut cells on an adaptive quadtree."""
import re
import shutil
import tempfile
from functools import partial
from pathlib import Path
from string import Template

import numpy as np

from peers.shedding import developed, statistics
from programs import BUILD, Figures, output_of

NAME = "Gerris"
PACKAGES = "gerris libgfs-dev"

# Square boxes tile the domain. Gerris centres the first on the origin.
SIDE = 10 / 3
BOXES = sorted(((i, j) for i in range(-1, 8) for j in range(-1, 2)), key=lambda box: box != (0, 0))
LEVELS = (7,)

# From a developed flow, long enough to come near Gerris's own cycle and measure it.
DURATION = 15
TIMED = 1


def is_installed() -> bool:
    return shutil.which("gerris2D") is not None


def simulation(level: int) -> str:
    """The sides that it leaves unnamed are slip walls."""
    ends = {-1: "left = GfsBoundary { GfsBcDirichlet U 1 GfsBcDirichlet V 0 }",
            7: "right = GfsBoundaryOutflow"}
    number = {box: k + 1 for k, box in enumerate(BOXES)}
    boxes = [f"GfsBox {{ {ends.get(i, '')} }}\n" for i, _ in BOXES]
    edges = [f"{number[i, j]} {number[neighbour]} {direction}\n" for i, j in BOXES
             for direction, neighbour in (("right", (i + 1, j)), ("top", (i, j + 1)))
             if neighbour in number]
    head = Template(Path(__file__).with_name("cylinder.gfs").read_text()).substitute(
        boxes=len(boxes), edges=len(edges), duration=DURATION, side=SIDE, level=level)
    return "".join([head, *boxes, *edges])


def write_start(directory: Path) -> None:
    """Our shedding flow as Gerris's Cartesian grid data, which spares it minutes of spin-up."""
    with tempfile.TemporaryDirectory() as scratch:
        output_of([BUILD / "examples" / "cylinder", "--cells", 16, "--t-end", 70, "--out", scratch])
        x, y, u, v = (np.load(f"{scratch}/{name}.npy") for name in "xyuv")
    for name, field in ("u", u), ("v", v):
        rows = (" ".join(f"{value:.8g}" for value in row) for row in (x, y, *field))
        lines = ["2 x y", f"{len(x)} {len(y)}", *rows, ""]
        (directory / f"{name}.cgd").write_text("\n".join(lines))


def develop(level: int, directory: Path) -> Figures:
    write_start(directory)
    (directory / "start.gfs").write_text(simulation(level))
    output_of(["gerris2D", "start.gfs"], directory)
    forces = np.loadtxt(directory / "forces")
    cd, cl = 2.0 * (forces[:, 1:3] + forces[:, 4:6]).T  # of pressure and of viscosity
    return statistics(forces[:, 0], cd, cl)


def time_from(directory: Path) -> Figures:
    state = (directory / "state.gfs").read_bytes()
    state = re.sub(rb"(GfsTime {[^}]* end = )\S+", rb"\g<1>%g" % (DURATION + TIMED), state, count=1)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for data in directory.glob("*.cgd"):
            shutil.copy(data, scratch)
        (scratch / "again.gfs").write_bytes(state)
        output_of(["gerris2D", "again.gfs"], scratch)
        ticks = re.findall(r" t: *(\S+) .* cpu: *(\S+)", (scratch / "clock").read_text())
    t, cpu = np.array(ticks[5:], dtype=float).T
    return {"seconds": (cpu[-1] - cpu[0]) / (t[-1] - t[0]), "dt": float(np.diff(t).mean())}


def measure() -> dict[str, Figures]:
    runs = {}
    for level in LEVELS:
        cells = round(2**level / SIDE)
        directory, figures = developed(f"gerris_{cells}", simulation(level),
                                       partial(develop, level))
        runs[f"{cells} cells"] = {**figures, **time_from(directory)}
    return runs
