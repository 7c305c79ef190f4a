"""./quickstart in a tree of its own, with stand-ins for the package tools, meson and an example."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

STAND_INS = {
    "bin/dpkg-query": 'for last; do :; done; echo " $MISSING " | grep -q " $last " ||'
                      ' echo installed',
    "bin/apt-get": 'echo "apt-get $*" >>calls; echo chatter',
    "bin/sudo": 'echo sudo >>calls; exec "$@"',
    "bin/id": 'echo "$USER_ID"',
    "bin/meson": "echo chatter",
    "bin/ninja": "echo chatter",
    "build/examples/demo": 'echo "arguments $#"; [ -z "$OUT" ] ||'
                           ' { sleep 0.1; mkdir -p "$OUT"; echo demo >"$OUT/manifest.txt"; };'
                           ' exit "${STATUS:-0}"',
    "examples/demo.c": "",
}


class Quickstart(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory(prefix="a tree ")
        self.addCleanup(directory.cleanup)
        self.tree = Path(directory.name)
        for name, script in STAND_INS.items():
            (self.tree / name).parent.mkdir(parents=True, exist_ok=True)
            (self.tree / name).write_text(f"#!/bin/sh\n{script}\n")
            (self.tree / name).chmod(0o755)
        (self.tree / "scripts").mkdir()
        (self.tree / "scripts/plot.py").write_text("import sys; print('drew', sys.argv[-1])")
        (self.tree / "calls").touch()
        shutil.copy(ROOT / "quickstart", self.tree)

    def quickstart(self, *arguments, **variables):
        environment = {"PATH": f"{self.tree}/bin:{os.environ['PATH']}", "USER_ID": "0", **variables}
        run = subprocess.run(["./quickstart", *arguments], cwd=self.tree, env=environment,
                             capture_output=True, text=True)
        self.calls = (self.tree / "calls").read_text().splitlines()
        return run

    def test_nothing_missing_means_no_apt(self):
        run = self.quickstart("demo", "--title", "two words")
        self.assertEqual((run.returncode, run.stdout, self.calls), (0, "arguments 2\n", []))

    def test_only_what_is_missing_and_needed_is_installed(self):
        run = self.quickstart("demo", MISSING="libopenblas-dev python3-matplotlib check")
        self.assertEqual((run.returncode, run.stdout), (0, "arguments 0\n"))
        self.assertRegex(self.calls[-1], "recommends libopenblas-dev python3-matplotlib$")
        self.assertNotIn("sudo", self.calls)

    def test_a_user_goes_through_sudo(self):
        self.quickstart("demo", MISSING="libopenblas-dev", USER_ID="1000")
        self.assertEqual([call.split()[0] for call in self.calls], ["sudo", "apt-get"] * 2)

    def test_a_failed_run_is_drawn_and_keeps_its_status(self):
        run = self.quickstart("demo", "--out", "my run", OUT="my run", STATUS="3")
        self.assertEqual((run.returncode, run.stdout), (3, "arguments 2\n"))
        self.assertIn("drew my run", run.stderr)

    def test_an_earlier_run_is_not_drawn_again(self):
        self.assertIn("drew out/demo", self.quickstart("demo", OUT="out/demo").stderr)
        self.assertNotIn("drew", self.quickstart("demo", "--help").stderr)

    def test_an_unknown_example_gets_one_line_and_installs_nothing(self):
        run = self.quickstart("dem", MISSING="libopenblas-dev")
        self.assertEqual((run.returncode, run.stdout, self.calls), (1, "", []))
        self.assertRegex(run.stderr, r"\A.*'dem'.*\n\Z")


if __name__ == "__main__":
    unittest.main()
