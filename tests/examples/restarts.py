"""Stopping the examples and going on. Usage: restarts.py DIRECTORY"""

import os
import signal
import subprocess
import sys
import time
import unittest
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose

from command_line import PROGRAMS, ROOT, Case

BRIEF = "cylinder --cells 10 --re 20"
ENDLESS = "--cells 10 --re 20 --t-end 1e5 --vtk-every 1e4"


class Restarts(Case):
    def table(self, name):
        return np.loadtxt(self.here / name, delimiter=",", skiprows=1, ndmin=2)

    def forces(self, out):
        return self.table(f"{out}/forces.csv")

    def frame_times(self, out):
        entries = ElementTree.parse(self.here / out / "flow.pvd").findall(".//DataSet")
        for entry in entries:
            self.assertTrue((self.here / out / entry.get("file")).read_bytes()
                            .endswith(b"</VTKFile>\n"))
        return sorted({float(entry.get("timestep")) for entry in entries})

    def start(self, command, awaited):
        """Returns once the run has written the awaited file."""
        run = subprocess.Popen(command, cwd=self.here, stdin=subprocess.DEVNULL, text=True,
                               stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                               start_new_session=True)
        self.addCleanup(run.communicate)
        self.addCleanup(run.terminate)
        while not (self.here / awaited).exists():
            self.assertIsNone(run.poll())
            time.sleep(0.005)
        return run

    def assert_same_results(self, first, second):
        del first["seconds_stepping"], second["seconds_stepping"]
        self.assertEqual(list(first), list(second))
        assert_allclose(list(first.values()), list(second.values()), rtol=1e-6, atol=1e-8)

    def assert_stopped_well(self, run, status):
        stdout, stderr = run.communicate(timeout=200)
        self.assertEqual(stdout, "")
        if status:
            self.assertEqual(run.returncode, status, stderr)
            self.assertIn("--restart o/checkpoint.hjc", stderr)
        before = self.forces("o")
        self.assertTrue(np.isfinite(np.load(self.here / "o/zeta.npy")).all())
        self.assertEqual(self.frame_times("o"), [0])
        self.assertEqual(list(self.here.glob("o/**/*.partial")), [])
        self.results(f"{BRIEF} --t-end {before[-1, 0] + 0.1} --restart o --out o")
        self.assertEqual(self.forces("o")[:len(before)].tolist(), before.tolist())

    def test_a_killed_run_goes_on_to_the_same_results_and_files(self):
        line = "spring --cells 10 --re 80 --t-end 24 --domain -4,10,-4,4 --vtk-every 5"
        whole = self.results(f"{line} --out whole")
        self.assertGreater(whole["strouhal"], 0.1)
        name, *options = f"{line} --out o --checkpoint-every 4".split()
        run = self.start([PROGRAMS / name, *options], "o/flow_frames/bodies_00001.vtp")
        run.kill()
        self.assertEqual(run.wait(), -signal.SIGKILL)
        self.assert_same_results(self.results(f"{line} --out o --restart o/checkpoint.hjc"), whole)
        assert_allclose(self.forces("o"), self.forces("whole"), atol=1e-6)
        assert_allclose(self.frame_times("o"), self.frame_times("whole"))
        assert_allclose(self.frame_times("o"), [0, 5, 10, 15, 20, 24], atol=0.1)

    def test_a_finished_run_is_extended_on_two_ranks(self):
        first = self.results(f"{BRIEF} --dt 0.01 --t-end 0.2 --checkpoint-every 9 --out a")
        self.assert_same_results(self.results(f"{BRIEF} --t-end 0.2 --restart a"), first)
        self.assert_same_results(self.results(f"{BRIEF} --dt 0.01 --t-end 0.4 --restart a", 2),
                                 self.results(f"{BRIEF} --dt 0.01 --t-end 0.4"))
        self.assert_refused(f"{BRIEF} --t-end 0.1 --restart a", "give a later --t-end")
        self.assert_refused(f"{BRIEF} --re 30 --restart a --out a", "viscosity is 0.05 in the file")
        self.assert_refused(f"{BRIEF} --restart a/forces.csv", "not a libhejiim checkpoint")
        self.assert_refused(f"{BRIEF} --restart none", "No such file")
        self.assert_refused(f"{BRIEF} --checkpoint-every 0", "--checkpoint-every")
        self.assertEqual(len(self.forces("a")), 20)

    def test_streaklines_and_the_probe_go_on(self):
        line = "tandem --cells 10 --re 20 --dt 0.01"
        self.results(f"{line} --t-end 0.1 --checkpoint-every 9 --out o")
        self.assert_same_results(self.results(f"{line} --t-end 0.2 --restart o --out o"),
                                 self.results(f"{line} --t-end 0.2 --out whole"))
        for name in ("tracers.csv", "gap.csv"):
            assert_allclose(self.table(f"o/{name}"), self.table(f"whole/{name}"), atol=1e-7)

    def test_a_steady_flow_is_saved_and_stays_steady(self):
        steady = self.results(f"{BRIEF} --steady --checkpoint-every 1 --vtk-every 1 --out o")
        self.assertEqual(self.frame_times("o"), [0])
        for goal in ("--steady", "--t-end 0.2"):
            self.assert_close(self.results(f"{BRIEF} {goal} --restart o")["cd_mean"],
                              steady["cd_mean"], 1e-5)

    def test_ctrl_c_and_a_scheduler_leave_a_checkpoint(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            (self.here / "o/flow.pvd").unlink(missing_ok=True)
            run = self.start([PROGRAMS / "cylinder", *ENDLESS.split(), "--out", "o"], "o/flow.pvd")
            run.send_signal(number)
            self.assert_stopped_well(run, 128 + number)

    def test_ctrl_c_under_mpirun(self):
        run = self.start(["mpiexec", "-n", "2", PROGRAMS / "cylinder", *ENDLESS.split(),
                          "--out", "o"], "o/flow.pvd")
        run.send_signal(signal.SIGINT)
        self.assert_stopped_well(run, None)  # the launcher chooses the status

    def test_signals_through_quickstart(self):
        """A copy of it, in a tree that is already built, so that it leaves this one alone."""
        (self.here / "build").mkdir()
        (self.here / "build/examples").symlink_to(PROGRAMS)
        (self.here / "build/build.ninja").write_text(
            "# tests/libsupport\nbuild examples/cylinder: phony\n")
        (self.here / "examples").mkdir()
        (self.here / "examples/cylinder.c").touch()
        (self.here / "scripts").symlink_to(ROOT / "scripts")
        (self.here / "quickstart").write_bytes((ROOT / "quickstart").read_bytes())
        for send, number in ((os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)):
            for name in ("flow.pvd", "vorticity.png"):
                (self.here / "o" / name).unlink(missing_ok=True)
            run = self.start(["bash", "quickstart", "cylinder", *ENDLESS.split(), "--out", "o"],
                             "o/flow.pvd")
            send(run.pid, number)
            self.assert_stopped_well(run, 128 + number)
            self.assertTrue((self.here / "o/vorticity.png").exists())


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], "Restarts"])
