"""`nextscope screen` and `table --screening`, checked against the stored rows of the shipped tables."""

import csv
import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lookup_tables import frontier
from lookup_tables.schema import COMORBIDITIES, SEXES
from lookup_tables.screening import RACES
from recommend.explain import screening
from recommend.screening.decision import decide
from recommend.screening.person import EXCLUSION_LABELS, Person

WOMAN = "screen --age 74 --sex female --comorbidity none"


@pytest.fixture(scope="module")
def women(american):
    rows = american.part("screening").query("race == 'all' and sex == 'female' and comorbidity == 'none'")
    return rows[rows["test"] == "colonoscopy"].set_index(["history", "relative_risk", "age"]).sort_index()


def test_a_grid_point_is_its_stored_row(run, women):
    code, out, _ = run(f"{WOMAN} --last-negative 10 --json")
    result, rows = json.loads(out), women.loc["negative_10y", 1.0]
    assert (code, result["setting"], result["currency"], result["interpolated"]) == (0, "us", "USD", [])
    assert result["per_1000"]["qalys_gained"] == pytest.approx(rows["qalys_gained"][74], abs=0.006)
    stop_age = rows.query("net_cost <= 100000 * qalys_gained").index.max()
    assert result["advice"] == {"kind": "worthwhile", "test": "colonoscopy", "stop_age": stop_age}


def test_a_value_between_grid_points_is_interpolated_and_says_so(run, women):
    result = json.loads(run(f"{WOMAN} --last-negative 12 --relative-risk 1,1 --json")[1])
    corners = [[women["qalys_gained"][f"negative_{y}y", risk, 74] for risk in (1, 1.2)] for y in (10, 15)]
    assert result["per_1000"]["qalys_gained"] == pytest.approx(np.mean(corners, axis=1) @ [0.6, 0.4], abs=0.006)
    assert result["interpolated"] == ["last_negative", "relative_risk"]
    assert "colonoscopy 10 and 15, not 12" in " ".join(run(f"{WOMAN} --last-negative 12")[2].split())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--age 65 --sex f --last-negative 10", "age: 65 is outside the screening tables. Accepted: 66 to 90"),
        ("--age 91 --sex f --last-negative never", "66 to 90"),
        ("--age nan --sex f --last-negative 10", "age: 'nan'"),
        ("--age 70 --sex f --last-negative 3", "5 to 20 years, or never"),
        ("--age 70 --sex f --last-negative 25", "5 to 20 years, or never"),
        ("--age 70 --sex f --last-negative -10", "last_negative: '-10'"),
        ("--age 70 --sex f", "last_negative is missing"),
        ("--age 70 --sex f --last-negative 10 --relative-risk 9", "0.3 to 6.5"),
        ("--age 70 --sex f --last-negative 10 --relative-risk 2 --relatives 1", "not both"),
        ("--age 70 --sex f --last-negative 10 --race asian", "all, white, black"),
        ("--age 70 --sex f --last-negative 10 --smoking-years 20", "for a female"),
        ("--age 70 --sex m --last-negative 10 --smoking-years 0 --cigarettes 5", "has smoked"),
        ("--age 70 --sex m --last-negative 10 --bmi 2", "10 to 100"),
        ("--age 70 --sex m --last-negative 10 --comorbidity none --condition copd", "'severe'"),
        ("--age 70 --sex m --last-negative 10 --setting nl", "hold no screening results"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, words):
    code, out, error = run(f"screen {arguments}")
    assert (code, out) == (2, "")
    assert words in " ".join(error.split())


def test_someone_who_has_had_an_adenoma_is_sent_to_surveillance(run):
    result = json.loads(run("screen --age 60 --sex male --adenoma --json")[1])
    assert (result["advice"]["kind"], result["per_1000"]) == ("outside_model", None)
    assert "nextscope recommend" in result["rationale"][0]


@pytest.mark.parametrize("name", EXCLUSION_LABELS)
def test_every_exclusion_has_a_next_step(american, name):
    decision = decide(Person(70, "male", "none", 10, exclusions=(name,)), american)
    assert decision.kind == "outside_model"
    assert screening.until_when(decision)


def test_harm_is_said_plainly_whatever_the_threshold(run):
    out = run("screen --age 88 --sex female --comorbidity severe --last-negative 10 --threshold 10000000")[1]
    assert out.startswith("Another colonoscopy does more harm than good\n")
    assert "The United States" in out


@pytest.mark.parametrize(("years", "risk", "warned"), [(5, 6.5, True), (10, 1, False), (None, 6.5, False)])
def test_a_negative_exam_at_high_risk_may_have_stopped_short_and_the_answer_says_so(american, years, risk, warned):
    decision = decide(Person(86, "male", "none", years, relative_risk=risk), american)
    assert any("stopped short" in line for line in screening.warnings(decision)) == warned


def test_someone_screened_lately_is_told_when_it_becomes_worthwhile(american):
    decision = decide(Person(72, "female", "none", 5), american)
    wait = decision.worthwhile_after_years
    assert decision.test is None
    later = [decide(Person(72 + n, "female", "none", 5 + n), american) for n in (wait - 1, wait)]
    assert [each.test for each in later] == [None, "colonoscopy"]


@given(
    st.builds(
        Person,
        age=st.integers(66, 90),
        sex=st.sampled_from(SEXES),
        comorbidity=st.sampled_from(COMORBIDITIES),
        last_negative=st.none() | st.floats(5, 20),
        race=st.sampled_from(RACES),
        relative_risk=st.floats(0.3, 6.5),
    ),
    st.sampled_from([1, 25_000, 100_000, 1e6]),
)
def test_the_advice_is_the_frontiers_choice_and_its_words_agree(american, person, threshold):
    decision = decide(person, american, threshold)
    gaining = {test: each.outcomes for test, each in decision.options.items() if each.outcomes.qalys_gained > 0}
    ranked = frontier([0, *(o.net_cost for o in gaining.values())], [0, *(o.qalys_gained for o in gaining.values())])
    chosen = [index for index in ranked.efficient if not ranked.icer[index] > threshold][-1]
    assert decision.test == [None, *gaining][chosen]
    result = json.loads(json.dumps(screening.as_dict(decision), allow_nan=False))
    assert ("more harm than good" in result["headline"]) == (not gaining)
    assert decision.test is None or person.age <= decision.stop_age


def test_the_table_has_the_published_spelling_and_follows_the_threshold(run):
    def stop_ages(arguments):
        rows = list(csv.reader(io.StringIO(run(f"table --setting us --screening {arguments}")[1])))
        assert rows[0] == ["race", "sex", "history", "comorbidity", "relative_risk", "stop_age"]
        return {",".join(row[:5]): row[5] for row in rows[1:]}

    usual, lower = stop_ages(""), stop_ages("--threshold 50000")
    cell = "white,female,negative_10y,none,1.0"
    advice = json.loads(run(f"{WOMAN} --last-negative 10 --race white --json")[1])["advice"]
    assert int(lower[cell]) < int(usual[cell]) == advice["stop_age"]
    assert usual["black,female,negative_5y,severe,0.4"] == "<66"
    assert "black,male,unscreened,moderate,5.3" in usual


def test_surveillance_advice_is_american(run):
    result = json.loads(run("recommend --setting us --age 60 --sex male --polyp 12mm/tubular/sigmoid --json")[1])
    assert (result["currency"], result["threshold"], next(iter(result["guidelines"]))) == ("USD", 100_000, "usmstf2020")
    assert "EUR" not in json.dumps(result)
