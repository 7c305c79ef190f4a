#!/usr/bin/python3
"""Draws the pictures of an example's run, from the files in its --out directory and into it."""

import argparse
import sys
from pathlib import Path
from typing import Any, Callable, Dict, Iterator, List, Optional, Tuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from PIL import Image

Array = np.ndarray
Picture = Tuple[str, Figure]

INK, BODY = "#22262b", "#3b4048"
LINES = ["#1b5e9e", "#d1495b", "#2a9d8f", "#e9a23b", "#6a4c93", "#555555"]
VORTICITY = LinearSegmentedColormap.from_list("vorticity", [
    "#0b2a5b", "#1f66ac", "#6db1d8", "#cfe6f2", "#ffffff", "#fddcc4", "#f2936a", "#c1272d",
    "#5e0a1e"])
STYLE = {
    "figure.dpi": 150, "figure.constrained_layout.use": True, "font.size": 9,
    "axes.titlesize": 10, "axes.titlelocation": "left", "axes.linewidth": 0.6,
    "axes.prop_cycle": plt.cycler(color=LINES), "lines.linewidth": 1.1, "legend.frameon": False,
    "contour.negative_linestyle": "solid", "grid.linewidth": 0.4, "grid.alpha": 0.5,
}


class Run:
    """The files that the latest run listed in its manifest."""

    def __init__(self, directory: Path):
        self.directory = directory
        manifest = (directory / "manifest.txt").read_text(errors="replace")
        self.command, *names = manifest.split("\n")
        self.names = set(names)

    def has(self, *names: str) -> bool:
        return self.names.issuperset(names)

    def array(self, name: str) -> Array:
        """A field has x along its rows in the file, and matplotlib wants y."""
        return np.load(self.directory / f"{name}.npy").T

    def table(self, name: str) -> Dict[str, Array]:
        """A run that was killed may have left a last line with no end, which is dropped."""
        whole_lines = (self.directory / f"{name}.csv").read_text().rpartition("\n")[0]
        header, *lines = whole_lines.split("\n")
        columns = header.split(",")
        rows = np.loadtxt(lines, delimiter=",", ndmin=2) if lines else np.empty((0, len(columns)))
        return dict(zip(columns, rows.T))


def suffix(body: int) -> str:
    return f"_{body + 1}" if body else ""


class Scene:
    """The part of a flow that is drawn, with its bodies."""

    def __init__(self, run: Run):
        self.run = run
        self.facts = {name: column[0] for name, column in run.table("scene").items()}
        self.x, self.y = run.array("x"), run.array("y")
        self.view = [self.facts[name] for name in ("x0", "x1", "y0", "y1")]
        self.history = run.table("forces") if run.has("forces.csv") else {}
        self.walls = run.table("bodies")

    def figure(self) -> Tuple[Figure, Axes]:
        aspect = (self.view[3] - self.view[2]) / (self.view[1] - self.view[0])
        width = min(8.5, 5 / aspect)
        figure, axes = plt.subplots(figsize=(width + 1.2, width * aspect + 0.7))
        axes.set(xlim=self.view[:2], ylim=self.view[2:], aspect="equal", xlabel="x", ylabel="y")
        return figure, axes

    def title(self, axes: Axes, what: str, t: Optional[float] = None) -> None:
        t = self.facts["t"] if t is None else t
        when = "steady" if self.facts["steady"] else f"t = {t:.4g}"
        name = self.run.command.split()[0].replace("_", " ").capitalize()
        axes.set_title(f"{name}, Re {self.facts['re']:g}, {when}: {what}")

    def position(self, name: str, t: float) -> float:
        times = self.history.get("t", np.empty(0))
        return float(np.interp(t, times, self.history[name])) if len(times) else 0.0

    def draw_bodies(self, axes: Axes, t: float) -> List[Any]:
        patches = []
        for body in np.unique(self.walls["body"]).astype(int):
            x, y = (self.walls[axis][self.walls["body"] == body]
                    + self.position(axis + suffix(body), t) for axis in "xy")
            patches += axes.fill(x, y, color=BODY, linewidth=0.3, zorder=5)
        return patches

    def resample(self, field: Array) -> Tuple[Array, Array, Array]:
        """Cubic interpolation to even pixels, which hides the coarse cells far from a body."""
        x0, x1, y0, y1 = self.view
        pixel = max(x1 - x0, y1 - y0) / 1200
        x, y = (np.linspace(a, b, round((b - a) / pixel)) for a, b in ((x0, x1), (y0, y1)))
        return x, y, interpolation(self.y, y) @ field @ interpolation(self.x, x).T

    def draw_vorticity(self, figure: Figure, axes: Axes, zeta: Array) -> Any:
        """The colours saturate on the walls, so that the wake shows."""
        limit = self.facts["vorticity_scale"]
        image = axes.imshow(self.resample(zeta)[2], extent=self.view, origin="lower",
                            cmap=VORTICITY, vmin=-limit, vmax=limit)
        bar = figure.colorbar(image, cax=axes.inset_axes([1.015, 0, 0.02, 1]), label="ζ")
        bar.outline.set_linewidth(0.6)
        return image


