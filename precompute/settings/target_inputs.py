"""The inputs that tell `calibrate` what to fit to."""

from typing import Annotated

from precompute.settings.disease_inputs import Matrix, Vector
from precompute.settings.rules import Group, Rule, shares


class Targets(Group):
    dwell_years: Annotated[float, Rule("Mean time from adenoma to cancer, among people diagnosed", "years", 3, 35)]
    preclinical_years: Annotated[float, Rule("Mean time from cancer to diagnosis, among the same", "years", 1, 12)]
    years_to_symptoms: Annotated[
        float, Rule("Mean time from cancer to symptoms if nobody died first; 0 for no target", "years", 0, 20)
    ]
    stage_shares: Annotated[Vector, shares("Stage at diagnosis without screening", 4)]
    ten_year_risks: Annotated[
        Matrix,
        Rule("Rows of age and the average adenoma patient's ten-year cancer risk; may be empty", "percent", 0, 90),
    ] = ()
    surveillance_effects: Annotated[
        Matrix,
        Rule(
            "Effect of 3-yearly colonoscopy to 80 per 1,000 women of 60, discounted. A row for each score: cancers "
            "and deaths prevented, life-years and care QALYs gained, care costs saved, complication costs. Optional",
            "as published",
            0,
            1e9,
            (6, 6),
        ),
    ] = ()


class TargetFiles(Group):
    life_table: Annotated[str, Rule("Yearly chance of death by sex and age", "file")]
    life_table_rows: Annotated[str, Rule("Which of its rows to use, as column=value pairs", "filter")]
    incidence: Annotated[str, Rule("Cancer cases and person-years by age and site, before screening", "file")]
    incidence_rows: Annotated[str, Rule("Which of its rows to use", "filter")]
    survival: Annotated[str, Rule("Cancer survival by stage, age and years since diagnosis", "file")]
    survival_rows: Annotated[str, Rule("Which of its rows to use", "filter")]
    survival_by_site: Annotated[str, Rule("Five-year survival by site, stage and age", "file")]
    survival_by_site_rows: Annotated[str, Rule("Which of its rows to use", "filter")]
    stage_by_site: Annotated[str, Rule("Cases by site and stage, before screening", "file")]
    stage_by_site_rows: Annotated[str, Rule("Which of its rows to use", "filter")]
    adenoma_counts: Annotated[str, Rule("Share of people by age and number of adenomas", "file")]
    adenoma_counts_rows: Annotated[str, Rule("Which of its rows to use", "filter")]
    adenoma_sizes: Annotated[str, Rule("Share of adenomas by size, in people of about 60", "file")]
    adenoma_sizes_rows: Annotated[str, Rule("Which of its rows to use", "filter")]
    comorbidity: Annotated[str, Rule("Hazard of death by sex, comorbidity, age at classification and age", "file")]
    comorbidity_reference: Annotated[str, Rule("Life tables of the population that it was measured in", "file")]
    comorbidity_reference_rows: Annotated[str, Rule("Which of its rows to use", "filter")]
    comorbidity_year: Annotated[int, Rule("Year to which those life tables are interpolated", "year", 1950, 2100)]
    studies: Annotated[
        str, Rule("Published studies, whose rows in the set fit the cohort model is fitted to", "file")
    ] = ""
    study_countries: Annotated[str, Rule("Cancer cases and person-years in the countries of those studies", "file")] = (
        ""
    )
