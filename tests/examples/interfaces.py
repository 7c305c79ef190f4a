"""The examples of interface problems against exact solutions. Usage: interfaces.py DIRECTORY"""

import os
import sys
import unittest
from unittest import mock

import numpy as np

from command_line import PROGRAMS, Case


def order(cells, errors):
    return -np.polyfit(np.log(cells), np.log(errors), 1)[0]


class Interfaces(Case):
    def errors(self, line, cells):
        return [self.results(f"{line} --n {n}")["max_error"] for n in cells]

    def test_heat_circle_against_the_papers_table(self):
        cells, paper = [20, 40, 80], [3.96e-5, 5.61e-6, 4.59e-7]
        third = self.errors("heat_circle --k 3", cells)
        np.testing.assert_array_less(third, 2.5 * np.array(paper))
        self.assertGreater(order(cells, third), 3.5)
        np.testing.assert_array_less(self.errors("heat_circle --k 4", cells), paper)

    def test_physical_jumps_give_fourth_order(self):
        cells = [20, 40, 80, 160]
        for case in ["1", "2", "3", "star --contrast 1e-3", "star --contrast 1e3"]:
            with self.subTest(case):
                self.assertGreater(order(cells, self.errors(f"interface --case {case}", cells)),
                                   3.7)

    def test_fields_are_written_for_plots(self):
        error = self.results("interface --case 2 --n 40 --out .", ranks=2)["max_error"]
        self.assert_close(np.abs(np.load(self.here / "error.npy")).max(), error, 1e-6)
        self.assert_close(np.load(self.here / "solution.npy")[25, 20], 0.25**2, 1e-3)
        self.assert_close(np.load(self.here / "level_set.npy")[20, 20], -0.5, 1e-12)

    def test_a_host_finds_the_field_in_a_dielectric_cylinder(self):
        if not (PROGRAMS / "embed").exists():
            self.skipTest("no C++ compiler")
        for ranks in (1, 2):
            self.assert_close(self.results("embed", ranks)["inner_field"], 1 / 3, 1e-4)

    def test_a_solve_that_falls_back_is_right_and_warns(self):
        line = "interface --case 2 --n 40"
        error = self.results(line)["max_error"]
        self.assertNotIn("warning", self.notes)
        unstable = "-elliptic_ksp_type richardson -elliptic_pc_type none"
        with mock.patch.dict(os.environ, PETSC_OPTIONS=unstable):
            self.assert_close(self.results(line)["max_error"], error, 1e-3)
        self.assertIn("warning", self.notes)

    def test_a_grid_that_is_too_coarse_is_refused(self):
        self.assert_refused("interface --case star --n 8", "refine the grid")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
