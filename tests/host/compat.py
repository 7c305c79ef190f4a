"""What scripts/compat.py counts as a broken promise, and what it says if the history is missing."""

import shutil
import subprocess
import sys
import tempfile
import unittest
from importlib import util
from pathlib import Path

import numpy as np

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
specification = util.spec_from_file_location("compat", SCRIPTS / "compat.py")
compat = sys.modules["compat"] = util.module_from_spec(specification)
specification.loader.exec_module(compat)


class Compat(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.here = Path(directory.name)

    def git(self, *arguments):
        subprocess.run(["git", "-c", "user.name=test", "-c", "user.email=test@invalid", "-c",
                        "commit.gpgsign=false", *arguments], cwd=self.here, check=True,
                       capture_output=True)

    def assert_refuses(self, tree, words):
        shutil.copytree(SCRIPTS, tree / "scripts")
        run = subprocess.run([sys.executable, tree / "scripts/compat.py"], capture_output=True,
                             text=True)
        self.assertEqual((run.returncode, run.stdout), (1, ""))
        self.assertRegex(run.stderr, rf"\Acompat: release 0\.1\.0 .*{words}.*\n\Z")

    def test_an_archive_is_told_to_use_a_clone(self):
        self.assert_refuses(self.here, "no git history")

    def test_a_shallow_clone_is_told_to_fetch(self):
        self.git("init")
        for _ in range(2):
            self.git("commit", "--allow-empty", "-m", "empty")
        self.git("clone", "--depth", "1", self.here.as_uri(), "shallow")
        self.assert_refuses(self.here / "shallow", "git fetch --unshallow")

    def test_flags_may_come_but_not_go(self):
        old = {"--a": "X", "--b": "x|y"}
        self.assertEqual(list(compat.flag_faults(old, {"--a": "X", "--b": "x|y|z", "--c": ""})), [])
        self.assertEqual(len(list(compat.flag_faults(old, {"--b": "x|z"}))), 2)

    def left(self, results, columns="t,cd", speed=1.0):
        directory = Path(tempfile.mkdtemp(dir=self.here))
        (directory / "forces.csv").write_text(columns + "\n")
        for name in "uv":
            np.save(directory / name, np.full((3, 3), speed))
        return compat.Run(results, directory)

    def test_outputs_may_come_but_not_go_or_change(self):
        drag = {"cd_mean": 2}
        old = self.left(drag)
        for new, words in [(self.left({"cd_mean": 2.01, "new": 1}, "t,cd,new", 1.001), r"\A\Z"),
                           (self.left({}), "result cd_mean"),
                           (self.left(drag, "t,drag"), "column cd"),
                           (self.left({"cd_mean": 3}), "cd_mean 3"),
                           (self.left(drag, speed=1.1), "velocity"),
                           (self.left(drag, speed=np.nan), "velocity")]:
            self.assertRegex("".join(compat.difference_faults(old, new, "it")), words)


if __name__ == "__main__":
    unittest.main()
