"""The factors of place are saved in a file that may be passed on, so they must not show where one call was."""

import numpy as np

from ant_siting.calibration.effects import local_factors


def test_no_call_can_be_read_from_them():
    rng = np.random.default_rng(0)
    lone = np.array([[9037.0, 1013], [9511, 8777], [1021, 9333], [5555, 9444], [9222, 5111]])
    places = np.vstack([lone, rng.uniform(17, 4000, (996, 2))])
    residual = np.where(places[:, 0] > 2000, 0.3, -0.3) + rng.normal(0, 0.05, len(places))
    found = local_factors(residual, np.ones(len(places)), places, 600.0, np.arange(len(places)) >= 700)
    assert found.west % 250 == 0 and found.south % 250 == 0
    assert (found.at(lone) == 1).all()
    west, east = found.at(np.array([[1000.0, 2000], [3000, 2000]]))
    assert west < 0.9 and east > 1.1
