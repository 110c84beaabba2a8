"""Repeat tracings in another sheet or file."""

import numpy as np
import pytest
import xlsxwriter
from pytest import approx

import compcov
from compcov.study import journal, retracing, steps
from compcov.study.state import State

SNA = (80 + 3 * np.sin(np.arange(12) ** 2)).round(1).tolist()
STUDY = [["Patient", "Arm", "SNA_T0", "SNA_T1", "CVM_T0", "CVM_T1"]] + [
    [f"P{i}", "ab"[i % 2], sna, sna + i % 5, f"CS{i % 3 + 1}", "CS3"] for i, sna in enumerate(SNA)
]
ERRORS = {7: 0.4, 2: -0.2, 9: 0.6, 4: 0.0}
AGAIN = [["Patient", "SNA", "CVM"], ["P99", 80, "CS1"]] + [
    [f"p{i}", SNA[i] + error, f"CS{i % 3 + 1}"] for i, error in ERRORS.items()
]
DAHLBERG = (0.56 / 8) ** 0.5


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
    return str(path)


@pytest.fixture
def book(tmp_path):
    return workbook(tmp_path / "study.xlsx", Again=AGAIN, Data=STUDY)


@pytest.mark.parametrize("transform", [None, "log", "standardize"])
@pytest.mark.parametrize("analysis", [compcov.compare, compcov.change, compcov.mixed])
def test_the_method_error_stands_beside_the_analysis_in_the_users_units(book, analysis, transform):
    result = analysis(
        compcov.read(book, "Arm", occasion="T0,T1", retraced="again", transform=transform)
    )
    [sna] = result.agreement.variables
    assert (sna.n, sna.dahlberg, sna.bias) == approx((4, DAHLBERG, 0.2))
    assert "Method error, on 4 retraced subjects" in str(result)
    assert any("matching nobody" in note and "P99" in note for note in result.data.warnings)


def test_retraced_labels_get_a_kappa(book):
    groups = compcov.read(book, "Arm", occasion="T0,T1", retraced="Again", categories="CVM")
    assert compcov.agreement(groups).categories[0].kappa.value == approx(1)


def test_a_subject_who_matches_several_is_named(tmp_path):
    data = workbook(tmp_path / "study.xlsx", Data=[*STUDY, ["P7", "a", 70, 71, "CS1", "CS2"]])
    again = workbook(tmp_path / "again.xlsx", Again=AGAIN)
    groups = compcov.read(data, "Arm", occasion="T0,T1", retraced=again)
    assert compcov.agreement(groups).variables[0].n == 3
    assert any("matching several rows: p7" in note for note in groups.warnings)


def test_an_unknown_sheet_is_refused(book):
    with pytest.raises(compcov.CompcovError, match="The sheets are Again and Data"):
        compcov.read(book, "Arm", sheet="Data", retraced="Twice")


def test_the_step_survives_a_journal_with_its_checksum(book):
    state = State().after(steps.Read((book,), {}, steps.ReadOptions(sheet="Data")), 1)
    state = state.after(steps.ChooseVariables(("SNA_T0", "SNA_T1")), 2)
    state = state.after(steps.SetRoles(occasions=("T0", "T1")), 3)
    written = journal.to_json(journal.Record(retracing.step_for(state.study, "Again"), 4, 3))
    assert written["sha256"] == {book: journal.checksum(book)}
    groups = state.after(journal.from_json(written).step, 4).study.groups
    assert compcov.agreement(groups).variables[0].dahlberg == approx(DAHLBERG)


def test_names_from_a_journal_match_under_a_stacked_header(tmp_path):
    header = [["", "", "T1", "", "T2", ""], ["Patient", "Arm", "SNA", "SNB", "SNA", "SNB"]]
    rows = [[*row[:3], row[2] - 4.5, row[3], row[3] - 3.5] for row in STUDY[1:]]
    book = workbook(tmp_path / "stacked.xlsx", Data=header + rows, Again=AGAIN)
    state = State().after(steps.Read((book,), {}, steps.ReadOptions(sheet="Data")), 1)
    state = state.after(steps.ChooseVariables(("T1 SNA", "T2 SNA")), 2)
    groups = state.after(retracing.step_for(state.study, "Again"), 3).study.groups
    [sna] = compcov.agreement(groups).variables
    assert (sna.name, sna.dahlberg) == ("SNA", approx(DAHLBERG))
