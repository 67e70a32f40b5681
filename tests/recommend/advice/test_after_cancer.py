"""The advice after cancer from the shipped tables, in Python, the command and lists."""

import json
from datetime import date
from itertools import product

import numpy as np
import pytest

from lookup_tables import InputError, open_tables
from lookup_tables.after_cancer.choice import best_schedule
from lookup_tables.after_cancer.parts import Schedules
from lookup_tables.schema import COMORBIDITIES
from recommend import CancerPatient, Patient, after_cancer, recommend
from recommend.batch import advise_list
from recommend.cli import main
from recommend.documents.committee_report.chapters.inputs import inputs
from recommend.rules.guidelines.after_cancer import GUIDELINES_AFTER_CANCER
from tests.own_settings import run_command

USUAL = {"age": 66, "sex": "male", "stage": "II", "site": "sigmoid"}
TODAY = date(2026, 6, 1)
WORST = "25mm/villous/ascending/hgd"


def advised(setting="nl-2026", threshold=None, **given):
    return after_cancer(CancerPatient(**USUAL | given, today=TODAY), open_tables(setting), threshold)


def test_the_command_answers_without_a_setting_and_says_which(capsys):
    flags = [word for name, value in USUAL.items() for word in (f"--{name}", value)]
    status, out, errors = run_command(main, capsys, "after-cancer", *flags, "--json")
    result = json.loads(out)
    assert not status and result == advised().to_dict() and "nl-2026" in errors
    assert result["advice"]["exam_years"][0] == result["advice"]["interval_years"] == 1
    assert result["advice"]["last_exam_age"] == 66 + result["advice"]["exam_years"][-1]
    assert 1 < result["cancer_risk_10_years"]["percent"] < 8
    _, out, errors = run_command(main, capsys, "after-cancer", *flags)
    assert out.startswith(result["headline"]) and "colonoscopy alone" in errors and "anastomosis" in errors


@pytest.mark.parametrize("setting", ["nl-2026", "uk-2026", "us-2026"])
def test_a_higher_stage_or_more_comorbidity_never_adds_exams(setting):
    random = np.random.default_rng(1)
    histories = [{}, {"exams": "1=none"}, {"exams": f"1={WORST}"}, {"years_since_surgery": 2}, {"objective": "qalys"}]
    for history in histories * 2:
        given = history | {"age": int(random.integers(45, 91)), "site": str(random.choice(["rectum", "cecum"]))}
        cells = product(("I", "II", "III"), COMORBIDITIES)
        exams = [len(advised(setting, **given, stage=s, comorbidity=c).advice.exam_years) for s, c in cells]
        assert all(np.diff(np.reshape(exams, (3, 4)), axis=axis).max() <= 0 for axis in (0, 1)), given


def test_the_choice_keeps_the_first_exam_and_the_order():
    years = [(), (1,), (3,), (1, 4)]
    gains = np.zeros((2, 1, 4, 6))
    gains[..., 2], gains[..., 5] = [[[0, 1, 3, 2]], [[0, -1, 3, 9]]], [0, 50, 10, 90]
    schedules = Schedules(years, gains)
    assert years[best_schedule(schedules, 0, 0, 10)] == (3,)
    assert years[best_schedule(schedules, 0, 0, 10, first_year=1)] == (1,)  # though it costs more than it is worth
    assert years[best_schedule(schedules, 1, 0, None)] == (3,)  # no more exams than in the lower stage
    assert years[best_schedule(schedules, 1, 0, 10, first_year=1)] == ()  # it would lose health


def test_findings_time_and_aim_move_the_advice_the_right_way():
    clean, worst = (advised(age=60, exams=f"1={found}") for found in ("none", WORST))
    assert clean.cancer_risk.percent < advised(age=60).cancer_risk.percent < worst.cancer_risk.percent
    assert worst.advice.interval_years < clean.advice.interval_years
    assert "asks for an earlier exam" in clean.warnings[0]
    assert advised(years_since_surgery=2).headline.startswith("Next colonoscopy now")
    assert advised(objective="qalys").per_1000.qalys_gained > advised().per_1000.qalys_gained
    assert advised(age=89, stage="III", comorbidity="severe").advice.kind == "no_surveillance"
    larger = advised(site="ascending", operation="extended right hemicolectomy")
    assert larger.cancer_risk.percent < advised(site="ascending").cancer_risk.percent


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"stage": 4}, "stage_iv"),
        ({"hereditary_syndrome": "yes"}, "hereditary_syndrome"),
        ({"inflammatory_bowel_disease": True}, "inflammatory_bowel_disease"),
        ({"recurrence": True}, "recurrence"),
        ({"operation": "polypectomy"}, "local_excision"),
        ({"operation": "subtotal colectomy"}, "total_colectomy"),
        ({"cleared": "no"}, "not_cleared"),
        ({"exams": "0+incomplete_exam=none"}, "not_cleared"),
        ({"exams": "1+poor_preparation=none"}, "poor_preparation"),
        ({"exams": "1=20mm/cancer/ascending"}, "cancer"),
        ({"exams": "1=12 of 4mm/tubular/sigmoid"}, "many_adenomas"),
        ({"exams": f"1=6 of {WORST}"}, "risk_above_references"),
        ({"age": 43, "years_since_surgery": 5}, "operated_young"),
        ({"age": 93}, "too_old"),
        ({"setting": "nl"}, "no_cancer_tables"),
    ],
)
def test_outside_the_model_there_is_a_next_step_and_no_figure(given, reason):
    result = advised(**given).to_dict()
    assert [each["id"] for each in result["exclusions"]] == [reason]
    assert result["advice"]["kind"] == "outside_model" and "next step" in result["rationale"][0]
    assert result["per_1000"] is result["cancer_risk_10_years"] is None and len(result["guidelines"]) == 4


