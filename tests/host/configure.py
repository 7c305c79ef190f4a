"""Which PETSc and MPI the build takes or refuses. Usage: configure.py MPI_FLAGS...

Each PETSc here is the real one, seen through a PETSc.pc and a petscconf.h of the test's making.
"""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MPI_FLAGS = " ".join(flag.replace("-isystem", "-I") for flag in sys.argv[1:])
CFLAGS, LIBS, VERSION = (
    subprocess.check_output(["pkg-config", query, "PETSc"], text=True).strip()
    for query in ("--cflags", "--libs", "--modversion"))


class Configure(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.prefix = Path(directory.name)

    def write(self, name, text):
        path = self.prefix / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        path.chmod(0o755)

    def configure(self, compiler="mpicc", changes=""):
        self.write("include/petscconf.h", f"#include_next <petscconf.h>\n{changes}\n")
        self.write("lib/pkgconfig/PETSc.pc",
                   f"prefix={self.prefix}\nccompiler={compiler}\nName: PETSc\nDescription: ours\n"
                   f"Version: {VERSION}\nCflags: -I${{prefix}}/include {CFLAGS}\n"
                   f"Libs: -L${{prefix}}/lib {LIBS}\n")
        search = f"{self.prefix}/lib/pkgconfig:{os.environ.get('PKG_CONFIG_PATH', '')}"
        return subprocess.run(
            ["meson", "setup", "-Dexamples=false", "-Dbench=false", "-Dtests=false",
             self.prefix / "build", ROOT],
            env={**os.environ, "PKG_CONFIG_PATH": search}, capture_output=True, text=True)

    def assert_refused(self, run, *words):
        self.assertNotEqual(run.returncode, 0)
        for word in (*words, str(self.prefix)):
            self.assertIn(word, run.stdout.partition("ERROR")[2])

    def test_complex_scalars_are_refused(self):
        self.assert_refused(self.configure(changes="#define PETSC_USE_COMPLEX 1"), "real scalars")

    def test_single_precision_is_refused(self):
        single = "#undef PETSC_USE_REAL_DOUBLE\n#define PETSC_USE_REAL_SINGLE 1"
        self.assert_refused(self.configure(changes=single), "double precision")

    def test_another_mpi_is_refused_and_both_are_named(self):
        """PETSc's folder has the mpi.h of its own MPI, which must not vouch for the system's."""
        self.write("include/mpi.h", "#ifndef MPI_VERSION\n#include_next <mpi.h>\n"
                                    "#define I_MPI_NUMVERSION 1\n#endif\n")
        run = self.configure("/gone/mpicc", "#define PETSC_HAVE_I_MPI_NUMVERSION 1")
        self.assert_refused(run, "/gone/mpicc", "gives another", "-lmpi")

    def test_petscs_own_mpi_wins_and_both_are_on_the_run_path(self):
        own = self.prefix / "mpi"
        self.write("mpi/bin/mpicc", f"#!/bin/sh\necho cc -I{own} -L{own} {MPI_FLAGS}\n")
        run = self.configure(own / "bin/mpicc")
        self.assertEqual(run.returncode, 0, run.stdout)
        self.assertIn(f"-isystem{own}", (self.prefix / "build/compile_commands.json").read_text())
        package = (self.prefix / "build/meson-private/hejiim.pc").read_text()
        for folder in (self.prefix / "lib", own):
            self.assertIn(f"-Wl,-rpath,{folder} ", package)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
