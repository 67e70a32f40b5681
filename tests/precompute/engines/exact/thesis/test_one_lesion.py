"""The lattice against single lesions drawn in continuous time, and the value of a diagnosis against drawn lives."""

import numpy as np
import pytest

from precompute.disease import mortality, survival
from precompute.disease.detection import Test
from precompute.disease.thesis import natural_history
from precompute.economics.accounting import Outcome
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.natural_course import NaturalCourse
from precompute.engines.exact.values import Values

DRAWS = 1_500_000


@pytest.fixture(scope="module")
def model(dutch):
    """Sites differ in nothing, so that a drawn lesion needs none."""
    stages = [[0.2, 0.3, 0.3, 0.2]] * 3
    return dutch.replace({"colonoscopy.complete": 1, "natural_history.surfacing_stage_shares": stages})


@pytest.fixture(scope="module")
def drawn(model):
    random, history = np.random.default_rng(1), model.natural_history
    onset = random.uniform(20, 100, DRAWS)
    dwell = random.exponential(history.dwell_scale_years, DRAWS)
    preclinical = random.exponential(1, DRAWS) * random.choice(
        natural_history.stage_end_scales(model), DRAWS, p=[0.2, 0.3, 0.3, 0.2]
    )
    progressive = random.random(DRAWS) < natural_history.progressive_share(model, onset)
    return {
        "weight": natural_history.onset_rate(model, onset) * 80 / DRAWS,
        "onset": onset,
        "dwell": dwell,
        "via_large": random.random(DRAWS) < history.share_via_large,
        "cancer": np.where(progressive, onset + dwell, np.inf),
        "surfaces": np.where(progressive, onset + dwell + preclinical, np.inf),
    }


def chance_found(model, drawn, age):
    history, used = model.natural_history, (age - drawn["onset"]) / drawn["dwell"]
    large_from = history.small_time_via_large + (1 - history.small_time_via_large) * history.medium_time_via_large
    medium = used > np.where(drawn["via_large"], history.small_time_via_large, history.small_time_via_medium)
    large = drawn["via_large"] & (used > large_from)
    adenoma = np.select([used < 0, large, medium], [0, 0.95, 0.85], 0.75)
    return np.select([age > drawn["surfaces"], age > drawn["cancer"]], [0, 0.95], adenoma)


def test_what_a_third_colonoscopy_finds_and_what_surfaces_before_it(model, drawn):
    lattice = Lattice(model)
    unseen, _ = lesions_after(lattice, (55, 60), 70)
    found = unseen.found(lattice.sensitivity(unseen.now, Test.COLONOSCOPY))
    left = drawn["weight"] * (1 - chance_found(model, drawn, 55)) * (1 - chance_found(model, drawn, 60))
    third, cancerous = left * chance_found(model, drawn, 70), drawn["cancer"] < 70
    assert (found.small + found.large).item() == pytest.approx(third[~cancerous].sum(), rel=0.01)
    assert found.cancers.item() == pytest.approx(third[cancerous].sum(), rel=0.04)
    between = lesions_after(lattice, (55, 60), 60)[0].diagnoses(lattice.index(70)).sum()
    assert between == pytest.approx(left[(drawn["surfaces"] > 60) & (drawn["surfaces"] < 70)].sum(), rel=0.04)


def test_dwell_time_is_measured_among_people_diagnosed_in_their_lifetime(model, drawn):
    surfaces = drawn["surfaces"]
    order = np.argsort(surfaces)[: (surfaces < 100).sum()]
    shape = 1 / model.natural_history.risk_variance
    first = (1 + np.cumsum(drawn["weight"][order]) / shape) ** -(shape + 1)
    weight = (
        drawn["weight"][order] * first * mortality.chance_alive(mortality.yearly_hazard(model, "male"), surfaces[order])
    )
    expected = [
        np.average(years, weights=weight) for years in (drawn["dwell"][order], surfaces[order] - drawn["cancer"][order])
    ]
    assert NaturalCourse(Lattice(model), ["male"]).mean_times() == pytest.approx(expected, rel=0.015)
    assert expected[0] < model.natural_history.dwell_scale_years / 5


@pytest.mark.parametrize(("stage", "survival_stage", "lead"), [(3, 3, None), (1, 1, None), (2, 1, 2), (0, 0, 5)])
def test_the_value_of_a_diagnosis_at_70(dutch, stage, survival_stage, lead):
    """With a lead time the cancer is found by a test, in the stage in which it would have surfaced."""
    random, people, hazard = np.random.default_rng(2), 400_000, mortality.yearly_hazard(dutch, "female")
    surfaces = 70 + (lead or 0) + random.random(people)
    diagnosed = surfaces if lead is None else np.full(people, 70.0)
    grid = np.linspace(70, 100, 3001)
    alive = mortality.chance_alive(hazard, grid)
    otherwise = np.interp(-random.random(people) * alive[0], -alive, grid)
    passed = random.exponential(1, people) / survival.lifetime_hazard(dutch, surfaces)[1, survival_stage]
    scale, shape = dutch.survival.scales_years[survival_stage], dutch.survival.shapes[survival_stage]
    kills = np.where(passed < 1, surfaces + scale * (-np.log1p(-np.minimum(passed, 1 - 1e-12))) ** (1 / shape), np.inf)
    died, of_cancer, reached = np.minimum(kills, otherwise), kills < otherwise, otherwise > diagnosed

    def years(start, end):
        return (1.03 ** -(start - 70) - 1.03 ** -(end - 70)) / np.log(1.03)

    terminal = np.maximum(diagnosed, died - 1)
    continuing, care = np.minimum(terminal, diagnosed + 1), dutch.care
    cost = care.initial_costs[stage] * years(diagnosed, continuing) + 686 * years(continuing, terminal)
    cost += np.where(of_cancer, care.terminal_cancer_costs[stage], care.terminal_other_costs[stage]) * years(
        terminal, died
    )
    expected = [np.mean(reached * each) for each in (of_cancer, -years(died, otherwise), cost)]

    lattice = Lattice(dutch)
    values, now = Values(lattice, [("female", "average")], 70), lattice.index(70)
    value = values.surfaced(now, now + 1)[1, stage, 0] if lead is None else values.detected(now)[1, stage, stage, lead]
    outcomes = [Outcome.DEATHS, Outcome.LIFE_YEARS, Outcome.COST_CARE]
    assert value[outcomes] * values.rescaling(now)[0, outcomes] == pytest.approx(expected, rel=0.012)
