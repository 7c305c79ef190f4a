#!/usr/bin/python3
"""Checks that what each release promised still holds, by building it from the git history.

For each release in releases.txt, the working tree ("today") must keep its ABI and its declarations,
run its example binaries, take its examples' flags, give their output names, and go on from their
checkpoints on one rank and on two. Exits with status 1 if a promise is broken. The builds and the
files of every run are left in build-compat.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Dict, Iterator, List, Optional, Sequence, Set, Tuple, Union

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "build-compat"

# Brief runs that between them give every output name, but for those of heat_circle's whole table,
# which takes minutes. Each flow example has one on its default grid, because a checkpoint holds the
# grid's coordinates. Every flow leaves a checkpoint, and one that has a --t-end is then continued
# to twice that time.
COMMANDS = [
    "cylinder --t-end 0.2",
    "cylinder --t-end 0.2 --cells 16 --spin 1 --wake 2 --dt 0.01 --animate --vtk-every 0.1",
    "cylinder --t-end 0.05 --paper --domain -2,4,-2,2",
    "cylinder --t-end 0.1 --cells 12 --re 40 --scheme implicit --preconditioner ilu",
    "cylinder --steady --cells 12 --re 40",
    "cactus --t-end 0.05",
    "cavity --t-end 0.1",
    "cavity --cells 32 --re 100",
    "channel --t-end 0.01 --case 2d2",
    "oscillating_cylinder --t-end 0.1",
    "oscillating_cylinder --t-end 1.5 --kc 1 --re 20 --cells 16 --domain -4,4,-4,4",
    "oscillating_tandem --t-end 0.1",
    "outline naca:0012 --t-end 0.05 --angle 5 --heave 0.05",
    "spring --t-end 0.1",
    "tandem --t-end 0.2",
    "embed",
    "heat_circle --n 20 --k 3",
    "interface --n 40",
    "interface --n 40 --case 2 --preconditioner ilu",
]

# A later release may correct the method, so its flow need not be the same to the last digit. These
# bounds are relative, and tell such a correction from a state or a unit that was misread.
VELOCITY_TOLERANCE, DRAG_TOLERANCE = 0.01, 0.03

# Lets Open MPI run in a container and on one core, and start without looking for a network.
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OPENBLAS_NUM_THREADS": "1",
}

Word = Union[str, Path]


class Failure(Exception):
    """Something that had to succeed did not. The text says what, for the user."""


def output(*command: Word, environment: Optional[Dict[str, str]] = None) -> str:
    """The standard output of a command that must succeed. Progress bars stay out of a failure."""
    line = shlex.join(map(str, command))
    try:
        done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL,
                              env={**os.environ, **ENVIRONMENT, **(environment or {})}, timeout=900)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Failure(f"{line}: {error}") from error
    if done.returncode != 0:
        said = re.sub(r"^\[[#.]+\].*\n", "", done.stdout + done.stderr, flags=re.MULTILINE)
        raise Failure(f"status {done.returncode} from {line}\n{said}".rstrip())
    return done.stdout


@dataclass
class Tree:
    """The sources of a release or of today, and their build."""

    name: str
    source: Path

    @property
    def build(self) -> Path:
        return WORK / self.name / "build"

    @property
    def library(self) -> Path:
        return self.build / "lib" / "libhejiim.so"

    def compile(self) -> None:
        """Builds with debugging information, from which abidiff reads the types."""
        if not (self.build / "build.ninja").exists():
            output("meson", "setup", "-Dbuildtype=custom", "-Doptimization=1", "-Ddebug=true",
                   "-Dtests=false", "-Dbench=false", self.build, self.source)
        output("ninja", "-C", self.build)

    def examples(self) -> Set[str]:
        return {path.stem for path in (self.source / "examples").iterdir()
                if path.suffix in (".c", ".cpp")}

    def flags(self, example: str) -> Dict[str, str]:
        """Each flag of the example's help, with the form of its value, such as X or ilu|lu."""
        text = output(self.build / "examples" / example, "--help")
        return dict(re.findall(r"^  (--[\w-]+) (\S*)", text, re.MULTILINE))

    def symbols(self) -> Set[Tuple[str, str]]:
        """Each exported function, with its node in the version script."""
        return set(re.findall(r"(\w+)@@?(\S+)", output("nm", "-D", "--defined-only", self.library)))


def require_history(version: str, commit: str) -> None:
    need = f"release {version} is built from commit {commit[:7]}, but"
    if not (ROOT / ".git").exists():
        raise Failure(f"{need} this tree has no git history, as happens in a release archive; run "
                      "the check in a clone of the repository")
    shallow = output("git", "-C", ROOT, "rev-parse", "--is-shallow-repository").strip() == "true"
    try:
        output("git", "-C", ROOT, "cat-file", "-e", commit + "^{commit}")
    except Failure:
        raise Failure(f"{need} this clone is shallow; run `git fetch --unshallow`" if shallow else
                      f"{need} this repository lacks it; fetch the project's history, or correct "
                      "scripts/releases.txt") from None


