"""The exact solver's front: cohorts, and their outcomes under a strategy."""

from collections.abc import Container, Sequence

import numpy as np

from precompute.arrays import Floats
from precompute.disease.lesions import FIRST_ONSET_AGE
from precompute.disease.thesis.risk import INDEX_COUNTS, prior_shape
from precompute.engines.exact.thesis.histories import lesions_after, people_without_findings
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.lesions import Lesions
from precompute.engines.exact.thesis.mixing import check_within_reach, gamma_weights, index_count_shares
from precompute.engines.exact.values import Life, Values
from precompute.engines.exact.walk import Solved, solve
from precompute.settings import Parameters
from precompute.strategies.visits import Strategy


class Solver:
    """Shares one lattice and one set of values between all cohorts with these life tables, from `first_age` on."""

    def __init__(
        self,
        parameters: Parameters,
        lives: Sequence[Life],
        first_age: int = FIRST_ONSET_AGE,
        *,
        by_segment: bool = False,
    ) -> None:
        self.parameters = parameters
        self.lattice = Lattice(parameters, by_segment=by_segment)
        self.values = Values(self.lattice, lives, first_age)

    def adenoma_patients(self, age: int, relative_risks: Sequence[float]) -> tuple[Lesions, Floats]:
        """People just after a first colonoscopy that found adenomas and no cancer.

        Returns their unseen lesions and, for each relative risk, the weights of their risk: [relative risk, risk].
        The relative risk multiplies the missed and future lesions.
        """
        unexamined, _ = lesions_after(self.lattice, (), age)
        found = unexamined.found(self.lattice.index_sensitivity(unexamined.now))
        lesions, exposure = lesions_after(self.lattice, (age,), age)
        shape = prior_shape(self.parameters)
        shares = index_count_shares(self.parameters, age, (found.small + found.large).item() / (shape + exposure))
        rates = (shape + exposure) / np.array(relative_risks)
        check_within_reach(shares @ (shape + INDEX_COUNTS), rates)
        return lesions, shares @ gamma_weights(shape + INDEX_COUNTS, rates[:, None])

    def people_without_findings(
        self,
        age: int,
        relative_risks: Sequence[float],
        clean_colonoscopies: Sequence[int] = (),
        shapes: Floats | None = None,
    ) -> tuple[Lesions, Floats]:
        """People in whom no adenoma or cancer has ever been found, as `adenoma_patients` returns them.

        Here the relative risk has multiplied the onset of adenomas since birth, and may have its own gamma shape.
        """
        shape = prior_shape(self.parameters) if shapes is None else shapes
        return people_without_findings(self.lattice, age, clean_colonoscopies, shape, shape / np.array(relative_risks))

    def solve(self, lesions: Lesions, strategy: Strategy, stop_ages: Container[int] = ()) -> Solved:
        """Outcomes at each fixed risk. `mixed` turns them into those of cohorts."""
        return solve(self.values, lesions, strategy, stop_ages)


def mixed(weights: Floats, by_risk: Floats) -> Floats:
    """Outcomes per person: weights [cohort, risk] and outcomes [risk, life, outcome] give [cohort, life, outcome]."""
    return np.tensordot(weights, by_risk, 1)
