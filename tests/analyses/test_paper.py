"""The main part of the guide's Word report, on a simulated study of each design."""

import re
from typing import NamedTuple

import docx
import numpy as np
import pandas as pd
import pytest
from docx.table import Table
from scipy import stats

ARMS = np.repeat(["Control", "Treated"], 20)
TWO_ARMS = ("--group", "Arm", "--control", "Control")
OPENING = ["The answer", "Who was analysed"]
CLOSING = ["Statistical analysis", "Results", "References"]
FOR_THE_SCREEN = r"(?<!\S)--[a-z]|\b(V\d+|DST|DSP|HIER|COMPARE|CHANGE|MIXED|DETAILS|CORRECT|nan)\b"


class Paper(NamedTuple):
    headings: list
    tables: dict
    text: str
    guide: dict

    def table(self, title):
        return next(rows for caption, rows in self.tables.items() if title in caption)


def main_part(path, guide=None):
    headings, tables, texts = [], {}, []
    for block in docx.Document(path).iter_inner_content():
        if isinstance(block, Table):
            rows = [[plain(cell.text) for cell in row.cells] for row in block.rows]
            tables[texts[-1]] = rows
            texts += [cell for row in rows for cell in row]
        elif block.style.name != "Heading 1":
            texts.append(plain(block.text))
        elif block.text == "Appendix":
            break
        else:
            headings.append(block.text)
    else:
        pytest.fail("The report has no appendix.")
    assert (headings[:2], headings[-3:]) == (OPENING, CLOSING)
    assert not re.search(FOR_THE_SCREEN, "\n".join(texts))
    return Paper(headings, tables, "\n".join(texts), guide)


def plain(text):
    return " ".join(text.replace("\N{MINUS SIGN}", "-").split())


@pytest.fixture
def paper(program):
    def write(study, *flags):
        if not isinstance(study, str):
            pd.DataFrame(study).to_csv("study.csv", index=False)
            study = "study.csv"
        program("report", study, *flags, "-o", "paper.docx")
        return main_part("paper.docx", program.json("guide", study, *flags)["result"])

    return write


def draw(shape, seed=0, mean=20):
    return (mean + 2 * np.random.default_rng(seed).standard_normal(shape)).round(2)


def shows(cells, *expected):
    """The numbers in the cells are the expected ones, to the last decimal that is printed."""
    printed = re.findall(r"-?\d+(?:\.\d+)?", " ".join(cells))
    assert len(printed) == len(expected), cells
    for text, value in zip(printed, expected, strict=True):
        assert abs(float(text) - value) <= 0.5001 * 10 ** -len(text.partition(".")[2]), cells


def describes(cells, *samples):
    shows(cells, *(x for own in samples for x in (np.nanmean(own), np.nanstd(own, ddof=1))))


def estimates(row, paper):
    """The row ends with the guide's first difference, its interval and its p-value."""
    (one, *_), (*cells, p) = paper.guide["estimates"], row[-3:]
    shows(cells, *(one["pairs"][0][key] for key in ("value", "lower", "upper")))
    if "<" in p:
        assert one["adjusted_p_value"] < 0.001
    else:
        shows([p], one["adjusted_p_value"])


def line(rows, label):
    return next(row for row in rows if row[0].startswith(label))


def test_groups_measured_once(paper):
    x = draw(40) + 2 * (ARMS == "Treated")
    notes = ["rebooked by telephone", "", "lost a bracket", "", "moved away"] + [""] * 35
    made = paper({"Arm": ARMS, "Overjet (mm)": x, "Notes": notes}, *TWO_ARMS)
    head, row = made.table("The outcomes")
    assert head[1:] == ["Control (n = 20)", "Treated (n = 20)", "Difference", "95% CI", "p"]
    describes(row[1:3], x[:20], x[20:])
    shows(row[3:4], x[20:].mean() - x[:20].mean())
    estimates(row, made)
    assert "telephone" not in made.text and "bracket" not in made.text
    assert "The method error" not in made.headings


def test_a_trial_with_dropouts(paper):
    x = (draw((40, 1)) + draw((40, 3), 1, 0) / 2).round(2)
    x[:3, 1:], x[20:25, 2] = np.nan, np.nan
    columns = {"Arm": ARMS, "Age": draw(40, 2, 13), **{f"ANB_T{t}": x[:, t] for t in range(3)}}
    made = paper(columns, *TWO_ARMS, "--occasion", "T0,T1,T2", "--allocation", "random")
    assert "17 of 20" in made.text and "15 of 20" in made.text
    start = made.table("Table 1")
    assert start[0][1:] == ["Control", "Treated"]
    describes(line(start, "ANB")[1:], x[:20, 0], x[20:, 0])
    rows = made.table("The outcomes")
    for t in range(3):
        describes(line(rows, f"T{t}")[1:3], x[:20, t], x[20:, t])
    estimates(line(rows, "T2"), made)


