"""The examples as a user meets them, on coarse grids. Usage: command_line.py DIRECTORY CLASS"""

import math
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(sys.argv[1]).resolve()
LOADS = ["strouhal", "cd_mean", "cd_amplitude", "cl_mean", "cl_amplitude", "torque_mean"]
SECOND_LOADS = [name + "_2" for name in LOADS]
COSTS = ["nodes", "steps", "seconds_stepping"]
BRIEF = "--cells 10 --re 20 --t-end 0.2"


class Case(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.here = Path(directory.name)

    def attempt(self, line, ranks=1):
        name, *options = line.split()
        launcher = ["mpiexec", "--quiet", "-n", str(ranks)] if ranks > 1 else []
        return subprocess.run([*launcher, PROGRAMS / name, *options], cwd=self.here,
                              capture_output=True, text=True, timeout=250)

    def results(self, line, ranks=1):
        run = self.attempt(line, ranks)
        self.assertEqual(run.returncode, 0, run.stderr)
        self.notes = run.stderr
        pairs = [row.split(" ") for row in run.stdout.splitlines()]
        results = {name: float(value) for name, value in pairs}
        self.assertEqual(len(results), len(pairs), "a name is repeated")
        self.assertTrue(all(map(math.isfinite, results.values())), results)
        return results

    def assert_refused(self, line, words, ranks=1):
        run = self.attempt(line, ranks)
        self.assertIn(run.returncode, (1, 2), line)
        self.assertEqual(run.stdout, "")
        self.assertEqual(len(run.stderr.splitlines()), 1, run.stderr)
        self.assertIn(words, run.stderr)

    def assert_close(self, value, reference, relative):
        self.assertAlmostEqual(value, reference, delta=relative * abs(reference))


class Options(Case):
    def test_help_lists_the_shared_options_and_writes_nothing(self):
        run = self.attempt("cylinder --help")
        self.assertEqual(run.returncode, 0)
        for name in "re cells t-end steady out dt scheme paper preconditioner spin domain".split():
            self.assertIn(f"  --{name} ", run.stdout)
        self.assertEqual(list(self.here.iterdir()), [])

    def test_a_mistake_gets_one_line_that_names_it(self):
        for line, words in [("cylinder --reynolds 100", "--reynolds"), ("cylinder 100", "'100'"),
                            ("cylinder --re 1O0", "1O0"), ("cylinder --re nan", "nan"),
                            ("cylinder --re -5", "-5"), ("cylinder --cells 2.5", "whole"),
                            ("cylinder --re --steady", "needs a value"),
                            ("cylinder --steady=no", "no value"), ("channel --case 2d", "2d1|2d2"),
                            ("cylinder --domain -5,25,-5", "4 numbers"),
                            ("cylinder --domain 25,-5,-5,5", "domain"), ("outline", "FILE"),
                            ("outline absent.dat", "absent.dat")]:
            with self.subTest(line):
                self.assert_refused(line, words)

    def test_a_mistake_is_said_once_under_mpi(self):
        self.assert_refused("cylinder --cells many", "many", ranks=3)

    def test_an_unusable_directory_is_refused_before_the_run(self):
        (self.here / "taken").touch()
        self.assert_refused("cylinder --cells 10 --out taken/below", "taken/below", ranks=2)


class Outputs(Case):
    def test_each_example_prints_its_names(self):
        for line, names in [(f"cylinder {BRIEF}", LOADS),
                            ("channel --case 2d2 --cells 10 --t-end 0.02",
                             LOADS + ["cd_max", "cl_max", "pressure_drop"]),
                            ("cavity --cells 16 --re 10 --t-end 0.2", ["psi_min"]),
                            ("cactus --cells 24 --re 20 --t-end 0.05", LOADS),
                            (f"tandem {BRIEF} --pitch 3 --offset 1",
                             LOADS + SECOND_LOADS + ["gap_amplitude"]),
                            (f"oscillating_tandem {BRIEF}", LOADS + SECOND_LOADS),
                            ("outline naca:2418 --angle 5 --cells 32 --t-end 0.05",
                             LOADS + ["area"]),
                            (f"spring {BRIEF} --ur 4", LOADS + ["y_max"])]:
            with self.subTest(line):
                self.assertCountEqual(self.results(line), names + COSTS)

    def test_a_run_without_a_cycle_says_so_and_prints_its_final_values(self):
        results = self.results(f"cylinder {BRIEF} --dt 0.01 --out=a/b")
        history = np.genfromtxt(self.here / "a/b/forces.csv", delimiter=",", names=True)
        self.assertIn("no whole cycle", self.notes)
        self.assertRegex(self.notes, r"\d0%.*left")
        self.assertEqual((results["steps"], len(history), history["t"][-1]), (20, 20, 0.2))
        self.assertEqual((results["strouhal"], results["cl_amplitude"]), (0, 0))
        self.assert_close(results["cd_mean"], history["cd"][-1], 1e-9)
        self.assertEqual(np.load(self.here / "a/b/zeta.npy").size, results["nodes"])

    def test_a_shaken_body_gives_its_frequency_and_a_note_while_it_grows(self):
        results = self.results("oscillating_tandem --cells 8 --re 20 --domain -2,6,-2,2 "
                               "--amplitude 0.3 --frequency 1 --t-end 6")
        self.assert_close(results["strouhal"], 1, 0.02)
        self.assertIn("the last cycles of cl differ", self.notes)

    def test_two_ranks_print_what_one_does(self):
        alone, shared = (self.results(f"cylinder {BRIEF}", ranks) for ranks in (1, 2))
        for name in ("cd_mean", "cl_mean", "nodes", "steps"):
            self.assert_close(shared[name], alone[name], 1e-6)

    def test_opposite_spins_give_mirrored_loads(self):
        left, right = (self.results(f"cylinder {BRIEF} --spin {spin}") for spin in (1, -1))
        self.assertLess(left["torque_mean"], 0)
        for name, sign in (("cd_mean", 1), ("cl_mean", -1), ("torque_mean", -1)):
            self.assert_close(right[name], sign * left[name], 1e-6)

    def test_paper_takes_the_papers_spacing_and_step(self):
        results = self.results("cylinder --paper --domain -1.18,1.77,-1.18,1.18 --t-end 0.03")
        self.assertEqual((results["nodes"], results["steps"]), (101 * 81, 3))

    def test_a_coarse_wall_is_warned_of(self):
        self.results("cylinder --cells 8 --re 300 --t-end 2.5")
        self.assertRegex(self.notes, r"warning.*--cells \d\d+ would do")

    def test_a_run_that_diverges_fails_and_leaves_its_last_state(self):
        run = self.attempt("cylinder --cells 10 --dt 1 --t-end 1000")
        self.assertEqual((run.returncode, run.stdout), (1, ""))
        self.assertTrue(np.isfinite(np.load(self.here / "out/cylinder/zeta.npy")).all())

    def test_check_prints_the_polygons_area_alone(self):
        (self.here / "diamond.csv").write_text("x,y\n4,0\n2,1\n0,0\n2,-1\n")
        self.assertEqual(self.results("outline diamond.csv --check"), {"area": 4})


class Answers(Case):
    """Tolerances suit these coarse grids; the validation command holds the fine ones."""

    def test_shedding_against_body_fitted_elements(self):
        results = self.results("cylinder --cells 16 --t-end 80")
        for name, value in (("strouhal", 0.17907), ("cd_mean", 1.4888), ("cl_amplitude", 0.3588)):
            self.assert_close(results[name], value, 0.03)

    def test_steady_channel_against_schaefer_and_turek(self):
        results = self.results("channel --cells 12")
        self.assert_close(results["cd_mean"], 5.579535, 0.01)
        self.assert_close(results["pressure_drop"], 0.11752017, 0.02)

    def test_steady_wake_against_body_fitted_elements_and_its_own_surface(self):
        results = self.results("cylinder --steady --re 40 --cells 16 --out .")
        self.assert_close(results["wake_length"], 2.191, 0.005)
        wall = np.genfromtxt(self.here / "surface.csv", delimiter=",", names=True)
        drag = -2 * np.pi * np.mean(wall["cp"] * wall["x"] + wall["cf"] * wall["y"])
        self.assert_close(drag, 1.79209, 0.01)
        back = wall[(wall["y"] > 0.1) & (wall["cf"] > 0)][-1]
        self.assertAlmostEqual(results["separation_angle"],
                               np.degrees(np.arctan2(back["y"], -back["x"])), delta=0.5)

    def test_cavity_against_botella_and_peyret(self):
        self.assert_close(self.results("cavity --cells 64")["psi_min"], -0.1189366, 0.03)

    def test_a_file_of_any_size_and_place_is_scaled_to_the_cylinder(self):
        angles = np.linspace(0, 2 * np.pi, 100, endpoint=False)
        np.savetxt(self.here / "circle.dat", np.c_[7 + 3 * np.cos(angles), 2 + 3 * np.sin(angles)])
        self.assert_close(self.results(f"outline circle.dat --angle 30 {BRIEF}")["cd_mean"],
                          self.results(f"cylinder {BRIEF}")["cd_mean"], 2e-3)

    def test_morison_coefficients_against_duetsch(self):
        results = self.results("oscillating_cylinder --cells 14 --t-end 10")
        self.assert_close(results["morison_cd"], 2.09, 0.08)
        self.assert_close(results["morison_ci"], 1.45, 0.08)
        self.assertTrue(0 < results["force_noise"] < 0.05)


class Pictures(Case):
    def draw(self):
        run = subprocess.run([sys.executable, "-W", "error::UserWarning", ROOT / "scripts/plot.py",
                              self.here], capture_output=True, text=True)
        self.assertEqual(run.returncode, 0, run.stderr)
        paths = [Path(line.split(" ", 1)[1]) for line in run.stdout.splitlines()]
        for path in paths:
            with Image.open(path) as image:
                self.assertTrue(np.ptp(np.array(image.convert("RGB")), axis=2).max() > 50,
                                f"{path.name} has no colour")
        return [path.name for path in paths]

    def test_a_flow_is_drawn_and_an_earlier_runs_files_are_not(self):
        self.results("cylinder --cells 10 --t-end 0.08 --dt 0.01 --animate --out .")
        (self.here / "tracers.csv").write_text("source,x,y\n0,1,1\n1,2,1\n")
        with open(self.here / "manifest.txt", "a") as manifest:
            manifest.write("tracers.csv\n")
        self.assertCountEqual(self.draw(), ["vorticity.png", "streamlines.png", "forces.png",
                                            "streaklines.png", "vorticity.gif"])
        self.results("cavity --cells 16 --re 10 --out .")
        self.assertCountEqual(self.draw(), ["vorticity.png", "streamlines.png"])

    def test_an_interface_problem_is_drawn(self):
        x, y = np.linspace(-1, 1, 9), np.linspace(-1, 1, 12)
        radius = np.hypot(x[:, None], y)
        arrays = {"x": x, "y": y, "solution": radius, "error": radius - 1, "level_set": radius - .5}
        for name, values in arrays.items():
            np.save(self.here / name, values)
        (self.here / "manifest.txt").write_text("\n".join(["run"] + [f"{n}.npy" for n in arrays]))
        self.assertCountEqual(self.draw(), ["solution.png", "error.png"])


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[2:]])
