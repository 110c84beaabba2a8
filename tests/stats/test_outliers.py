"""Slips in single values, the cell to blame, and the verdicts without the outliers."""

import numpy as np
import pytest

import compcov
from benchmarks import outliers as study
from compcov.stats.description.suspect_values import screen_values
from compcov.stats.groups import without_rows
from tests.support import close, write


def measurements(sizes, p, seed=0):
    codes = np.repeat(np.arange(len(sizes)), sizes)
    return study.normal(np.random.default_rng(seed), codes, p).round(2), codes


def cells(screen):
    return {(suspect.row, suspect.column) for suspect in screen.suspects}


def text_of(result):
    return " ".join(str(result).split())


def as_file(values, codes):
    header = ["g", *(f"v{j + 1}" for j in range(values.shape[1]))]
    return write(
        "a.csv", [header, *(["ab"[g], *row] for g, row in zip(codes, values, strict=True))]
    )


@pytest.mark.parametrize("law", [study.normal, study.unequal, study.skewed, study.scores])
@pytest.mark.parametrize("sizes", [(8, 8), (6, 60), (1000, 1000)])
def test_clean_values_are_rarely_suspected(law, sizes):
    assert study.false_alarms(law, sizes, 4, runs=200) < 0.05


@pytest.mark.parametrize(("factor", "least"), [(10, 1), (0.1, 0.85), (0, 0.95)])
def test_slips_are_found_in_groups_of_five(factor, least):
    assert study.slips_found(factor, (5, 5), 4, runs=200) >= least


def test_gaps_are_passed_over_and_each_group_has_its_centre():
    values, codes = measurements((8, 8), 3)
    values[8:] += 90
    values[2, 1] = 100.5  # usual in the other group
    values[[0, 3, 9], [1, 0, 2]] = np.nan
    (found,) = screen_values(values, np.array(["a", "b"])[codes]).suspects
    others = values[[1, 3, 4, 5, 6, 7], 1]
    assert (found.row, found.column, found.value) == (2, 1, 100.5)
    assert (found.usual_low, found.usual_high) == (others.min(), others.max())


def test_two_slips_do_not_hide_each_other():
    values, codes = measurements((6, 6), 2)
    values[:2, 0] *= 10
    assert cells(screen_values(values, codes)) == {(0, 0), (1, 0)}


@pytest.mark.parametrize("sizes", [(1, 9), (2, 9), (2,) * 5])
def test_groups_without_a_centre_are_judged_among_all(sizes):
    values, codes = measurements(sizes, 2)
    values[0, 1] *= 10
    assert cells(screen_values(values, codes)) == {(0, 1)}
    assert compcov.outliers(compcov.Groups.from_rows(values, codes)).outliers[0].index == 0


def test_variables_with_too_little_to_go_on_are_named():
    columns = [
        np.full(40, np.nan),
        np.ones(40),
        np.arange(40) == 7,
        np.maximum(np.arange(40) - 25, 0) ** 2,
        np.r_[np.full(30, 3), [2, 4] * 4, 1, 44],  # a score, which can be screened
    ]
    screen = screen_values(np.column_stack(columns), np.zeros(40))
    assert screen.unscreened == (0, 1, 2, 3) and cells(screen) == {(39, 4)}


def test_more_variables_than_rows(program):
    values, codes = measurements((5, 5), 20)
    values[6, 11] = 112.5
    others = values[[5, 7, 8, 9], 11]
    text = program("outliers", as_file(values, codes), "--group", "g")
    row = next(line.split() for line in text.splitlines() if line.startswith("7 "))
    assert row[:4] == ["7", "8", "b", "v12"]
    assert list(map(float, row[4:])) == close([112.5, others.min(), others.max()])
    assert "verdict" not in text