def check_out(version: str, commit: str) -> Tree:
    require_history(version, commit)
    name = f"{version}-{commit[:7]}"
    release = Tree(name, WORK / name / "source")
    if not release.source.exists():
        unpacked, archive = WORK / name / "unpacked", WORK / name / "source.tar"
        unpacked.mkdir(parents=True, exist_ok=True)
        output("git", "-C", ROOT, "archive", "--output", archive, commit)
        output("tar", "-xf", archive, "-C", unpacked)
        unpacked.rename(release.source)
    return release


def abi_faults(release: Tree, today: Tree) -> Iterator[str]:
    old = release.symbols()
    released_nodes = {node for _, node in old}
    for name, node in sorted(today.symbols() - old):
        if node in released_nodes:
            yield f"{name} has joined the released node {node} of lib/hejiim.map"
    # No struct is public. abidiff's --headers-dir cannot tell: it compares files by name alone, and
    # takes lib/grid/grid.h for include/hejiim/grid.h.
    private = WORK / release.name / "private.abignore"
    private.write_text("[suppress_type]\ntype_kind = struct\nname_regexp = ^(hejiim|hj)_\n")
    output("abidiff", "--no-default-suppression", "--suppressions", private, "--no-added-syms",
           "--fail-no-debug-info", release.library, today.library)


def declaration_faults(release: Tree, today: Tree) -> Iterator[str]:
    """Compiles the release's declarations after today's headers, where any difference conflicts.

    This sees what leaves the ABI alone and still breaks a build, such as a renamed constant.
    """
    (entry, *_) = json.loads((today.build / "compile_commands.json").read_text())
    includes = [word for word in shlex.split(entry["command"]) if word.startswith("-isystem")]
    for header in sorted((release.source / "include" / "hejiim").glob("*.h")):
        code = re.sub(r"/\*.*?\*/", "", header.read_text(encoding="utf-8"), flags=re.DOTALL)
        lines = [f"#include <hejiim/{header.name}>"]
        lines += [f'_Static_assert({name} == {value}, "it had this value");'
                  for name, value in re.findall(r"\b(HEJIIM_\w+) = (-?\d+)", code)]
        lines += [f"#ifndef {name}\n#error {name} is gone\n#endif"
                  for name in re.findall(r"^#define (HEJIIM_\w+) \S", code, re.MULTILINE)]
        lines += [f'_Static_assert(sizeof &{name}, "it was declared here");'
                  for name in re.findall(r"^HEJIIM_API [^;(]*?(\w+)\(", code, re.MULTILINE)]
        lines += re.findall(r"^(?:HEJIIM_API|typedef (?!enum))[^;]*;", code, re.MULTILINE)
        program = WORK / release.name / f"{header.stem}.c"
        program.write_text("\n".join(lines) + "\n", encoding="utf-8")
        try:
            output("cc", "-std=c11", "-fsyntax-only", f"-I{today.source}/include", *includes,
                   program)
        except Failure as failure:
            yield f"{header.name} no longer declares what it did: {failure}"


def flag_faults(old: Dict[str, str], new: Dict[str, str]) -> Iterator[str]:
    for flag, form in old.items():
        if flag not in new:
            yield f"the flag {flag} is gone"
        elif not set(form.split("|")) <= set(new[flag].split("|")):
            yield f"the flag {flag} took '{form}', and now takes '{new[flag]}'"


def example_faults(release: Tree, today: Tree, example: str) -> Iterator[str]:
    if example not in today.examples():
        raise Failure("the example is gone")
    if not any(command.split()[0] == example for command in COMMANDS):
        yield "no command in scripts/compat.py runs it"
    flags = release.flags(example)
    if "--help" not in flags:
        yield "its flags cannot be read from its help"
    yield from flag_faults(flags, today.flags(example))


@dataclass
class Run:
    """What an example printed, and where it left its files."""

    results: Dict[str, float]
    directory: Path

    def lines(self, name: str) -> List[str]:
        path = self.directory / name
        return path.read_text().splitlines() if path.exists() else []

    def names(self) -> Set[str]:
        """Frames come one to a step or so, and their count is no promise."""
        files = [str(path.relative_to(self.directory)) for path in self.directory.rglob("*.*")]
        return ({f"the result {name}" for name in self.results} |
                {"the file " + re.sub(r"\d+(?=\.\w+$)", "N", name) for name in files} |
                {f"the column {column} of {name}" for name in files if name.endswith(".csv")
                 for column in self.lines(name)[0].split(",")})

    def velocity(self) -> np.ndarray:
        return np.array([np.load(self.directory / f"{name}.npy") for name in "uv"])


