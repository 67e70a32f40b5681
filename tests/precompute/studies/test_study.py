import numpy as np
import pytest

from lookup_tables import InputError, advice_table, choose
from lookup_tables.analyses import analysis_cells, analysis_list, tornado
from lookup_tables.programme import programme_findings, programme_frontier
from lookup_tables.schema import SEXES
from lookup_tables.uncertainty import ALL_INPUTS, acceptability, certainty_table, information_value, uncertainty_run
from precompute.disease.mortality import chance_alive, yearly_hazard
from precompute.economics.accounting import costs, qalys
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.solver import Solver, mixed
from precompute.strategies.schedules import Schedule
from precompute.strategies.stool_programme import StoolProgramme
from precompute.studies import programme
from precompute.studies.cohorts import at_studied_ages
from precompute.studies.draws import Draws
from precompute.studies.run import study
from precompute.studies.uncertainty import solved_draw, uncertainty_parts
from precompute.validation.studies import sections

NARROW = """base = "nl-2016"
grid.ages = { value = [75], source = "test" }
grid.intervals = { value = [2, 3, 5], source = "test" }
programme_study.first_ages = { value = [55], source = "test" }
programme_study.last_ages = { value = [70], source = "test" }
programme_study.intervals = { value = [2], source = "test" }
"""


@pytest.fixture(scope="module")
def narrow(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "narrow.toml"
    path.write_text(NARROW)
    return path


@pytest.fixture(scope="module")
def studied(narrow, solved):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Draws, "of", lambda parameters, seed: Draws(parameters, seed, None))  # the slow part
        return study(solved(narrow)._folder, draws=20, workers=1)


def test_an_analysis_in_a_study_is_the_analysis_run_by_itself(studied, narrow, solved):
    alone = solved(narrow, "6b")
    cells = analysis_cells(studied, "6b")
    assert cells["advice"].tolist() == advice_table(alone)["advice"].tolist()
    assert cells["base_advice"].tolist() == advice_table(studied)["advice"].tolist()
    assert analysis_list(studied).set_index("reading").loc["6b", "moved"] == cells["moved"].sum() > 0

    cohort = ("male", 75, 3, "average")
    base, bar = choose(studied, *cohort).chosen, tornado(studied, *cohort).set_index("analysis").loc["6b"]
    benefits = {t: choose(alone, *cohort, t).strategies.set_index("strategy")["net_benefit"] for t in (2600, 4600)}
    assert bar["base_net_benefit"] == pytest.approx(base.net_benefit, rel=1e-4)
    assert bar["net_benefit"] == pytest.approx(benefits[2600][base.strategy], rel=1e-4)
    assert bar["loss"] == pytest.approx(benefits[4600].max() - benefits[4600][base.strategy], rel=1e-4)


def test_the_stored_uncertainty_is_coherent(studied):
    cohort = ("male", 75, 3, "average")
    rows, values = acceptability(studied, *cohort), information_value(studied, *cohort)
    assert rows.groupby("threshold")["probability"].sum().to_numpy() == pytest.approx(1)
    assert (rows["acceptable"] >= rows["probability"]).all()
    values = values.pivot(index="threshold", columns="group", values="value")
    assert values[ALL_INPUTS].tolist() == rows.loc[rows["on_frontier"], "expected_loss"].tolist()
    assert (values.max(axis=1) == values[ALL_INPUTS]).all()
    assert values[ALL_INPUTS].max() > 0
    assert uncertainty_run(studied)[:3] == (20, 1, (75,))
    assert len(certainty_table(studied)) == 12
    assert not list(studied._folder.glob("checkpoint*"))


def test_without_spread_the_tables_own_advice_is_certain(studied, dutch):
    narrow = {"grid.ages": [75], "grid.intervals": [2, 3, 5]}
    sure = dutch.replace(narrow | {f"uncertainty.{name}": 0 for name in dict(dutch.uncertainty)})
    draws = Draws(sure, 1, None)
    parts = uncertainty_parts(draws, [solved_draw(draws, 0)] * 20)
    for threshold in (0, 2600, 40_000):
        rows = parts["acceptability"].query("threshold == @threshold and probability == 1")
        assert rows["advice"].tolist() == advice_table(studied, threshold)["advice"].tolist()
    assert (parts["information"]["value"] == 0).all()


def test_the_programme_is_the_sum_over_everyone_who_is_alive_when_it_starts(dutch):
    """Each age is solved from where it stands, and weighed by the life table. Tests are at 71 and 73."""
    short = dutch.replace({"programme.first_age": 71, "programme.last_age": 73, "natural_history.risk_variance": 0.1})
    solver = Solver(short, [(sex, "average") for sex in SEXES], 29)
    ages = np.arange(30, 74)
    alive = np.transpose([chance_alive(yearly_hazard(short, sex), ages.astype(float)) for sex in SEXES])
    total = 0
    for age, people in zip(ages.tolist(), alive, strict=True):
        lesions, weights = solver.people_without_findings(age, [1.0])
        screened, untested = (
            solver.solve(lesions, s).whole for s in (StoolProgramme(short.programme, age), Schedule())
        )
        undiagnosed = (1 + 0.1 * lesions_after(solver.lattice, (), age)[1]) ** -10
        total += undiagnosed * people @ mixed(weights, screened - untested)[0]
    total *= 1000 / alive[-3:].sum()
    gains = programme.screening_gains(short, programme.own_programme(short))
    assert gains == pytest.approx(np.array([costs(total), qalys(total)]), rel=2e-3)


def test_the_programmes_findings_say_how_its_tables_were_computed(studied):
    own, findings = programme_frontier(studied).set_index("strategy").loc["55-75 every 2"], programme_findings(studied)
    assert f"EUR {round(own['icer'], -1):,.0f} per QALY. The published figure is 2,593" in findings[1]
    assert "everyone aged 30 or over" in findings[2]
    with pytest.MonkeyPatch.context() as patch:
        earlier = programme_frontier(studied).drop(columns="youngest_age")
        patch.setattr("lookup_tables.programme.programme_frontier", lambda tables: earlier)
        assert "the whole lives of 1,000 people now aged 55-75" in programme_findings(studied)[2]


def test_published_screening_results_stay_away_from_other_inputs(dutch):
    own, compared = dutch.replace({"fit.cost": 10}), [programme.own_programme(dutch)]
    assert programme.programme_rows(own, compared, [np.ones(2)])["published_icer"].isna().all()


def test_half_years_alternate():
    assert programme.Screening(60, 65, 1.5).test_ages() == [(60, 61, 63, 64), (60, 62, 63, 65)]


def test_studied_ages_span_the_grid(dutch):
    assert at_studied_ages(dutch.replace({"grid.ages": list(range(43, 56))}), 5).grid.ages == (43, 48, 53, 55)


def test_each_study_has_a_section(studied):
    analyses, screening, certainty = (section.text() for section in sections(studied))
    assert "Analysis 6b is within one year of the published advice in" in analyses
    assert "2,593" in screening
    assert "In 20 draws (seed 1) at 2,600 per QALY" in certainty


@pytest.mark.parametrize(
    ("options", "message"),
    [({"only": ["psa"]}, "only: 'psa'"), ({"draws": 3}, "draws: 3"), ({"seed": -1}, "seed: -1")],
)
def test_bad_options_are_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        study(tmp_path, **options)