@pytest.mark.parametrize("transform", ["log", "standardize"])
def test_values_are_given_as_the_user_wrote_them(transform):
    values, codes = measurements((9, 9), 2)
    values[3, 1] = 110.27
    found = compcov.outliers(compcov.read(as_file(values, codes), "g", transform=transform))
    assert (found.outliers[0].value, found.outliers[0].variable) == (110.27, "v2")


def test_a_slip_in_a_covariate_is_found():
    values, codes = measurements((9, 9), 3)
    values[3, 2] = 110.27
    found = compcov.outliers(compcov.read(as_file(values, codes), "g", covariates="v3"))
    assert (found.outliers[0].value, found.outliers[0].variable) == (110.27, "v3")


def test_many_zeros_are_blamed_on_their_own_variable():
    values, codes = measurements((60, 60), 3)
    values[:12, 2] = 0
    found = compcov.outliers(compcov.Groups.from_rows(values, codes)).outliers
    assert {(cell.index, cell.variable) for cell in found} == {(row, "V3") for row in range(12)}


def test_usual_values_in_an_odd_combination_are_blamed_by_the_other_rows():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(80, 1)) + rng.normal(size=(80, 4)) / 10
    values[:12, 2] += 1.5
    found = compcov.outliers(compcov.Groups.from_rows(values, np.zeros(80, int)))
    assert not found.suspect_values
    assert {(cell.index, cell.variable) for cell in found.outliers} == {
        (i, "V3") for i in range(12)
    }


def test_nothing_is_claimed_of_what_was_not_screened():
    small = compcov.Groups.from_rows(*measurements((7, 7), 4))
    assert "No single value stands out. Combinations" in text_of(compcov.outliers(small))
    tiny = compcov.Groups.from_rows(*measurements((2, 2), 1))
    assert "could not be screened" in text_of(compcov.outliers(tiny))


def test_a_test_that_cannot_be_rerun_is_not_called_unchanged():
    values, codes = measurements((5, 9), 4)
    values[0, 0] *= 10
    found = compcov.outliers(compcov.Groups.from_rows(values, codes))
    assert (found.sensitivity[0].name, found.sensitivity[0].p_value_without) == ("E", None)
    assert "allow no test of equal matrices" in text_of(found)


@pytest.fixture
def slipped():
    values, codes = measurements((14, 14), 3)
    values[3, 0] *= 10
    values[14:] *= 3
    return compcov.Groups.from_rows(values, codes)


def test_resampled_tests_are_rerun_with_their_seed(slipped):
    found = compcov.outliers(slipped, resamples=99, rng=4).sensitivity[2]
    expected = [
        compcov.common_components(groups, resamples=99, rng=4).recommended_p_value
        for groups in (slipped, without_rows(slipped, [3]))
    ]
    assert [found.p_value, found.p_value_without] == expected


def test_the_guide_reruns_the_tests_that_gave_its_verdicts(slipped):
    def verdicts(guide):
        return [guide.matrices_p_value, guide.means_p_value]

    found = compcov.guide(slipped, resamples=99, rng=4)
    without = compcov.guide(without_rows(slipped, [3]), resamples=99, rng=4)
    tests = found.outliers.sensitivity
    assert [test.name for test in tests] == ["E", "WELCH"]
    assert [test.p_value for test in tests] == verdicts(found)
    assert [test.p_value_without for test in tests] == verdicts(without)
    assert "(line 4), where the others lie between" in text_of(found)


def test_the_menus_offer_to_correct_a_slip_in_a_small_group_at_a_terminal_only(menus):
    values, codes = measurements((9, 9), 3)
    values[3, 1] = 110.27
    start = ("", "n", "", "OUTLIERS")
    piped = menus(*start, files=[as_file(values, codes)])
    assert "110.27" in piped.text and "Go to RETRAITEMENT" not in piped.text
    session = menus(*start, "yes", "correct", "", "", "11.027", files=["a.csv"], terminal=True)
    assert session.study.groups.rows.values[3, 1] == 11.027
