"""A small seeded version of `validate --engines`."""

import pytest

from precompute.validation import engines


def test_the_engines_agree_over_the_grid(dutch):
    section = engines.engine_agreement(dutch, 50_000)
    assert section.figures["engine_figures"] > 350
    assert section.figures["engine_disagreements"] == section.figures["engine_change_disagreements"] == 0, (
        section.text()
    )
    assert section.table["cohort"].nunique() >= 12


@pytest.fixture
def case(dutch):
    whole = engines.cases(dutch)[7]
    return whole._replace(strategies={name: whole.strategies[name] for name in ("none", "3-yearly", "FIT")})


def test_they_agree_on_another_dwell_time_and_two_discount_rates(dutch, case):
    changes = {"natural_history.dwell_shape": 3, "natural_history.dwell_scale_years": 40}
    other = dutch.replace(changes | {"economics.discount_rate_effects": 0})
    assert engines.compared(other, 100_000, case)["allowance"].max() <= 1


def test_they_agree_where_the_index_exam_misses_less_than_later_ones(dutch, case):
    other = dutch.replace({"colonoscopy.adenoma_sensitivity": [0.3, 0.4, 0.5], "colonoscopy.index_miss_ratio": 0.2})
    assert engines.compared(other, 100_000, case)["allowance"].max() <= 1


def test_a_fault_in_one_engine_is_noticed(dutch, case, monkeypatch):
    solved, faulty = engines.solved_outcomes, dutch.replace({"survival.hazard_level": 1.5})
    monkeypatch.setattr(engines, "solved_outcomes", lambda _, *arguments: solved(faulty, *arguments))
    rows = engines.compared(dutch, 100_000, case)
    assert "deaths" in set(rows.loc[rows["allowance"] > 1, "measure"])
