"""The inputs that describe tests, their harms, cancer care and money."""

from typing import Annotated

from precompute.settings.disease_inputs import Vector
from precompute.settings.rules import MONEY, Group, Rule, money, probability, qaly_loss


class Procedure(Group):
    adenoma_sensitivity: Annotated[Vector, probability("Chance of finding a small, medium or large adenoma", 3)]
    cancer_sensitivity: Annotated[float, probability("Chance of finding a cancer")]
    false_positive: Annotated[float, probability("Negative results at which something harmless is found")]
    cost: Annotated[float, money("Cost of the test when nothing is removed")]
    qaly_loss: Annotated[float, qaly_loss("Burden of the test")]


class Colonoscopy(Procedure):
    cost_with_polypectomy: Annotated[float, money("Cost with a polypectomy or a biopsy")]
    complete: Annotated[float, probability("Exams that reach the caecum; the rest end anywhere along the bowel")]
    index_miss_ratio: Annotated[float, Rule("The index exam's miss rates, over those of later exams", "ratio", 0.1, 1)]


class Sigmoidoscopy(Procedure):
    cost_with_biopsy: Annotated[float, money("Cost when something is found")]
    reach: Annotated[Vector, probability("Exams that reach the far end of the rectum, sigmoid and descending colon", 3)]
    always_found_again: Annotated[bool, Rule("The colonoscopy after it never misses what it saw", "yes or no")] = True


class StoolTest(Procedure):
    late_cancer_sensitivity: Annotated[
        float, probability("Chance of finding a cancer in the stage where it would surface")
    ]


class Complications(Group):
    intercepts: Annotated[Vector, Rule("Of each kind's logistic risk after a polypectomy", "log odds", 0, 50)]
    control_intercepts: Annotated[Vector, Rule("Of the same risk without an exam", "log odds", 0, 50, ("intercepts",))]
    age_slopes: Annotated[Vector, Rule("Rise of both log odds with age", "per year", 0, 0.2, ("intercepts",))]
    costs: Annotated[Vector, Rule("Cost of a complication of each kind", MONEY, 0, 1e9, ("intercepts",))]
    qaly_losses: Annotated[Vector, Rule("Burden of a complication of each kind", "QALY", 0, 1, ("intercepts",))]
    fatal: Annotated[float, Rule("Polypectomies that are fatal", "probability", 0, 0.001)]


class Care(Group):
    initial_costs: Annotated[Vector, money("A year of initial care, by stage", 4)]
    continuing_costs: Annotated[Vector, money("A year of continuing care, by stage", 4)]
    terminal_cancer_costs: Annotated[Vector, money("The last year before a cancer death, by stage", 4)]
    terminal_other_costs: Annotated[Vector, money("The last year before another death, by stage", 4)]
    initial_losses: Annotated[Vector, qaly_loss("A year of initial care, by stage", 4)]
    continuing_losses: Annotated[Vector, qaly_loss("A year of continuing care, by stage", 4)]
    terminal_cancer_losses: Annotated[Vector, qaly_loss("The last year before a cancer death, by stage", 4)]
    terminal_other_losses: Annotated[Vector, qaly_loss("The last year before another death, by stage", 4)]


class Economics(Group):
    currency: Annotated[str, Rule("Currency of every amount", "ISO 4217 code")]
    price_year: Annotated[int, Rule("Year of every price", "year", 1950, 2100)]
    threshold: Annotated[float, money("Willingness to pay for a QALY")]
    discount_rate_costs: Annotated[float, Rule("Discount rate of costs", "per year", 0, 0.2)]
    discount_rate_effects: Annotated[float, Rule("Discount rate of life-years and QALYs", "per year", 0, 0.2)]
    acceptable_margin_days: Annotated[
        float, Rule("An interval this close to the best in net benefit is acceptable", "quality-adjusted days", 0, 30)
    ]
