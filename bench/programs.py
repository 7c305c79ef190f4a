"""Where things are, and how the benchmarks' programs are run."""
import os
import subprocess
import sys
from pathlib import Path
from typing import Optional, Sequence, Union

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
OUT = ROOT / "out" / "bench"

Figures = dict[str, float]
Command = Sequence[Union[str, Path, float]]

# One thread everywhere. The rest lets Open MPI run in a container.
ENVIRONMENT = {
    **os.environ,
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


class Failure(Exception):
    """A measurement could not be made."""


def note(text: str) -> None:
    print(f"bench: {text}", file=sys.stderr, flush=True)


def output_of(command: Command, directory: Optional[Path] = None, **variables: str) -> str:
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, cwd=directory, env={**variables, **ENVIRONMENT}, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    except OSError as error:
        raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise Failure(f"{' '.join(words)} failed:\n{(done.stderr or done.stdout)[-1000:]}")
    return done.stdout


def figures_of(command: Command) -> Figures:
    """Runs a program that prints `name value` lines."""
    note(" ".join(str(word).removeprefix(f"{ROOT}/") for word in command))
    return {name: float(value) for name, value in map(str.split, output_of(command).splitlines())}
