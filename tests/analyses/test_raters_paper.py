"""What is said of raters and methods, on the screen and in the main part of the report."""

import docx
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import compcov
from tests.analyses.test_paper import describes, draw, line, main_part, plain, shows

SUBJECTS = np.linspace(70, 100, 20).round(1)
SWING = np.tile([-1.0, 1.0], 10)  # its SD is 1.026, and 1.96 of them are 2.011
# SNA has the widest limits and the lowest correlation. IMPA has a bias.
METHODS = {
    "SNA_Manual": SUBJECTS,
    "SNA_Auto": SUBJECTS + 4 * SWING,
    "FMA_Manual": SUBJECTS,
    "FMA_Auto": SUBJECTS + SWING / 2,
    "Wits_Manual": SUBJECTS,
    "Wits_Auto": SUBJECTS + 3 * SWING,
    "IMPA_Manual": SUBJECTS,
    "IMPA_Auto": SUBJECTS - 3 + SWING,
}


@pytest.fixture
def paper(program):
    def write(columns, raters, *flags):
        pd.DataFrame(columns).to_csv("study.csv", index=False)
        flags = ("--occasion", raters, "--kind", "raters", *flags)
        program("report", "study.csv", *flags, "-o", "paper.docx")
        return main_part("paper.docx")

    return write


def said(analysis, columns, raters):
    return plain(str(analysis(compcov.read(columns, occasion=raters, kind="raters"))))


def compares(cells, gaps):
    """The cells hold the bias with its interval, and the limits of agreement."""
    reach = 1.96 * gaps.std(ddof=1)
    interval = stats.ttest_1samp(gaps, 0).confidence_interval()
    shows(cells, gaps.mean(), *interval, gaps.mean() - reach, gaps.mean() + reach)


@pytest.mark.parametrize("analysis", [compcov.guide, compcov.agreement])
def test_the_screen_has_the_bias_the_limits_and_the_doubtful_correlation(analysis):
    text = said(analysis, METHODS, "Manual,Auto")
    assert "IMPA: 'Auto' reads 3.00 lower than 'Manual' (95% CI 2.52 to 3.48 lower)" in text
    assert "SNA (the widest): 'Auto' reads from 8.04 lower to 8.04 higher than 'Manual'" in text
    assert "is a clinical judgement. The table of bias has all the limits." in text
    sna, *_, impa = compcov.agreement(compcov.read(METHODS, occasion="Manual,Auto")).variables
    for icc in (sna.icc, impa.icc, impa.consistency):
        assert f"{icc.value:.2f} (95% CI {icc.lower:.2f} to {icc.upper:.2f})" in text


def test_limits_that_a_bias_carries_beyond_the_widest_are_named():
    text = said(compcov.agreement, METHODS | {"IMPA_Auto": SUBJECTS - 9 + SWING}, "Manual,Auto")
    assert "IMPA (the furthest from zero): 'Auto' reads from 6.99 to 11.01 lower than" in text


def test_the_report_on_two_methods(paper):
    made = paper(METHODS, "Manual,Auto")
    title = docx.Document("paper.docx").paragraphs[0].text
    assert title == "Agreement between Manual and Auto: study.csv"
    rows = made.table("Bias and limits of agreement, Auto less Manual (n = 20)")
    assert rows[0][1:3] == ["Manual, mean (SD)", "Auto, mean (SD)"]
    assert rows[0][3:] == ["Bias (95% CI)", "p", "95% limits of agreement"]
    _, manual, auto, bias, p, limits = line(rows, "IMPA")
    describes([manual, auto], SUBJECTS, METHODS["IMPA_Auto"])
    compares([bias, limits], SWING - 3)
    assert p == "<0.001"
    assert "Agreement between Manual and Auto was assessed" in made.text
    assert "Auto less Manual was -3.00 (95% CI -3.48 to -2.52); p < 0.001." in made.text
    assert "limits of agreement were -8.04 to 8.04 for SNA" in made.text
    assert not any(words in made.text for words in ("occasion", "twice", "To assess"))


def test_a_main_outcome_is_not_said_to_escape_the_adjustment(paper):
    assert "main outcome" not in paper(METHODS, "Manual,Auto", "--primary", "SNA").text


def test_a_table_too_wide_for_the_page_gives_each_rater_a_row(paper):
    x, name = 1000 + 20 * SUBJECTS, "Volume of the upper airway"
    made = paper({f"{name}_A": x, f"{name}_B": x - 200 + 30 * SWING}, "A,B")
    assert not any("continued" in caption for caption in made.tables)
    compares(line(made.table("Bias and limits"), "B")[2::2], 30 * SWING - 200)


def test_each_later_rater_is_set_against_the_first(paper):
    x = (draw((20, 1)) + draw((20, 3), 1, 0) / 5 + [0, 2, 0]).round(2)
    columns = dict(zip(("SNA_Ann", "SNA_Bob", "SNA_Cy"), x.T, strict=True))
    rows = paper(columns, "Ann,Bob,Cy").table("each of the others less Ann")
    for j, rater in enumerate(("Bob", "Cy"), 1):
        describes(line(rows, rater)[1:2], x[:, j])
        compares(line(rows, rater)[2::2], x[:, j] - x[:, 0])
    [sna] = compcov.agreement(compcov.read(columns, occasion="Ann,Bob,Cy")).variables
    assert sna.bias == approx((x[:, 2] - x[:, 0]).mean())
    assert sna.against_first[0].mean_difference.value == approx((x[:, 1] - x[:, 0]).mean())


def test_the_report_on_labels(paper):
    cells = np.repeat(np.arange(4), [15, 5, 3, 17])
    bites = np.array(["deep", "open"])
    columns = {"bite_A": bites[cells // 2], "bite_B": bites[cells % 2]}
    made = paper(columns, "A,B", "--categories", "bite")
    assert line(made.table("Table of agreement"), "deep") == ["deep", "15", "5"]
    assert "For bite, agreement was moderate: kappa 0.60 (95% CI 0.35 to 0.85)." in made.text
    assert "'B' gave the same label as 'A' to 32 of 40 subjects (80%)" in made.text
    assert "clinical judgement" in made.text