def interpolation(nodes: Array, points: Array) -> Array:
    """The matrix that takes values at the nodes to the points, through the four nearest."""
    near = np.clip(np.searchsorted(nodes, points) - 2, 0, len(nodes) - 4)[:, None] + np.arange(4)
    matrix = np.zeros((len(points), len(nodes)))
    for k in range(4):
        others = nodes[np.delete(near, k, axis=1)]
        matrix[np.arange(len(points)), near[:, k]] = np.prod(
            (points[:, None] - others) / (nodes[near[:, k], None] - others), axis=1)
    return matrix


def stream_levels(psi: Array, dividing: Array) -> Array:
    """Even levels, and closer ones about each dividing streamline, where the eddies are."""
    low, high = psi.min(), psi.max()
    near = (high - low) * np.array([5e-4, 4e-3, 1.1e-2])
    return np.unique(np.concatenate([np.linspace(low, high, 30)[1:-1],
                                     *(value + sign * near for value in dividing
                                       for sign in (-1, 1))]))


def draw_streaklines(axes: Axes, tracers: Dict[str, Array], longest_link: float) -> None:
    """Neighbours are joined, unless the flow has drawn them too far apart to say how."""
    sources = tracers.get("source", np.zeros_like(tracers["x"]))
    names = np.unique(sources)
    shades = np.linspace(-1, 1, len(names))
    for source, shade in zip(names, shades):
        x, y = (tracers[axis][sources == source] for axis in "xy")
        breaks = 1 + np.flatnonzero(np.hypot(np.diff(x), np.diff(y)) > longest_link)
        axes.plot(np.insert(x, breaks, np.nan), np.insert(y, breaks, np.nan), ".-", linewidth=0.7,
                  markersize=2.6, markeredgewidth=0,
                  color=VORTICITY(0.5 - np.copysign(0.33 + 0.15 * abs(shade), shade)))


def flow_pictures(run: Run) -> Iterator[Picture]:
    if not run.has("scene.csv", "zeta.npy", "psi.npy"):
        return
    scene = Scene(run)
    x, y, psi = scene.resample(run.array("psi"))
    dividing = np.unique(scene.walls["psi"]) if len(scene.walls["psi"]) else np.zeros(1)

    figure, axes = scene.figure()
    scene.draw_vorticity(figure, axes, run.array("zeta"))
    scene.draw_bodies(axes, scene.facts["t"])
    scene.title(axes, "vorticity")
    yield "vorticity", figure

    figure, axes = scene.figure()
    scene.draw_vorticity(figure, axes, run.array("zeta")).set_alpha(0.55)
    if np.ptp(psi) > 0:
        axes.contour(x, y, psi, stream_levels(psi, dividing), colors=INK, linewidths=0.45)
    scene.draw_bodies(axes, scene.facts["t"])
    scene.title(axes, "streamlines")
    yield "streamlines", figure

    if run.has("tracers.csv"):
        figure, axes = scene.figure()
        draw_streaklines(axes, run.table("tracers"), 0.2 * scene.facts["diameter"])
        scene.draw_bodies(axes, scene.facts["t"])
        scene.title(axes, "streaklines")
        yield "streaklines", figure


def spectrum(t: Array, values: Array) -> Tuple[Array, Array]:
    """Amplitude against frequency, under a Kaiser window."""
    even = np.interp(np.linspace(t[0], t[-1], len(t)), t, values)
    window = np.kaiser(len(t), 10)
    padded = 8 * len(t)
    amplitude = 2 * np.abs(np.fft.rfft((even - even.mean()) * window, padded)) / window.sum()
    return np.fft.rfftfreq(padded, (t[-1] - t[0]) / (len(t) - 1)), amplitude


