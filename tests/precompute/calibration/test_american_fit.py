import numpy as np
import pandas as pd
import pytest

from precompute.calibration.adoption import Adoption
from precompute.calibration.target_files import TargetFiles
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.natural_course import NaturalCourse
from precompute.engines.simulation.cohorts import Cohort
from precompute.engines.simulation.people import Population
from precompute.settings import load_setting


@pytest.fixture(scope="module")
def course():
    return NaturalCourse(Lattice(load_setting("us").parameters), ["female"])


def test_cancers_move_to_the_right_with_age_as_in_the_registry(course, shared_data):
    rows = pd.read_csv(shared_data / "population/crc_incidence_seer_1975_1979.csv")
    rates = rows.query("target_set == 'simcrc' and age_lo >= 50").pivot_table(
        "rate_per_100k", ["age_lo", "age_hi"], "site"
    )
    for band, observed in rates.iterrows():
        fitted = course.incidence(*band)
        assert fitted / fitted.sum() == pytest.approx(
            observed[["rectum", "distal", "proximal"]] / observed["all"], abs=0.035
        )


def test_the_years_to_symptoms_are_those_of_simulated_cancers(course):
    people = Population(course.lattice.parameters, Cohort("female", relative_risk=20), seed=1)
    lesions = np.concatenate([people.person(number).lesions for number in range(6000)])
    cancers = lesions[np.isfinite(lesions["cancer"])]
    assert course.years_to_symptoms() == pytest.approx(np.mean(cancers["surfacing"] - cancers["cancer"]), rel=0.04)


def test_a_modellers_own_preclinical_time_is_not_held_to_the_published_one(tmp_path):
    (path := tmp_path / "own.toml").write_text(
        'base = "us"\ntargets.preclinical_years = { value = 3, source = "test" }'
    )
    adoption = Adoption(TargetFiles(load_setting(path, to_calibrate=True), None))
    assert adoption.values["targets.years_to_symptoms"] == 0
