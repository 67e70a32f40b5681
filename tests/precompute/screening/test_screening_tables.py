"""The American screening tables: against the simulation and their targets."""

import numpy as np
import pytest
from scipy.stats import gamma

from lookup_tables import open_tables
from lookup_tables.screening import KEY_COLUMNS, screening_tables
from precompute.calibration.screened import fit_groups, lifetime_risk
from precompute.calibration.target_files import TargetFiles
from precompute.disease.mortality import yearly_hazard
from precompute.economics.accounting import Outcome
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.mixing import RISKS, gamma_weights
from precompute.engines.exact.thesis.solver import Solver
from precompute.screening.cohorts import screened_outcomes, screening_at
from precompute.screening.groups import GROUPS, group_parameters, risk_shapes
from precompute.settings import load_setting
from precompute.tables.build import build_tables
from precompute.validation import screening
from precompute.validation.screening_engines import CELLS, compared_cells


@pytest.fixture(scope="module")
def tables():
    return open_tables("us")


@pytest.fixture(scope="module")
def american():
    return load_setting("us").parameters


def test_a_modellers_own_grid_is_built_and_read(tmp_path):
    grid = {"grid.ages": [88], "screening.ages": [87, 89], "screening.years_since_negative": [10]}
    grid |= {"screening.follow_up_last_age": 50, "screening.relative_risks": [1], "grid.comorbidities": ["none"]}
    lines = [f'[{key}]\nvalue = {value}\nsource = "A test"' for key, value in grid.items()]
    (setting := tmp_path / "own.toml").write_text("\n".join(['base = "us"', *lines]))
    built = build_tables(setting, out=tmp_path / "tables", workers=1)
    assert (screening_tables(built).ages, len(built.part("screening_intensity"))) == ((87, 89), 30)


@pytest.mark.parametrize(
    ("race", "sex", "percent"), [(*g, p) for g, p in zip(GROUPS[2:], [6, 8.8, 6.7, 9], strict=True)]
)
def test_each_group_has_its_lifetime_risk_and_ordered_life_tables(american, race, sex, percent):
    group = group_parameters(american, race, sex)
    assert lifetime_risk(Lattice(group)) == pytest.approx(percent, abs=0.05)
    hazards = [yearly_hazard(group, sex, level) for level in ("none", "average", "moderate", "severe")]
    assert (np.diff(hazards, axis=0) > 0).all()


def test_the_groups_are_what_their_files_give(american, shared_data):
    values, _ = fit_groups(american, TargetFiles(load_setting("us", to_calibrate=True), shared_data / "population"))
    for key, value in values.items():
        np.testing.assert_allclose(value, american.value(key), rtol=2e-3)


@pytest.mark.parametrize("risk", [0.3, 1, 6.5])
def test_the_fixed_risks_stand_for_even_the_narrowest_gamma(american, risk):
    shape = risk_shapes(american, [risk])[0]

    def two_adenomas(index):
        return (0.5 * index) ** 2 / 2 * np.exp(-0.5 * index)

    expected = gamma(shape, scale=risk / shape).expect(two_adenomas)
    assert gamma_weights(shape, shape / risk) @ two_adenomas(RISKS) == pytest.approx(expected, rel=0.01)


def test_the_tables_agree_with_the_simulation(tables):
    rows = compared_cells(tables, 60_000, cells=CELLS[1:3])
    assert len(rows) == 20
    assert rows["agree"].all(), rows.to_string()


def test_benefit_rises_with_risk_and_time_and_falls_with_comorbidity(tables):
    rows = tables.part("screening").query("test == 'colonoscopy'")
    deaths = rows.set_index(list(KEY_COLUMNS))["deaths_prevented"]
    orders = {
        "relative_risk": screening_tables(tables).relative_risks,
        "history": ["negative_5y", "negative_10y", "negative_15y", "negative_20y", "unscreened"],
        "comorbidity": ["severe", "moderate", "average", "none"],
    }
    suspect = rows.eval("sex == 'male' and age > 80 and relative_risk > 5").to_numpy()  # see the next test
    for key, order in orders.items():
        compared = deaths[~suspect] if key == "history" else deaths
        assert (np.diff(compared.unstack(key)[list(order)], axis=1) > 0).all(), key


@pytest.mark.parametrize(("complete", "rises"), [(0.95, False), (1, True)])
def test_at_the_highest_risk_only_exams_that_stop_short_undo_the_rise_with_time(american, complete, rises):
    group = group_parameters(american, "white", "male").replace({"colonoscopy.complete": complete})
    solver, strategies = Solver(group, [("male", "none")], 90), [screening_at(group, [90])]
    outcomes = np.array([screened_outcomes(solver, 90, [clean], strategies, [6.5]) for clean in (85, 80, 75, 70)])
    untested, tested = outcomes[:, :, 0, 0, Outcome.DEATHS].T
    assert (np.diff(untested - tested) > 0).all() == rises


def test_every_published_stop_age_has_a_cell_to_compare_with(tables):
    assert len(screening.stop_age_differences(tables)) == 168 + 69 + 192
