"""A job on a finite-element model with two meshes, by scikit-fem."""

import numpy as np
import skfem
from skfem.helpers import sym_grad
from skfem.models.elasticity import lame_parameters, linear_elasticity, linear_stress

import moors

REACH, HEIGHTS, LOAD = 300, 10, 400
_LAME, _SHEAR = lame_parameters(70e3, 0.33)
PLANE_STRESS = (2 * _LAME * _SHEAR / (_LAME + 2 * _SHEAR), _SHEAR)


def analyse(heights, is_coarse=False):
    """An aluminium shelf bracket with a level top, under a load along that. Linear elements make it too stiff."""
    columns, rows, element = (9, 2, skfem.ElementTriP1()) if is_coarse else (18, 3, skfem.ElementTriP2())
    grid = skfem.MeshTri.init_tensor(np.linspace(0, REACH, columns + 1), np.linspace(-1, 0, rows + 1))
    stations = np.linspace(0, REACH, HEIGHTS)
    mesh = skfem.MeshTri(np.array([grid.p[0], grid.p[1] * np.interp(grid.p[0], stations, heights)]), grid.t)
    basis = skfem.Basis(mesh, skfem.ElementVector(element))
    top = basis.nodal_dofs[1, np.flatnonzero(grid.p[1] == 0)]
    forces = basis.zeros()
    forces[top] = -LOAD / len(top)
    wall = basis.get_dofs(lambda point: point[0] < 1e-9)
    moves = skfem.solve(*skfem.condense(linear_elasticity(*PLANE_STRESS).assemble(basis), forces, D=wall))
    bending = np.abs(linear_stress(*PLANE_STRESS)(sym_grad(basis.interpolate(moves)))[0, 0])
    return {"area": np.trapezoid(heights, stations), "sag": -moves[top].min(), "stress": bending.max()}


def problem(function=analyse):
    return moors.Problem(
        function,
        variables={"heights": moors.Real(5, 90, size=HEIGHTS)},
        minimize=["area", "sag"],
        constraints={"stress": moors.AtMost(150), "sag": moors.AtMost(3)},
    )


def coarse():
    return problem(lambda heights: analyse(heights, is_coarse=True))


def misleading():
    """The coarse mesh of a bracket that is mounted the wrong way round."""
    return problem(lambda heights: analyse(heights[::-1], is_coarse=True))
