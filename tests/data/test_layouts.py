"""One simulated study, written in every layout, gives the same observations."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import polars as pl
import pytest
import xlsxwriter

import compcov
from tests.support import write

ALPHABETS = ("bcdfghjklmnpqrstvwxz", "βγδζθκλξπσφχψ", "бвгджзклмнпфцчшщ", "ğşçñřžłđßþ")


@dataclass
class Study:
    """Its words belong to no language. `values` are (subjects, measures, visits)."""

    words: list
    groups: list
    measures: list
    visits: list
    group: np.ndarray
    values: np.ndarray

    @property
    def subjects(self):
        return [f"{self.words[4][0]}{i}" for i in range(len(self.group))]


def simulated(seed):
    rng = np.random.default_rng(seed)
    letters = list(ALPHABETS[seed % len(ALPHABETS)])
    words = ["".join(rng.choice(letters, 7)) for _ in range(12)]
    k, m, t = rng.integers(2, 4, 3)
    group = np.repeat(np.arange(k), rng.permutation([14, 17, 21])[:k])
    values = rng.normal(0, 2, (len(group), m, 1)) + rng.normal(0, 0.8, (len(group), m, t))
    values = (values + 20 * np.arange(1, m + 1)[:, None] + np.arange(t)).round(2)
    visits = [f"{words[5]} {4 * i}" for i in range(t)]
    return Study(words, words[6 : 6 + k], words[9 : 9 + m], visits, group, values)


def save(sheets, merged=False):
    """With `merged`, a cell of the first rows is merged with the blanks to its right."""
    with xlsxwriter.Workbook("study.xlsx") as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
                starts = [j for j, cell in enumerate(row) if cell != ""]
                for start, end in zip(starts, [*starts[1:], len(row)], strict=False):
                    if merged and i < 2 and end - start > 1:
                        sheet.merge_range(i, start, i, end - 1, row[start])
    return "study.xlsx"


def stacked(study, rows, *, visits_above, patient_above, lead=2):
    """A title, two rows of header, and some subjects."""
    outer, inner = (
        (study.visits, study.measures) if visits_above else (study.measures, study.visits)
    )
    upper = [label if not j else "" for label in outer for j in range(len(inner))]
    own, blank = study.words[:lead], [""] * lead
    header = [
        [*(own if patient_above else blank), *upper],
        [*(blank if patient_above else own), *inner * len(outer)],
    ]
    values = study.values.swapaxes(1, 2) if visits_above else study.values
    body = [
        [*[study.subjects[i], study.groups[study.group[i]]][:lead], *values[i].ravel().tolist()]
        for i in rows
    ]
    return [[study.words[2]], *header, *body]


def cells_of(frame, study, subject, group, visit):
    return {
        (row[subject], row[group], row[visit], measure): row[measure]
        for row in frame.iter_rows(named=True)
        for measure in study.measures
    }


def truth(study, absent=()):
    return {
        (study.subjects[i], study.groups[study.group[i]], visit, measure): study.values[i, j, t]
        for i, (j, measure), (t, visit) in product(
            range(len(study.group)), enumerate(study.measures), enumerate(study.visits)
        )
        if (i, t) not in absent
    }


def prepared(file, **keywords):
    compcov.prepare(file, "long.csv", replace=True, **keywords)
    return pl.read_csv("long.csv")


seeds = pytest.mark.parametrize("seed", range(8))


@seeds
def test_stacked_headers(seed):
    study = simulated(seed)
    for visits_above, patient_above, form in product(
        (True, False), (True, False), ("merged", "blanks", "csv")
    ):
        rows = stacked(
            study, range(len(study.group)), visits_above=visits_above, patient_above=patient_above
        )
        file = write("study.csv", rows) if form == "csv" else save({"a": rows}, form == "merged")
        assert cells_of(prepared(file), study, *study.words[:2], "occasion") == truth(study)


@seeds
def test_a_sheet_for_each_group_beside_retracings_a_key_and_notes(seed):
    study, rng = simulated(seed), np.random.default_rng(seed)
    sheets = {
        name: stacked(
            study, np.flatnonzero(study.group == g), visits_above=True, patient_above=True, lead=1
        )
        for g, name in enumerate(study.groups)
    }
    again = (study.values[::4, :, 0] + rng.normal(0, 0.3, study.values[::4, :, 0].shape)).tolist()
    sheets["x"] = [
        [study.words[0], *study.measures],
        *([name, *row] for name, row in zip(study.subjects[::4], again, strict=True)),
    ]
    sheets["y"] = [["code", "meaning"], *([i, word] for i, word in enumerate(study.words))]
    sheets["z"] = [["Measured by two residents."]]
    frame = prepared(save(sheets), sheet="all")
    assert cells_of(frame, study, study.words[0], "sheet", "occasion") == truth(study)
    notes = " ".join(compcov.read("study.xlsx", sheet="all").warnings)
    assert "Sheet x repeats" in notes and "sheet y" in notes and "z holds no table" in notes


@seeds
def test_a_sheet_for_each_visit_in_any_order_with_absentees(seed):
    study, rng = simulated(seed), np.random.default_rng(seed)
    sheets, absent, n = {}, set(), len(study.group)
    for t, visit in enumerate(study.visits):
        order = rng.permutation(n) if seed % 2 else np.arange(n)
        absent |= {(i, t) for i in order[n - 2 * t :]}
        lead = 1 if t else 2
        sheets[visit] = [[*study.words[:lead], *study.measures]] + [
            [
                *[study.subjects[i], study.groups[study.group[i]]][:lead],
                *study.values[i, :, t].tolist(),
            ]
            for i in order[: n - 2 * t]
        ]
    frame = prepared(save(sheets), sheet="all", group=study.words[1])
    assert cells_of(frame, study, *study.words[:2], "sheet") == truth(study, absent)


@seeds
def test_sheets_that_each_number_their_subjects_from_one_are_groups(seed):
    study = simulated(seed)
    sheets = {
        name: [[study.words[0], *study.measures]]
        + [[i, *row] for i, row in enumerate(study.values[study.group == g, :, 0].tolist(), 1)]
        for g, name in enumerate(study.groups)
    }
    groups = compcov.read(save(sheets), sheet="all")
    assert list(groups.names) == study.groups and groups.occasions is None
    np.testing.assert_array_equal(groups.rows.values, study.values[..., 0])


@seeds
def test_the_occasion_in_the_middle_of_a_name_or_alone(seed):
    study = simulated(seed)
    words = [visit.replace(" ", "") for visit in study.visits]
    columns = {"g": study.group.astype(str)}
    alone = columns | dict(zip(words, study.values[:, 0].T, strict=True))
    for (j, measure), (t, word) in product(enumerate(study.measures), enumerate(words)):
        columns[f"{measure}_{word}_mm"] = study.values[:, j, t]
    for table, expected in ((columns, study.values), (alone, study.values[:, :1])):
        courses = compcov.read(table, "g", occasion=words).observations.courses
        np.testing.assert_array_equal(courses, expected)


@seeds
def test_treatments_over_months_are_paired_on_request(seed):
    study = simulated(seed)
    rows = stacked(
        study, range(len(study.group)), visits_above=False, patient_above=seed % 2, lead=1
    )
    groups = compcov.read(save({"a": rows}), paired=True)
    assert list(groups.names) == study.measures and groups.occasions.measures == (study.words[2],)
    observed = groups.observations
    assert list(groups.occasions.names) == study.visits
    np.testing.assert_array_equal(
        observed.values[:, 0], study.values[observed.subject, observed.group, observed.occasion]
    )


@seeds
def test_a_column_for_each_cell(seed):
    study, rng = simulated(seed), np.random.default_rng(seed)
    cells = list(product(study.groups, study.measures))
    samples = [
        rng.normal(9 + j % 3, 2, n).round(2).tolist()
        for j, n in enumerate(rng.permutation(range(12, 21))[: len(cells)])
    ]
    body = [[x[i] if i < len(x) else "" for x in samples] for i in range(20)]
    upper = [a if b == study.measures[0] else "" for a, b in cells]
    two = compcov.read(save({"a": [upper, [b for _, b in cells], *body]}, merged=True))
    one = compcov.read(write("one.csv", [[a + b for a, b in cells], *body]), headings="group")
    assert list(two.names) == [f"{a}:{b}" for a, b in cells] and len(two.factors) == 2
    for groups in (one, two):
        assert groups.sizes.tolist() == list(map(len, samples))
        np.testing.assert_array_equal(groups.rows.values[:, 0], np.concatenate(samples))


def test_weeks_that_are_bare_numbers_are_no_patient():
    study = simulated(1)
    study.visits = [4 * t for t in range(len(study.visits))]
    rows = stacked(study, range(len(study.group)), visits_above=False, patient_above=True)
    assert cells_of(prepared(save({"a": rows})), study, *study.words[:2], "occasion") == truth(
        study
    )


def test_headings_that_only_sort_the_measures_leave_their_names():
    rows = [["ID", "Arm", "Skeletal", "", "Dental", ""], ["", "", "SNA", "SNB", "IMPA", "U1"]]
    rows += [
        [f"p{i}", "ab"[i % 2], *np.random.default_rng(i).normal(80, 3, 4).round(1)]
        for i in range(20)
    ]
    assert compcov.read(write("a.csv", rows), "Arm").variables == ("SNA", "SNB", "IMPA", "U1")


def test_names_that_differ_only_in_their_signs_are_two_measures():
    values = np.random.default_rng(0).normal(size=(4, 12))
    table = dict(zip(["T0.BOP", "T0..BOP", "T1.BOP", "T1..BOP"], values, strict=True))
    groups = compcov.read(table, occasion="T0,T1")
    assert groups.occasions.measures == ("BOP", ".BOP")
    np.testing.assert_array_equal(groups.rows.values.T, values[[0, 2, 1, 3]])


def test_roles_that_do_not_fit_the_header_are_refused(program):
    rows = stacked(simulated(0), range(30), visits_above=True, patient_above=True)
    assert "has 2 rows" in program.refuses("compare", save({"a": rows}), "--headings", "group")