def test_an_observed_study_with_dates(paper):
    x = (draw((40, 1)) + draw((40, 2), 1, 0) / 2).round(2)
    days = np.random.default_rng(2).integers([4000, 500], [5000, 900], (40, 2))
    born = np.datetime64("2005-01-01") + 7 * np.arange(40)
    columns = {"Arm": ARMS, "Born": born, "ANB_T0": x[:, 0], "ANB_T1": x[:, 1]}
    columns |= {"Start": born + days[:, 0], "End": born + days.sum(axis=1)}
    made = paper(columns, *TWO_ARMS, "--occasion", "T0,T1", "--born", "Born", "--time", "Start,End")
    start = made.table("Table 1")
    assert start[0][-1] == "p"
    for label, years in zip(("Age", "Interval"), days.T / 365.25, strict=True):
        describes(line(start, label)[1:3], years[:20], years[20:])
    rows = made.table("The outcomes")
    describes(line(rows, "T1")[1:3], x[:20, 1], x[20:, 1])
    estimates(rows[-1], made)


def test_a_split_mouth(paper):
    x = (draw((20, 1)) + draw((20, 2), 1, 0) / 2).round(2)
    columns = {"Patient": [f"P{i}" for i in range(20)] * 2, "Arm": ARMS, "Move": x.T.ravel()}
    made = paper(columns, *TWO_ARMS, "--subject", "Patient", "--paired")
    _, row = made.table("The outcomes")
    describes(row[1:3], *x.T)
    test = stats.ttest_rel(x[:, 1], x[:, 0])
    shows(row[3:], np.diff(x).mean(), *test.confidence_interval(), test.pvalue)
    assert "20 subjects" in made.text and "40 subjects" not in made.text


def test_two_factors_with_a_score(paper):
    x, score = draw(40), np.random.default_rng(1).integers(0, 4, 40)
    columns = {"Glue": np.repeat(["a", "b"], 20), "Etch": np.repeat(["dry", "wet"] * 2, 10)}
    made = paper(columns | {"Bond": x, "ARI": score}, "--group", "Glue,Etch", "--scores", "ARI")
    rows = made.table("The outcomes")
    describes(line(rows, "Bond")[1:], *x.reshape(4, 10))
    quartiles = np.quantile(score.reshape(4, 10), [0.5, 0.25, 0.75], axis=1)
    shows(line(rows, "ARI")[1:], *quartiles.T.ravel())
    tested = [row[1] for row in made.table("The differences")[1:] if row[-1]]
    assert tested == ["Glue", "Etch", "Glue by Etch"] * 2
    shows(
        [line([x[1:] for x in made.table("The diff")], "a less b")[1]],
        x[:20].mean() - x[20:].mean(),
    )


def test_teeth_count_by_their_patient(paper):
    x = (draw((40, 1)) + draw((40, 4), 1, 0)).round(2)
    columns = {"Patient": np.repeat([f"P{i}" for i in range(40)], 4), "Arm": np.repeat(ARMS, 4)}
    made = paper(columns | {"Root": x.ravel()}, *TWO_ARMS, "--subject", "Patient")
    assert "40 subjects" in made.text and "160" in made.text
    _, row = made.table("The outcomes")
    describes(row[1:3], *x.mean(axis=1).reshape(2, 20))
    estimates(row, made)


def test_a_category(paper):
    relapse = np.repeat(["yes", "no"] * 2, [12, 8, 5, 15])
    made = paper(
        {"Arm": ARMS, "x": draw(40), "Relapse": relapse}, *TWO_ARMS, "--categories", "Relapse"
    )
    shows(line(made.table("The outcomes"), "Relapse")[1:4], 12, 20, 60, 5, 20, 25, -35)


def test_raters(paper):
    x = (draw((20, 1)) + draw((20, 2), 1, 0) / 5).round(2)
    columns = {"Film": [f"F{i}" for i in range(20)] * 2, "Rater": np.repeat(["A", "B"], 20)}
    flags = ("--subject", "Film", "--occasion", "Rater", "--kind", "raters")
    made = paper(columns | {"SNA": x.T.ravel()}, *flags)
    assert "How the groups vary" not in made.headings
    assert "intraclass" in made.text.lower()
    assert any(row[0] == "SNA" for rows in made.tables.values() for row in rows)
    assert not any("at the start" in caption for caption in made.tables)


def test_one_group_before_and_after(paper):
    x = (draw((20, 1)) + draw((20, 2), 1, 0) / 2).round(2)
    made = paper({"ANB_T0": x[:, 0], "ANB_T1": x[:, 1]}, "--occasion", "T0,T1")
    rows = made.table("The outcomes")
    describes([line(rows, "T0")[1], line(rows, "T1")[1]], *x.T)
    test = stats.ttest_rel(x[:, 1], x[:, 0])
    shows(rows[-1][2:], np.diff(x).mean(), *test.confidence_interval(), test.pvalue)


