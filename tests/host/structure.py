"""The library's surface and its layers. Usage: structure.py SHARED STATIC VERSION MPI_FLAGS..."""

import re
import shlex
import subprocess
import sys
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HEADERS = sorted((ROOT / "include/hejiim").glob("*.h"))
PLAIN_HEADERS = [header for header in HEADERS if header.name != "petsc.h"]
SHARED, STATIC, VERSION, *MPI_FLAGS = sys.argv[1:]


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def code(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text(encoding="utf-8"), flags=re.S)


class Surface(unittest.TestCase):
    def test_exports_are_the_declared_functions_under_a_version(self):
        declared = {name for header in HEADERS
                    for name in re.findall(r"\b(hejiim_\w+)\((?!\*)", code(header))}
        symbols = [line.split() for line in output("nm", "-D", "--defined-only", SHARED)
                   .splitlines()]
        exported = [name for _, kind, name in symbols if kind != "A"]
        self.assertEqual({name.split("@")[0] for name in exported}, declared)
        self.assertEqual([name for name in exported if "@@HEJIIM_" not in name], [])

    def test_soname_is_the_major_version(self):
        self.assertIn(f"[libhejiim.so.{VERSION.split('.')[0]}]", output("readelf", "-d", SHARED))

    def test_a_static_link_brings_only_prefixed_names(self):
        names = re.findall(r"^\w+ \w (\w+)$", output("nm", "-g", "--defined-only", STATIC), re.M)
        self.assertIn("hejiim_version", names)
        self.assertEqual([name for name in names if not re.match("hejiim_|hj_|__", name)], [])

    def test_each_header_compiles_alone_as_pedantic_c99_and_cpp11(self):
        theirs = [flag.replace("-I", "-isystem", 1) for flag in
                  shlex.split(output("pkg-config", "--cflags-only-I", "PETSc"))] + MPI_FLAGS
        for compiler in (["cc", "-xc", "-std=c99", "-Wstrict-prototypes"],
                         ["c++", "-xc++", "-std=c++11", "-DOMPI_SKIP_MPICXX"]):
            strict = [*compiler, "-pedantic-errors", "-Wall", "-Wextra", "-Werror",
                      "-fsyntax-only", f"-I{ROOT}/include"]
            output(*strict, *PLAIN_HEADERS)
            output(*strict, *theirs, ROOT / "include/hejiim/petsc.h")

    def test_the_umbrella_holds_every_plain_header(self):
        included = re.findall(r"#include <hejiim/(.*)>", code(ROOT / "include/hejiim/hejiim.h"))
        self.assertCountEqual([*included, "hejiim.h"], [header.name for header in PLAIN_HEADERS])

    def test_no_struct_is_public(self):
        for header in HEADERS:
            self.assertNotRegex(code(header), r"\b(struct|union)\b[\w\s]*\{", header.name)


class Layers(unittest.TestCase):
    listed = re.search(r"foreach folder : \[(.*?)\]", (ROOT / "lib/meson.build").read_text(), re.S)
    depth = {folder: k for k, folder in enumerate(re.findall(r"'(\w+)'", listed[1]))}

    def test_includes_go_one_way(self):
        uses = [(path, used) for path in ROOT.glob("lib/*/*.[ch]")
                for used in re.findall(r'#include "(\w+)/', code(path))]
        self.assertTrue(uses)
        self.assertEqual([use for use in uses
                          if self.depth[use[1]] > self.depth[use[0].parent.name]], [])

    def test_calls_go_one_way(self):
        """The public headers would let a call past the test of includes."""
        symbols = re.findall(r"(?:^|[:/])([a-z]+)_\w+\.c\.o:\w*\s+(\w) (\w+)$",
                             output("nm", "-g", "-A", STATIC), re.M)
        home = {name: folder for folder, kind, name in symbols if kind != "U"}
        calls = [(folder, name) for folder, kind, name in symbols if kind == "U" and name in home]
        self.assertTrue(calls)
        self.assertEqual([(folder, name) for folder, name in calls
                          if self.depth[home[name]] > self.depth[folder]], [])


class Tests(unittest.TestCase):
    def test_every_test_file_is_named_in_a_build_file(self):
        listed = "".join(path.read_text() for path in ROOT.glob("tests/**/meson.build"))
        files = [path for path in ROOT.glob("tests/*/*") if path.suffix in (".c", ".py", ".sh")]
        self.assertTrue(files)
        for path in files:
            folder = path.parent.name
            own = path.with_name("meson.build")
            self.assertTrue(re.search(rf"'{folder}/{path.stem}(\.\w+)?'", listed) or
                            own.exists() and re.search(rf"'{path.stem}(\.\w+)?'", own.read_text()),
                            f"nothing builds or runs {path}")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