def run(examples: Tree, library: Tree, words: Sequence[Word], out: Path, ranks: int = 1) -> Run:
    """Runs an example of one tree on the library of another, or of the same."""
    program = examples.build / "examples" / words[0]
    path = [str(library.library.parent), *filter(None, [os.environ.get("LD_LIBRARY_PATH")])]
    environment = {"LD_LIBRARY_PATH": ":".join(path)}
    if f"=> {library.library}" not in output("ldd", program, environment=environment):
        raise Failure(f"{program} does not load {library.library}; has the soname changed?")
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    printed = output(*launcher, program, *words[1:], "--out", out, environment=environment)
    results = re.findall(r"^(\w+) (\S+)$", printed, re.MULTILINE)
    return Run({name: float(value) for name, value in results}, out)


def difference_faults(old: Run, new: Run, who: str) -> Iterator[str]:
    lost = sorted(old.names() - new.names())
    if lost:
        yield f"{who} does not give {', '.join(lost)}"
    elif "the file u.npy" in old.names():
        before, now = old.velocity(), new.velocity()
        if before.shape != now.shape:
            yield f"{who} has a grid of {now.shape[1:]} nodes, and not {before.shape[1:]}"
        elif not np.linalg.norm(now - before) <= VELOCITY_TOLERANCE * np.linalg.norm(before):
            yield (f"{who} gives a velocity that differs by "
                   f"{np.linalg.norm(now - before) / np.linalg.norm(before):.1%}")
        drags = [each.results.get("cd_mean", 0) for each in (old, new)]
        if not abs(drags[1] - drags[0]) <= DRAG_TOLERANCE * max(abs(drags[0]), 1):
            yield f"{who} gives cd_mean {drags[1]:g}, and not {drags[0]:g}"


def restart_faults(release: Tree, today: Tree, words: List[str], first: Run) -> Iterator[str]:
    """The release itself shows how its checkpoint should go on."""
    words = [*words, "--restart", str(first.directory / "checkpoint.hjc")]
    if "--t-end" in words:
        at = words.index("--t-end") + 1
        words[at] = str(2 * float(words[at]))
    beside = first.directory.with_name
    expected = run(release, release, words, beside("release-restarted"))
    history = first.lines("forces.csv")[1:] if "--t-end" in words else []
    for ranks in (1, 2):
        who = f"today's example, going on from the checkpoint on {ranks} rank(s),"
        continued = run(today, today, words, beside(f"today-restarted-{ranks}"), ranks)
        yield from difference_faults(expected, continued, who)
        rows = continued.lines("forces.csv")[1:]
        if len(rows) < len(history) or not all(map(str.startswith, rows, history)):
            yield f"{who} does not keep the history in forces.csv"


def command_faults(release: Tree, today: Tree, command: str) -> Iterator[str]:
    words = command.split()
    here = WORK / release.name / "runs" / "_".join(word.lstrip("-") for word in words)
    shutil.rmtree(here, ignore_errors=True)
    is_flow = "--restart" in release.flags(words[0])
    if is_flow:
        words += ["--checkpoint-every", "1000"]
    first = run(release, release, words, here / "release")
    if not first.results:
        yield "the release prints no result to compare"
    yield from difference_faults(first, run(release, today, words, here / "old-binary"),
                                 "the release's binary on today's library")
    yield from difference_faults(first, run(today, today, words, here / "today"), "today's example")
    if is_flow:
        yield from restart_faults(release, today, words, first)


def gather(faults: Iterator[str]) -> List[str]:
    """A failure ends its own check, and not the others."""
    found = []
    try:
        for fault in faults:
            found.append(fault)
    except Failure as failure:
        found.append(str(failure))
    return found


def count_broken(release: Tree, today: Tree) -> int:
    checks = {"ABI": abi_faults(release, today), "headers": declaration_faults(release, today)}
    checks.update({f"flags of {example}": example_faults(release, today, example)
                   for example in sorted(release.examples())})
    checks.update({command: command_faults(release, today, command) for command in COMMANDS
                   if command.split()[0] in release.examples()})
    broken = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for title, faults in zip(checks, pool.map(gather, checks.values())):
            print(f"{release.name}  {'BROKEN' if faults else 'kept  '}  {title}", flush=True)
            for fault in faults:
                print("    " + fault.replace("\n", "\n    "), flush=True)
            broken += bool(faults)
    return broken


def main() -> int:
    listed = (ROOT / "scripts" / "releases.txt").read_text()
    try:
        releases = [check_out(*line.split()) for line in listed.splitlines()
                    if line and not line.startswith("#")]
        today = Tree("today", ROOT)
        for tree in (*releases, today):
            print(f"compat: building {tree.name}", file=sys.stderr)
            tree.compile()
    except Failure as failure:
        print(f"compat: {failure}", file=sys.stderr)
        return 1
    broken = sum(count_broken(release, today) for release in releases)
    print(f"{broken} of the checks found a broken promise" if broken else "every promise is kept")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
