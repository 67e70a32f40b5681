"""Reading the frontier of stool test screening, from which the thesis takes its threshold."""

import pandas as pd

from lookup_tables.efficiency import EFFICIENT
from lookup_tables.reader import Tables

PROGRAMME = "programme"


def has_programme(tables: Tables) -> bool:
    return tables.has(PROGRAMME)


def programme_frontier(tables: Tables) -> pd.DataFrame:
    """A row for each screening strategy, by rising cost. Outcomes are per 1,000 people of the programme's ages."""
    return tables.part(PROGRAMME)


def programme_findings(tables: Tables) -> list[str]:
    """Our ICER for the programme, beside the published one if there is one, and how it was computed."""
    rows, info = programme_frontier(tables), tables.info
    own = rows[rows["is_programme"]].iloc[0]

    def per_qaly(ratio: float) -> str:
        return f"{info.currency} {float(f'{ratio:.3g}'):,.0f} per QALY"

    if own["status"] != EFFICIENT:
        standing = f"is {own['status'].replace('_', ' ')}, so it has no ICER on our frontier"
        if len(steps := rows.dropna(subset="icer")):
            nearest = steps.iloc[int((steps["net_cost"] - own["net_cost"]).abs().argmin())]
            standing += (
                f"; the efficient strategy nearest in cost, {nearest['strategy']}, has {per_qaly(nearest['icer'])}"
            )
    elif pd.isna(own["icer"]):
        standing = "is the cheapest strategy on our frontier, so it has no ICER"
    else:
        standing = f"is on our frontier, at {per_qaly(own['icer'])} against {own['comparator']}"
    findings = [f"The programme (ages {own['strategy']} years) {standing}."]
    if pd.notna(own["published_icer"]):
        theirs = rows.dropna(subset="published_net_cost").sort_values("published_net_cost")
        before = theirs[theirs["published_net_cost"] < own["published_net_cost"]].iloc[-1]
        ratio = (own["net_cost"] - before["net_cost"]) / (own["qalys_gained"] - before["qalys_gained"])
        findings.append(
            f"Against {before['strategy']}, the comparator of van Hees (2016), ours is {per_qaly(ratio)}. "
            f"The published figure is {own['published_icer']:,.0f}, which the thesis rounds to its threshold of "
            f"{round(own['published_icer'], -2):,.0f}. Nothing was fitted to it, but the published frontier was in "
            "view when we chose whose lives count."
        )
    people = f"1,000 people now aged {own['first_age']}-{own['last_age']}"
    design = f"Outcomes are for the whole lives of {people}, discounted to now."
    if "youngest_age" in rows:
        design = (
            f"Screening starts now, in people who were never screened. Outcomes are for everyone aged "
            f"{own['youngest_age']} or over, for the rest of their lives, and are given per {people}."
        )
    return [
        *findings,
        f"{design} Tests fall at whole ages, so an interval of 1.5 years alternates 1 and 2 years.",
    ]
