import numpy as np
import pytest
from scipy.integrate import quad

from precompute.engines.exact.slopes import LOOK_AHEAD, later_within_step, means_and_rises, slope_matrix, step_values

STEPS = 4


def density(time):
    return 0.1 + time**2


def masses(steps):
    return np.array([quad(density, step, step + 1)[0] for step in range(steps)])


def test_the_slopes_of_a_parabola_are_exact():
    slopes = masses(STEPS + LOOK_AHEAD) @ slope_matrix(STEPS + LOOK_AHEAD, STEPS)
    assert slopes == pytest.approx(2 * (np.arange(STEPS) + 0.5))


def test_a_climbing_density_is_valued_as_by_quadrature():
    def value(time):
        return np.exp(-0.2 * time)

    exact = quad(lambda time: density(time) * value(time), 0, STEPS)[0]
    values = value(np.arange(2 * STEPS + 1) / 2)[:, None]
    corrected = masses(STEPS + LOOK_AHEAD) @ step_values(*means_and_rises(values), STEPS + LOOK_AHEAD)[:, 0]
    level = masses(STEPS) @ [quad(value, step, step + 1)[0] for step in range(STEPS)]
    assert corrected == pytest.approx(exact, rel=2e-4)
    assert level != pytest.approx(exact, rel=1e-2)


def test_a_slope_moves_no_mass_and_has_its_first_moment():
    moves = later_within_step(STEPS, LOOK_AHEAD)
    assert moves.sum(axis=1) == pytest.approx(0)
    assert moves @ np.arange(STEPS + LOOK_AHEAD) == pytest.approx(quad(lambda time: time**2, -0.5, 0.5)[0])