@pytest.mark.parametrize(("given", "said"), [({}, True), ({"setting": "nl"}, True), ({"stage": "IV"}, False)])
def test_a_cleared_colon_is_said_to_be_assumed_only_where_some_schedule_rests_on_it(given, said):
    assert any("assumes that it was" in warning for warning in advised(**given).warnings) == said


def test_an_unknown_finding_is_never_guessed():
    result = advised(age=60, exams="1=unknown/unknown/sigmoid")
    assert result.advice.kind == "undetermined" and len(result.rationale) == 2 and result.cancer_risk is None


def test_dates_and_spellings_give_the_same_advice():
    dated = advised(stage="stage 2b", surgery_date="2025-05-01", exams=["2025-04-10=none", "2026-05-20=none"])
    assert dated.advice == advised(years_since_surgery="13 months", exams="0=none|1=none").advice
    assert dated.due_date == date(2025 + dated.advice.exam_years[0], 5, 1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"stage": None}, "stage is missing"),
        ({"stage": "0"}, "Stage 0"),
        ({"site": None}, "site is missing"),
        ({"site": "left"}, "site"),
        ({"operation": "right hemicolectomy"}, "fits the site"),
        ({"operation": "colectomy"}, "operation"),
        ({"exams": "65=none"}, "not an age"),
        ({"exams": "4=none|1=none"}, "not later"),
        ({"exams": "4=none", "years_since_surgery": 2}, "have taken place"),
        ({"exams": "2025-01-05=none"}, "surgery_date"),
        ({"exams": "1="}, "YEARS=POLYPS"),
        ({"years_since_surgery": -1}, "years_since_surgery"),
        ({"surgery_date": date(2027, 1, 1)}, "taken place"),
        ({"surgery_date": "2025-01-01", "years_since_surgery": 1}, "only one"),
        ({"cleared": "yes", "exams": "0+incomplete_exam=none"}, "cleared"),
    ],
)
def test_bad_input_is_refused_by_name(given, message):
    with pytest.raises(InputError, match=message):
        advised(**given)


def test_recommend_keeps_its_answer_and_points_here():
    result = recommend(Patient(age=60, sex="f", score=2, earlier_cancer=True), open_tables("nl"))
    assert result.advice.kind == "outside_model" and "after-cancer" in result.exclusions[0].next_step


def rows_of(text):
    header, *rows = advise_list(text.encode(), open_tables("nl-2026"), today=TODAY).table()
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_list_may_hold_both_kinds_of_patient():
    rows = rows_of(
        "id,age,sex,polyps,Stage,Cancer site,Date of surgery,exams_since_surgery,recurrence,notes\n"
        "1,66,m,,II,sigmoid,25/03/2025,1=none,no,adenocarcinoma\n"
        "2,60,f,12mm/villous/ascending,,,,,no,\n"
        "3,66,m,none,II,sigmoid,25/03/2025,,,\n"
        "4,66,m,,II,sigmoid,25/03/2025,,,Lynch syndrome\n"
        "5,66,m,,II,sigmoid,,,,\n"
        "6,66,m,,II,sigmoid,25/03/2025,,yes,\n"
    )
    alone = advised(surgery_date="2025-03-25", exams="1=none")
    assert (rows[0]["summary"], rows[0]["due_date"]) == (alone.headline, alone.due_date)
    assert rows[1]["risk_group"] and rows[5]["advice"] == "outside_model"
    for row, words in zip(rows[2:5], ("exams_since_surgery", "hereditary", "years_since_surgery"), strict=True):
        assert words in row["problem"] and row["advice"] is None


def test_a_list_of_cancers_needs_no_polyps_and_other_lists_leave_a_stage_unread():
    (row,) = rows_of("birth_date,sex,cancer_stage,operation,years_since_surgery\n1960-01-31,m,2,sigmoidectomy,0\n")
    assert row["summary"] == advised().headline
    (row,) = rows_of("age,sex,polyps,stage\n60,f,4mm/tubular/sigmoid,2\n")
    assert row["columns_not_read"] == "stage"


def test_the_report_lists_the_inputs_with_their_sources():
    _, table, _, sources = inputs(open_tables("nl-2026"), 20000)
    number = table.frame.set_index("Input").loc["after_cancer.overlooked_share", "Source"]
    assert "Mulder" in sources.frame.set_index("No.").loc[number, "Source"]


def test_a_guideline_without_rules_after_cancer_says_so(monkeypatch):
    usual = advised(cleared="yes").to_dict()
    monkeypatch.delitem(GUIDELINES_AFTER_CANCER, "nl_current")
    answer = advised(cleared="yes").to_dict()
    assert answer["guidelines"]["nl_current"]["kind"] == "not_covered"
    assert answer["advice"] == usual["advice"]