def force_pictures(run: Run) -> Iterator[Picture]:
    history = run.table("forces") if run.has("forces.csv", "scene.csv") else {}
    if len(history.get("t", [])) < 8:
        return
    scene, t = Scene(run), history["t"]
    bodies = range(sum(name.startswith("cd") for name in history))
    labels = {"cd": "drag coefficient", "cl": "lift coefficient"}
    labels.update({axis: f"displacement in {axis}" for axis in "xy"
                   if any(np.ptp(history[axis + suffix(body)]) > 0 for body in bodies)})
    settled, late = t > 0.05 * t[-1], t > 0.5 * t[-1]

    figure, rows = plt.subplots(len(labels), 2, figsize=(9.5, 0.6 + 2 * len(labels)), sharex="col",
                                gridspec_kw={"width_ratios": [2.6, 1]})
    for (name, label), (in_time, in_frequency) in zip(labels.items(), rows):
        columns = [history[name + suffix(body)] for body in bodies]
        peak = 1e-12
        for body, values in enumerate(columns):
            in_time.plot(t, values, label=f"body {body + 1}")
            frequency, amplitude = spectrum(t[late], values[late])
            strouhal = frequency * scene.facts["diameter"] / scene.facts["speed"]
            in_frequency.semilogy(strouhal, np.maximum(amplitude, 1e-20))
            peak = max(peak, amplitude.max())
        # The impulsive start's spike would flatten all the rest.
        low, high = min(c[settled].min() for c in columns), max(c[settled].max() for c in columns)
        margin = 0.1 * (high - low) + 1e-6
        in_time.set(ylabel=label, xlim=(0, t[-1]), ylim=(low - margin, high + margin))
        in_frequency.set(xlim=(0, 1.2), ylim=(2e-4 * peak, 3 * peak))
        in_time.grid()
        in_frequency.grid()
    scene.title(rows[0][0], "loads")
    rows[0][1].set_title("Amplitudes over the second half")
    rows[-1][0].set_xlabel("t")
    rows[-1][1].set_xlabel("frequency × D / U")
    if len(bodies) > 1:
        rows[0][0].legend(ncol=len(bodies))
    yield "forces", figure


def interface_pictures(run: Run) -> Iterator[Picture]:
    for name in ("solution", "error"):
        if not run.has(f"{name}.npy"):
            continue
        x, y, values = run.array("x"), run.array("y"), np.ma.masked_invalid(run.array(name))
        largest = np.abs(values).max()
        colours: Dict[str, Any] = {"cmap": "viridis" if name == "solution" else "magma_r"}
        if name == "error" and values.min() < 0:
            colours = {"cmap": VORTICITY, "vmin": -largest, "vmax": largest}
        figure, axes = plt.subplots(figsize=(5.8, 4.9))
        # One cell a node, since interpolation would smear the jump.
        figure.colorbar(axes.pcolormesh(x, y, values, shading="nearest", **colours), ax=axes)
        if run.has("level_set.npy"):
            axes.contour(x, y, run.array("level_set"), [0], linewidths=0.8,
                         colors="white" if name == "solution" else INK)
        detail = f", largest {largest:.2e}" if name == "error" else ""
        axes.set(aspect="equal", xlabel="x", ylabel="y", xlim=x[[0, -1]], ylim=y[[0, -1]],
                 title=f"{name.capitalize()} on {len(x) - 1} × {len(y) - 1} cells{detail}")
        yield name, figure


def animate(run: Run, path: Path) -> None:
    scene = Scene(run)
    figure, axes = scene.figure()
    image = scene.draw_vorticity(figure, axes, run.array("zeta"))
    scene.title(axes, "vorticity")
    figure.canvas.draw()
    figure.set_constrained_layout(False)  # or the axes would twitch as the title changes
    figure.set_dpi(90)
    frames = []
    for frame, t in enumerate(run.table("frames")["t"]):
        image.set_data(scene.resample(run.array(f"frames/zeta_{frame:04}"))[2])
        patches = scene.draw_bodies(axes, t)
        scene.title(axes, "vorticity", round(t, 1) if t > 10 else t)
        figure.canvas.draw()
        # From RGB, the palette is fitted to the picture; from RGBA, faint vorticity would be lost.
        pixels = Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")
        frames.append(pixels.quantize())
        for patch in patches:
            patch.remove()
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=50, loop=0)


PAINTERS: List[Callable[[Run], Iterator[Picture]]] = [flow_pictures, force_pictures,
                                                      interface_pictures]


def draw(run: Run) -> Iterator[Path]:
    for painter in PAINTERS:
        for name, figure in painter(run):
            path = run.directory / f"{name}.png"
            figure.savefig(path, bbox_inches="tight")
            plt.close(figure)
            yield path
    if run.has("frames.csv", "scene.csv"):
        animate(run, run.directory / "vorticity.gif")
        yield run.directory / "vorticity.gif"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path)
    directory = parser.parse_args().directory
    plt.switch_backend("agg")
    plt.rcParams.update(STYLE)
    try:
        for path in draw(Run(directory)):
            print("drew", path)
    except OSError as error:
        sys.exit(f"plot.py: {error}")
    except (ValueError, KeyError, IndexError, EOFError) as error:
        sys.exit(f"plot.py: a file in {directory} is damaged: {error!r}")


if __name__ == "__main__":
    main()
