"""A time series as VTK's own readers see it. Usage: series.py PROGRAM"""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLRectilinearGridReader

PROGRAM = Path(sys.argv[1]).resolve()
NX, NY = 36, 31


def point_array(data, name):
    return vtk_to_numpy(data.GetPointData().GetArray(name))


class Series(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.here = Path(directory.name)
        self.complaints = vtkStringOutputWindow()
        vtkOutputWindow.SetInstance(self.complaints)

    def read_frames(self):
        """The reader of the index itself is part of ParaView, and not of VTK."""
        [index] = self.here.glob("*.pvd")
        root = ElementTree.parse(index).getroot()
        self.assertEqual(root.get("type"), "Collection")
        frames = {}
        for entry in root.findall("Collection/DataSet"):
            path, t = self.here / entry.get("file"), float(entry.get("timestep"))
            reader = {".vtr": vtkXMLRectilinearGridReader,
                      ".vtp": vtkXMLPolyDataReader}[path.suffix]()
            reader.SetFileName(str(path))
            reader.Update()
            self.assertEqual(self.complaints.GetOutput(), "")
            data = frames.setdefault(t, {})[entry.get("name")] = reader.GetOutput()
            self.assertEqual(data.GetFieldData().GetArray("TimeValue").GetValue(0), t)
        return frames

    def check_fields(self, grid, told, t):
        psi, zeta, u, v, body, pressure = (field.T.ravel() for field in told.reshape(6, NX, NY))
        self.assertEqual(grid.GetDimensions(), (NX, NY, 1))
        assert_allclose(grid.GetPoint(2 * NX + 5), (-1, -1.3, 0))
        assert_array_equal(point_array(grid, "psi"), psi)
        assert_array_equal(point_array(grid, "zeta"), zeta)
        assert_array_equal(point_array(grid, "velocity").T, [u, v, 0 * u])
        assert_array_equal(point_array(grid, "body"), body)
        assert_array_equal(point_array(grid, "pressure"), pressure if t > 0 else np.nan)
        assert_allclose(point_array(grid, "psi")[::NX], np.linspace(0, 3, NY), atol=1e-12)

    def check_wall(self, walls, shift_x, shift_y, turn):
        x, y, _ = vtk_to_numpy(walls.GetPoints().GetData()).T
        drawn = (x - 0.01 - shift_x + 1j * (y - 0.02 - shift_y)) * np.exp(-1j * (0.5 + turn))
        assert_allclose(np.hypot(drawn.real / 0.5, drawn.imag / 0.4), 1, rtol=1e-9)
        self.assertEqual(walls.GetNumberOfLines(), 1)
        assert_array_equal(vtk_to_numpy(walls.GetLines().GetConnectivityArray()),
                           [*range(len(x)), 0])
        assert_array_equal(point_array(walls, "body"), 0)

    def check_pathline(self, particles, x, y):
        self.assertEqual(particles.GetNumberOfVerts(), particles.GetNumberOfPoints())
        [k] = np.flatnonzero(point_array(particles, "source") == 1)
        self.assertEqual(particles.GetPoint(k), (x, y, 0))
        self.assertEqual(point_array(particles, "released")[k], 0)

    def check(self, launcher=(), **environment):
        subprocess.run([*launcher, PROGRAM], cwd=self.here, env={**os.environ, **environment},
                       check=True, timeout=250)
        frames = self.read_frames()
        assert_allclose(list(frames), [0, 0.125, 0.25])
        for number, (t, parts) in enumerate(frames.items()):
            told = np.fromfile(self.here / f"told_{number}")
            self.assertEqual(t, told[0])
            self.check_fields(parts["fields"], told[6:], t)
            self.check_wall(parts["bodies"], *told[1:4])
            if t > 0:
                self.check_pathline(parts["tracers"], *told[4:6])

    def test_on_three_ranks(self):
        self.check(["mpiexec", "-n", "3"])

    def test_in_a_locale_with_a_decimal_comma(self):
        subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", self.here / "de"],
                       check=True)
        self.check(LOCPATH=str(self.here), LC_ALL="de")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
