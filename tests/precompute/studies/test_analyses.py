import numpy as np
import pytest

from lookup_tables import InputError
from lookup_tables.schema import SEXES
from precompute.disease.mortality import life_expectancy, yearly_hazard
from precompute.economics.accounting import Outcome
from precompute.engines.exact.thesis.grid import exact_outcomes
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.natural_course import NaturalCourse
from precompute.settings import load_setting
from precompute.settings.loading import ANALYSES, shipped_names
from precompute.studies.analyses import analyses_for

PUBLISHED_THRESHOLDS = {"3": 5100, "4": 3400, "5b": 2700, "6a": 1800, "6b": 4600, "7a": 4100, "7b": 0, "8": 2800}


def test_a_study_runs_every_overlay_as_run_does(dutch):
    listed = analyses_for(dutch)
    cohort = analyses_for(load_setting("nl-2026").parameters)
    assert sorted({each.id for each in (*listed, *cohort)}) == shipped_names(ANALYSES)
    for each in listed:
        threshold = each.thresholds[each.id]
        assert threshold == PUBLISHED_THRESHOLDS.get(each.id.removesuffix("_with_index"), 2600)
        assert each.parameters != dutch
        assert (
            each.parameters.replace({"economics.threshold": threshold}) == load_setting("nl-2016", each.id).parameters
        )


def test_doubled_misses_leave_the_patients_as_they_are_unless_the_index_exam_is_named(dutch):
    settings = dutch, *(load_setting("nl-2016", name).parameters for name in ("4", "4_with_index"))
    base, later, every = (exact_outcomes(each, 80)[0, 3, 0, :, Outcome.CANCERS] for each in settings)
    assert later[0] == pytest.approx(base[0], rel=1e-9)  # no surveillance
    assert every[0] > 1.3 * base[0]
    assert not np.allclose(later[1:], base[1:], rtol=0.005)


@pytest.mark.parametrize("sex", SEXES)
def test_life_tables_move_life_expectancy_at_40(dutch, sex):
    def gain(analysis):
        changed = load_setting("nl", analysis).parameters
        return life_expectancy(yearly_hazard(changed, sex), 40) - life_expectancy(yearly_hazard(dutch, sex), 40)

    assert gain("3") == pytest.approx(-5, abs=0.3)
    assert 0.3 < gain("newer_life_table") < 2


def test_the_longer_dwell_time_keeps_incidence(dutch):
    base, longer = (NaturalCourse(Lattice(p), SEXES) for p in (dutch, load_setting("nl", "longer_dwell").parameters))
    assert 21 <= longer.mean_times()[0] <= 25
    for age in range(45, 85, 10):
        assert longer.incidence(age, age + 9).sum() == pytest.approx(base.incidence(age, age + 9).sum(), rel=0.2)


def test_another_setting_keeps_its_threshold_and_is_told_what_does_not_apply(dutch):
    own = dutch.replace(
        {"economics.threshold": 20_000, "colonoscopy.cost": 400, "mortality.age_shift_years": 0}
        | {"colonoscopy.qaly_loss": 0.6}
    )
    listed = {each.id: each for each in analyses_for(own)}
    assert listed["6b"].parameters.colonoscopy.cost == 800
    assert all(each.thresholds == {name: 20_000} for name, each in listed.items())
    assert {name for name, each in listed.items() if each.parameters is None} == {"3", "5b"}
    assert "Dutch value of mortality.age_shift_years" in listed["3"].left_out
    assert "colonoscopy.qaly_loss out of its range" in listed["5b"].left_out


@pytest.mark.parametrize("name", ["nl-2026", "uk-2026", "us-2026"])
def test_whatever_a_new_setting_assumes_or_carries_over_is_varied(name):
    setting = load_setting(name)
    listed = analyses_for(setting.parameters)
    assert [each.left_out for each in listed if each.left_out] == []
    varied = {key for each in listed for key in each.changes.split(", ")}
    varied |= {"survival.five_year"} if "survival.hazard_level" in varied else set()
    borrowed = {key for key, given in setting.inputs.items() if given.source.startswith(("Assumed", "Carried over"))}
    # The first two act only through a fit or a patient's own entry. FIT and FIT10 are the two ends of the wait.
    exempt = ("target_files.", "clinic.usual_indication", "programme.wait_years")
    assert len(borrowed) > 5 and {key for key in borrowed - varied if not key.startswith(exempt)} == set()


def test_an_analysis_of_the_cohort_model_is_refused_for_the_thesis():
    with pytest.raises(InputError, match="analysis: 'lower_adr' is for the cohort model"):
        load_setting("nl", "lower_adr")
