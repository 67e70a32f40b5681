"""The policy and the belief against the solver, brute force and the simulation; and the comparison."""

import shutil

import numpy as np
import pytest

from lookup_tables import InputError, open_tables
from lookup_tables.later_exams import FOLLOW_UPS, LI_SCHEDULES, PLAYED, STOOL_TESTS
from lookup_tables.policy import policy_of
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.policy import comparison, papers
from precompute.policy.build import add_policy, policy_parts
from precompute.policy.induction import BeliefGrid
from precompute.policy.kernel import amounts_of, belief_arrays
from precompute.policy.simulated_advice import IndexCohort
from precompute.settings import load_setting
from precompute.tables.info import parameters_of
from precompute.validation import later_exams
from precompute.validation.later_beliefs import belief_agreement
from recommend.advice.history.belief import Updater
from recommend.advice.history.plans import Aim, next_step
from recommend.advice.look_up import option
from recommend.committee.blocks import Missing, Table
from recommend.documents.committee_report.chapters import later_claims
from recommend.documents.committee_report.chapters.later_exams import later_exams as chapter
from tests.policy_tables import policy_folder

COHORT = IndexCohort("male", 60, 4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return policy_folder(tmp_path_factory.getbasetemp())


@pytest.fixture(scope="module")
def tables(folder):
    return open_tables(folder=folder)


@pytest.fixture(scope="module")
def parameters(tables):
    return parameters_of(tables.info)


@pytest.fixture(scope="module")
def compared(folder, tmp_path_factory):
    """With one cohort of patients, and fewer ages of screening."""
    copy = shutil.copytree(folder, tmp_path_factory.mktemp("compared") / "tables")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(comparison, "compared_cohorts", lambda tables: [COHORT])
        patch.setattr(papers, "JOSEPH_AGES", (65, 75))
        patch.setattr(papers, "LI_DESIGNS", ((55, 75, 1.0), (60, 75, 1.0), (55, 70, 1.0), (55, 75, 0.45)))
        return comparison.add_comparison(copy, people=12_000, seed=1, workers=1)


def test_transitions_keep_the_chance_of_no_cancer_and_the_mean():
    grid = BeliefGrid(np.linspace(0.001, 1, 5), np.geomspace(0.2, 200, 40))
    means, moved = grid.shapes / grid.rates, grid.transitions(exposure=0.2, adenomas=0.19)
    inner = (means > 1) & (means < 10)
    healthy = (1 + 0.01 / grid.rates) ** -grid.shapes
    assert moved.sum(axis=1) == pytest.approx(healthy)
    assert (moved @ means / healthy)[inner] == pytest.approx((grid.shapes / (grid.rates + 0.01))[inner], rel=1e-3)


def test_the_kernel_follows_the_solver_on_new_histories(tables, parameters):
    errors = later_exams.kernel_accuracy(tables, parameters).figures
    assert errors["exposure"] < 0.005 and errors["load"] < 0.02 and max(errors.values()) < 0.1


def test_the_belief_starts_from_an_index_exam_that_misses_less_than_later_ones():
    lattice = Lattice(load_setting("nl", "4").parameters)
    updater = Updater(belief_arrays(lattice, range(70, 78)))
    for belief, ages in zip(updater.beliefs("male", 72, 2, [(75, 1)]), [(72,), (72, 75)], strict=True):
        assert belief.unseen.amounts == pytest.approx(
            amounts_of(lesions_after(lattice, ages, ages[-1])[0])[0], rel=0.01
        )


def test_induction_matches_brute_force(tables, parameters):
    figures = later_exams.against_brute_force(tables, parameters).figures
    assert figures["every_history_same"] >= 0.9 * figures["cases"] > 10
    assert figures["every_history_regret_days"] < 0.1 and figures["every_history_value_error"] < 0.005
    assert figures["three_loads_regret_days"] < 1 and figures["three_loads_value_error"] < 0.02


def test_the_policy_continues_the_index_advice(tables):
    figures = later_exams.continuity(tables).figures
    assert figures["within_a_year"] > 0.9 and figures["equal"] > 0.5


def test_stored_outcomes_are_those_of_the_tables_where_one_exam_is_left(tables):
    belief = Updater(policy_of(tables).arrays).at_index("male", 75, 5)
    plan = next_step(tables, Aim("male", "average", "usual", 2600), belief)
    _, advice, per_1000 = option(tables, "male", 75, 5, "average", 2600.0)
    assert plan.advice.interval_years == advice.interval_years == 1
    assert plan.per_1000 == pytest.approx(per_1000, rel=0.06, abs=0.01)


def test_the_belief_matches_the_simulation(parameters):
    figures = belief_agreement(parameters, 8_000).figures
    assert figures["histories"] >= 6 and figures["largest_z_complete"] < 3.5 and figures["largest_z_risk"] < 3.5


def test_the_policy_is_never_behind_a_fixed_schedule_or_a_guideline(compared):
    assert later_exams.policy_gains(compared).figures["lowest_z"] > -2.5
    rows = compared.part(PLAYED).set_index("strategy")
    assert rows.loc["One-time", "policy_gain"] > 5 * rows.loc["One-time", "error"] > 0


def test_the_papers_schedules_behave(compared):
    li = later_claims.varied(compared.part(LI_SCHEDULES), "attendance", "colonoscopies")
    assert li.loc["One-time", 0.45] == pytest.approx(0.45 * li.loc["One-time", 1.0], rel=1e-4)
    assert len(li) == 7 and li[1.0].is_monotonic_increasing
    one = compared.part(FOLLOW_UPS).query("age == 65 and follow_ups == 1 and interval_years == 4").set_index("finding")
    assert one.loc[["none", "any", "1-2, none large", "3 or more, none large"], "qalys_gained"].is_monotonic_increasing
    assert set(compared.part(STOOL_TESTS)["strategy"]) == {"Colonoscopy alone", "FIT alone", "Colonoscopy then FIT"}


def test_verdicts_follow_the_numbers(compared):
    rows = compared.part(LI_SCHEDULES)

    def cost_order(costs):
        return next(
            each for each in later_claims.li_claims(rows.assign(net_cost=costs), "EUR") if "Costs rise" in each.finding
        )

    assert cost_order(rows["colonoscopies"]).holds
    falling = cost_order(-rows["colonoscopies"])
    assert not falling.holds and "less than One-time" in falling.evidence


def test_the_chapter_judges_both_papers_or_says_what_is_missing(compared, tables):
    verdicts = [each.frame for each in chapter(compared, 2600) if isinstance(each, Table) and "Here" in each.frame]
    assert [len(frame) for frame in verdicts] == [8, 8]
    assert (
        verdicts[1].set_index("Finding").loc["The gain of a follow-up hardly depends on what was found", "Here"]
        == "Does not hold"
    )
    assert [type(each) for each in chapter(tables, 2600)] == [Missing]


def test_what_cannot_be_solved_is_refused(folder, parameters):
    with pytest.raises(InputError, match="threshold: 0, 2600 cannot be solved"):
        add_policy(folder, thresholds=[0])
    with pytest.raises(InputError, match=r"attendance: 0\.8"):
        policy_parts(parameters.replace({"surveillance.attendance": 0.8}), [2600])
