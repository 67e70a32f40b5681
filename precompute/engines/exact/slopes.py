"""Correcting for densities that are not level within a step.

After a colonoscopy, cancers begin and surface at a rate that climbs steeply. Taken as level within each step, they
would be too old, and so in too late a stage. Over a step, a density with mass m and slope s times a value v with slope
v' comes to `m v + s v' / 12`. Slopes are read off the masses of the same step and the next two, as they would be
without a further test. A result therefore does not depend on where the solver pauses.
"""

from functools import cache

import numpy as np

from precompute.arrays import Floats

LOOK_AHEAD = 2
_FORWARD = (-1.5, 2.0, -0.5)  # the derivative at the first of three points


@cache
def slope_matrix(masses: int, steps: int) -> Floats:
    """From the masses of consecutive steps to the slopes in the first `steps`: [mass, step]. 0 where they run out."""
    matrix = sum(weight * np.eye(masses, steps, -ahead) for ahead, weight in enumerate(_FORWARD))
    return np.asarray(matrix * (np.arange(steps) < masses - LOOK_AHEAD))


def means_and_rises(values: Floats) -> Floats:
    """From [..., edge or middle of a step, value] to the mean of each step and a twelfth of its rise: [2, ...]."""
    starts, middles, ends = values[..., :-1:2, :], values[..., 1::2, :], values[..., 2::2, :]
    return np.array([(starts + 4 * middles + ends) / 6, (ends - starts) / 12])


def step_values(means: Floats, rises: Floats, masses: int) -> Floats:
    """What a unit of mass in each step is worth: [..., mass, value].

    Masses past the last step count only towards the slopes before them.
    """
    steps = means.shape[-2]
    worth = slope_matrix(masses, steps) @ rises
    worth[..., :steps, :] += means
    return worth


def later_within_step(steps: int, earlier: int) -> Floats:
    """Moves of mass that stand for a slope of 1 in each step: [step, the `earlier` steps and then these].

    The moves add up to 0, and have the slope's first moment. They use the step and the two before it.
    """
    matrix = sum(-weight * np.eye(steps, earlier + steps, earlier - back) for back, weight in enumerate(_FORWARD))
    return np.asarray(matrix * (earlier + np.arange(steps) >= LOOK_AHEAD)[:, None] / 12)
