"""The numbers that Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto (2009) print."""

import numpy as np

# Table 1: the I-beam's area and deflection, by fuzzy multi-objective optimisation and by WNNC.
TABLE_1_FMO = np.array(
    [[349.3860, 0.0128], [326.7680, 0.0126], [313.8876, 0.0130], [297.9494, 0.0138], [276.4525, 0.0143]]
)
TABLE_1_WNNC = np.array(
    [[348.5352, 0.0111], [325.7217, 0.0119], [313.2271, 0.0125], [297.2155, 0.0132], [276.4525, 0.0143]]
)

# Section 4.2.
GEARBOX_ANCHORS = np.array([[2948.2, 1308.0, 850.6], [6012.9, 694.7, 809.9], [5950.8, 1048.5, 754.5]])
EQUATION_24 = np.array([[0, 1, 1], [1, 0, 0.5767], [0.9797, 0.5769, 0]])
GEARBOX_T = 1e-3 * np.array(
    [[0.3296, 0.0289, -0.1847], [0.0697, 2.2347, -3.8552], [0.0698, -0.5921, 14.1837]]
)

# Table 3: the gearbox's volume and two stresses, by the same two methods.
TABLE_3_FMO, TABLE_3_WNNC = np.hsplit(
    np.array(
        [
            [4361.3, 1004.5, 797.4, 4202.9, 844.8, 754.7],
            [4588.8, 870.0, 810.8, 4508.7, 695.7, 754.7],
            [3765.5, 1089.3, 793.0, 3614.9, 795.9, 754.8],
            [4821.6, 757.7, 762.9, 4508.7, 695.7, 754.7],
            [3425.0, 879.8, 797.6, 3412.1, 829.4, 754.7],
            [3762.0, 939.8, 775.7, 3569.0, 895.4, 754.8],
            [4001.6, 822.1, 775.7, 3466.5, 729.9, 754.8],
            [3812.9, 702.0, 793.0, 3664.9, 696.9, 760.1],
        ]
    ),
    2,
)

# Section 5: the size of ev-MOGA's archive.
I_BEAM_POINTS, GEARBOX_POINTS = 16, 54
