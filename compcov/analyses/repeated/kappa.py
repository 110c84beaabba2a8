"""AGREE on labels: kappa in words, and the tables of agreement."""

from math import isnan

from compcov.analyses.common.method_error import CLINICAL_JUDGEMENT, kappa_in_words
from compcov.analyses.common.tables import PREVIEW, matrix, table
from compcov.analyses.measures import phrases
from compcov.names import count
from compcov.render.document import Table, Text
from compcov.stats import needs
from compcov.stats.repeated.agreement import Agreement
from compcov.stats.repeated.kappa import CategoryAgreement

_GRADES = {0.2: "poor", 0.4: "fair", 0.6: "moderate", 0.8: "good", 1: "very good"}  # Altman 1991


def _estimated(result: Agreement) -> list[CategoryAgreement]:
    return [one for one in result.categories if not isnan(one.kappa.value)]


def _whose(result: Agreement) -> str:
    return "Cohen's" if len(needs.occasions(result.data).names) == 2 else "Fleiss's"


def _grade(kappa: float) -> str:
    if kappa <= 0:
        return "no better than chance"
    return next(word for most, word in _GRADES.items() if round(kappa, 2) <= most)


def _alike(result: Agreement, rated: CategoryAgreement) -> str:
    first, second, *others = needs.occasions(result.data).names
    if others:
        return f"Two ratings of one subject gave the same label {rated.observed:.0%} of the time"
    return (
        f"'{second}' gave the same label as '{first}' to {round(rated.observed * rated.n):,} of "
        f"{count(rated.n, 'subject')} ({rated.observed:.0%})"
    )


def verdicts(result: Agreement) -> list[Text]:
    """Ordered labels are judged by their weighted kappa."""
    sentences = [
        f"Agreement on {one.name} is {_grade((one.weighted_kappa or one.kappa).value)}: "
        f"{kappa_in_words(one, result.alpha)}. {_alike(result, one)}."
        for one in _estimated(result)
    ]
    if sentences:
        sentences[-1] += f" {CLINICAL_JUDGEMENT}"
    return [Text(words, "verdict") for words in sentences]


def findings(result: Agreement) -> list[str]:
    """The sentences of a paper's results."""
    return [
        f"For {one.name}, agreement was {_grade((one.weighted_kappa or one.kappa).value)}: "
        f"{kappa_in_words(one, result.alpha)}. {_alike(result, one)}."
        for one in _estimated(result)
    ]


def sentence(result: Agreement) -> str:
    """The account of the agreement on labels that a paper's methods section needs."""
    rated = _estimated(result)
    if not rated:
        return ""
    weights = ", with quadratic weights for ordered labels" * any(x.weighted_kappa for x in rated)
    each = " ".join(
        f"For {one.name}, on {count(one.n, 'subject')}: {kappa_in_words(one, result.alpha)}."
        for one in rated
    )
    return f"Agreement on labels was assessed by {_whose(result)} kappa{weights}. {each}"


def tables(result: Agreement) -> list[Table]:
    if not result.categories:
        return []
    rows = [
        (
            one.name,
            one.n,
            *vars(one.kappa).values(),
            *(vars(one.weighted_kappa).values() if one.weighted_kappa else [None] * 3),
            one.observed,
        )
        for one in result.categories
    ]
    header = ["outcome:t", "n:w", "kappa:u", "from:u", "to:u", "weighted:u", "from:u", "to:u"]
    header.append("same label:%")
    title = f"{_whose(result)} kappa, with {phrases.confidence(result.alpha)} intervals"
    counted = [_counts(result, one) for one in result.categories if one.n]
    return [table(title, header, rows, alpha=result.alpha), *counted]


def _counts(result: Agreement, rated: CategoryAgreement) -> Table:
    first, second, *others = needs.occasions(result.data).names
    sides = f"'{first}' down, '{second}' across"
    if others:
        sides = "every pair of raters, the earlier one down"
    title = f"Table of agreement on {rated.name}: {sides}"
    short = len(rated.labels) <= PREVIEW
    return matrix(title, rated.labels, rated.labels, rated.counts, "whole", on_screen=short)
