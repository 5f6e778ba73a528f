"""Ready-made problems from the literature.

Variables and objectives stand in their papers' order, except that a maximised objective comes last.

>>> moors.problems.i_beam()
<Problem 'I-beam': variables 'height', 'width', 'web', 'flange'; minimize 'area', 'deflection'; constraints 'stress'>
"""

from ._dtlz import dtlz
from ._dumitrescu import parabola_and_arc, shifted_sines, two_parabolas
from ._martinez_iranzo import gearbox, i_beam, quartic
from ._ray_tai_seow import four_bar_truss, two_bar_truss, vibrating_platform, water_resource
from ._zdt import zdt

__all__ = [
    "dtlz",
    "four_bar_truss",
    "gearbox",
    "i_beam",
    "parabola_and_arc",
    "quartic",
    "shifted_sines",
    "two_bar_truss",
    "two_parabolas",
    "vibrating_platform",
    "water_resource",
    "zdt",
]
