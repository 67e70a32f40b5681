"""The inputs that describe people and their disease.

Axes: stages run I to IV; sizes are small, medium, large; sites are rectum, left colon, right colon; segments are
rectum, sigmoid, descending colon, proximal colon.
"""

from typing import Annotated

from precompute.settings.rules import Group, Rule, knots, probability, shares

Vector = tuple[float, ...]
Matrix = tuple[Vector, ...]


class NaturalHistory(Group):
    risk_variance: Annotated[float, Rule("Variance of the gamma risk index, whose mean is 1", "ratio", 0.1, 10)]
    onset_ages: Annotated[Vector, knots("Ages at which the onset rate is given; its logarithm is linear between")]
    onset_rates: Annotated[Vector, Rule("New adenomas at a risk index of 1", "per year", 1e-6, 1, ("onset_ages",))]
    progression_ages: Annotated[
        Vector, knots("Ages at which the progressive share is given; its logit is linear between")
    ]
    progressive_shares: Annotated[
        Vector, Rule("Chance that a new adenoma is progressive", "probability", 1e-6, 0.9999, ("progression_ages",))
    ]
    dwell_scale_years: Annotated[
        float, Rule("Mean of the exponential time from onset to cancer; not the observed dwell time", "years", 2, 1000)
    ]
    share_via_large: Annotated[float, probability("Adenomas that grow large; the rest end at medium size")]
    small_time_via_medium: Annotated[
        float, Rule("Share of the dwell time spent small, on the route that ends at medium", "share", 0.01, 0.99)
    ]
    small_time_via_large: Annotated[
        float, Rule("Share of the dwell time spent small, on the route that ends at large", "share", 0.01, 0.99)
    ]
    medium_time_via_large: Annotated[
        float, Rule("Share of the time left after that which is spent at medium size", "share", 0.01, 0.99)
    ]
    stage_scale_years: Annotated[Vector, Rule("Mean time in each preclinical stage", "years", 0.1, 20, (4,))]
    surfacing_stage_shares: Annotated[
        Matrix, Rule("Stage at whose end symptoms would come, by site", "share", 1e-4, 1, (3, 4), sums_to=1)
    ]
    dwell_shape: Annotated[
        float, Rule("Weibull shape of the time from onset to cancer; at 1 it is exponential", "ratio", 1, 4)
    ] = 1.0


class Bowel(Group):
    rectal_share: Annotated[float, Rule("Share in the rectum of the lesions that arise at 60", "share", 0.01, 0.99)]
    rectal_trend: Annotated[float, Rule("Change in the log odds of the rectum with age at onset", "per decade", -1, 1)]
    right_share_of_colon: Annotated[float, probability("Colon lesions that lie at or beyond the splenic flexure")]
    right_trend: Annotated[
        float, Rule("Change in the log odds of that share with age at onset, from 60", "per decade", -1, 1)
    ]
    sigmoid_share_of_left: Annotated[float, probability("Left colon lesions that lie in the sigmoid")]
    segment_lengths: Annotated[Vector, shares("Length of each segment, from the anus inward", 4)]


class Survival(Group):
    five_year: Annotated[
        Vector, Rule("Five-year cancer survival by stage, at the reference age", "probability", 0.001, 0.999, (4,))
    ]
    reference_age: Annotated[float, Rule("Age at diagnosis that five_year describes", "years of age", 40, 90)]
    hazard_level: Annotated[float, Rule("Multiplier on the hazard of cancer death at every stage", "ratio", 0.1, 5)]
    shapes: Annotated[Vector, Rule("Weibull shape of the hazard's course, by stage", "ratio", 0.3, 4, (4,))]
    scales_years: Annotated[Vector, Rule("Weibull scale of the hazard's course, by stage", "years", 0.2, 30, (4,))]
    ages: Annotated[Vector, knots("Ages at diagnosis at which the hazard ratio is given")]
    age_hazard_ratios: Annotated[Matrix, Rule("Hazard ratio by stage and age", "ratio", 0.05, 20, (4, "ages"))]
    rectal_hazard_ratios: Annotated[Vector, Rule("Hazard of rectal against colon cancer", "ratio", 0.2, 5, (4,))]


class Mortality(Group):
    ages: Annotated[Vector, knots("Ages at which the hazard is given; its logarithm is linear between")]
    female: Annotated[Vector, Rule("Hazard of death from other causes, women", "per year", 1e-6, 3, ("ages",))]
    male: Annotated[Vector, Rule("Hazard of death from other causes, men", "per year", 1e-6, 3, ("ages",))]
    age_shift_years: Annotated[float, Rule("Everyone has the mortality of people this much older", "years", -15, 15)]


class Comorbidity(Group):
    ages: Annotated[Vector, knots("Ages at which the ratios are given; they are held level outside them")]
    female: Annotated[Matrix, Rule("Hazard ratio of none, moderate, severe; women", "ratio", 0.1, 20, (3, "ages"))]
    male: Annotated[Matrix, Rule("Hazard ratio of none, moderate, severe; men", "ratio", 0.1, 20, (3, "ages"))]
    carried_over: Annotated[bool, Rule("The ratios were measured in another country", "yes or no")]


class Risk(Group):
    odds_ratio_per_point: Annotated[float, Rule("Odds of advanced recurrence per point of the score", "ratio", 1, 5)]
    mean_score: Annotated[float, Rule("Score of the average adenoma patient", "points", 0, 5)]
    average_recurrence: Annotated[float, probability("Risk of advanced recurrence in the average adenoma patient")]
    female: Annotated[float, Rule("Relative risk of women", "ratio", 0.1, 5)]
    male: Annotated[float, Rule("Relative risk of men", "ratio", 0.1, 5)]
    multiplier: Annotated[float, Rule("Multiplier on every relative risk", "ratio", 0.1, 5)]
    intensity_exponent: Annotated[
        float, Rule("Lesion intensity is the score's relative risk of recurrence to this power", "ratio", 0.5, 2)
    ]
    count_ages: Annotated[Vector, knots("Ages at which adenoma counts are given; they are held level outside them")]
    count_percentages: Annotated[
        Matrix,
        Rule("Patients with 1, 2, 3, 4 and 5 or more adenomas", "percent", 0, 100, ("count_ages", 5), sums_to=100),
    ]
    patients_by_score: Annotated[Vector, Rule("The study's patients with scores 0 to 5", "people", 0, 1e9, (6,))]