def test_landmarks_get_no_table_of_coordinates(paper):
    points = (np.array([0, 0, 40, 0, 40, 30, 0, 30]) + draw((40, 8))).round(2)
    columns = dict(zip((f"{a}{j}" for j in "1234" for a in "xy"), points.T, strict=True))
    made = paper({"Arm": ARMS} | columns, "--group", "Arm", "--landmarks", "2")
    assert "Procrustes" in made.text
    assert not any(row[0] == "x1" for rows in made.tables.values() for row in rows)


def test_matrices_alone(paper, program):
    program("export", "sample:iris", "--group", "species", "-o", "matrices.csv")
    made = paper("matrices.csv")
    assert "How the groups vary" in made.headings and "150" in made.text


def test_a_corrected_value_is_listed(menus):
    x = draw(40)
    x[4] = 213.7
    pd.DataFrame({"Arm": ARMS, "Overjet": x, "ANB": draw(40, 1)}).to_csv("study.csv", index=False)
    correction = ["RETRAITEMENT", "CORRECT", "5", "Overjet", "21.37"]
    menus("all", "n", "Arm", *correction, "GUIDE", "REPORT", "paper.docx", files=["study.csv"])
    made, x[4] = main_part("paper.docx"), 21.37
    assert re.search(r"Overjet.*corrected.*21\.37", made.text)
    describes(line(made.table("The outcomes"), "Overjet")[1:3], x[:20], x[20:])


def test_markup_in_names_stays_text(paper, program, tmp_path):
    names, measure = ["<b>one</b>", "[red]two & $x$"], "<i>gap</i> *a*"
    made = paper({"Arm": np.repeat(names, 20), measure: draw(40)}, "--group", "Arm")
    head, row = made.table("The outcomes")
    assert (head[1:3], row[0]) == ([f"{name} (n = 20)" for name in names], measure)
    program("report", "study.csv", "--group", "Arm", "-o", "paper.html")
    page = (tmp_path / "paper.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;one" in page and "<b>one" not in page and "<i>gap" not in page


def visits_of(x):
    """A wide table of two arms, from (40, visits) values."""
    return {"Arm": ARMS} | {f"Plaque_T{t}": column for t, column in enumerate(x.T)}


def test_those_with_a_baseline_alone_are_not_counted_as_analysed(paper):
    x = draw((40, 3)) + draw((40, 1), 1, 0)
    x[[0, 21, 22], 1:] = np.nan
    made = paper(visits_of(x), *TWO_ARMS, "--occasion", "T0,T1,T2", "--allocation", "random")
    assert "the 37 who had a first and a later value: 19 in Control and 18 in Treated" in made.text
    midway = made.guide["mixed"]["variables"][0]["occasions"][0]["pairs"][0]
    row = line(made.table("The outcomes"), "T1")
    shows(row[3:5], midway["difference"], midway["lower"], midway["upper"])


def test_two_treatments_are_set_against_each_other_too(paper):
    x, arms = draw((60, 7)), np.repeat(["Control", "A", "B"], 20)
    columns = {"Arm": arms} | {f"m{j}": column for j, column in enumerate(x.T)}
    header, first, *_ = paper(columns, *TWO_ARMS).table("The differences")
    assert [title.split(" (")[0] for title in header[1:4]] == [
        "A less Control",
        "B less Control",
        "A less B",
    ]
    shows([first[3].split(" (")[0]], x[20:40, 0].mean() - x[40:, 0].mean())


def test_an_outcome_measured_once_has_its_table_and_is_no_baseline_trait(paper):
    columns = visits_of(draw((40, 2))) | {"Pill": np.repeat(["yes", "no"] * 2, [12, 8, 5, 15])}
    made = paper(columns, *TWO_ARMS, "--occasion", "T0,T1", "--also", "Pill")
    shows(line(made.table("measured once"), "Pill")[1:4], 12, 20, 60, 5, 20, 25, -35)
    assert "Pill" not in str(made.table("at the start"))
    assert "Fisher's exact test" in made.text


def test_a_long_answer_loses_only_items_of_its_own_list(paper):
    columns, treated = {"Arm": ARMS}, np.repeat([0, 1], 20)
    for j in range(8):
        columns[f"m{j}_T0"] = draw(40, j)
        columns[f"m{j}_T1"] = columns[f"m{j}_T0"] + draw(40, j + 10, 0) + 9 * treated * (j < 7)
    columns["Length"] = draw(40, 20) + 9 * treated
    made = paper(columns, *TWO_ARMS, "--occasion", "T0,T1", "--also", "Length")
    answer = made.text.partition("The analysis included")[0]
    assert "And 1 more, in the table.\nNo evidence of a difference in m7." in answer
    assert "Length: Treated is" in answer
