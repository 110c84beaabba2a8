"""Outcomes that were measured once, beside those with visits."""

import numpy as np
import pytest
from scipy import stats

import compcov

ARM = np.repeat(["a", "b"], 15)
RNG = np.random.default_rng(2)
PAIN = RNG.normal(40, 5, (30, 2)) + np.outer(ARM == "b", [0, 5])
MONTHS = RNG.normal(20, 3, 30) + 3 * (ARM == "b")
PILL = np.repeat(["yes", "no"] * 2, [11, 4, 5, 10])
WIDE = {"Arm": ARM, "Pain T0": PAIN[:, 0], "Pain T1": PAIN[:, 1], "Length": MONTHS, "Pill": PILL}
BY_CHANGE = stats.ttest_ind(*np.diff(PAIN).reshape(2, 15), equal_var=False).pvalue
BY_LENGTH = stats.ttest_ind(*MONTHS.reshape(2, 15), equal_var=False).pvalue
BY_PILL = stats.fisher_exact([[11, 4], [5, 10]]).pvalue


def wide(**keywords):
    return compcov.read(WIDE, "Arm", occasion="T0,T1", also="Length,Pill", **keywords)


def long(length=None):
    """The length stands on the last visit alone, and the pill on both."""
    at_last = np.column_stack([np.full(30, np.nan), MONTHS]).ravel()
    columns = {
        "Patient": np.repeat([f"P{i}" for i in range(30)], 2),
        "Arm": ARM.repeat(2),
        "Visit": np.tile(["T0", "T1"], 30),
        "Pain": PAIN.ravel(),
        "Length": at_last if length is None else length,
        "Pill": PILL.repeat(2),
    }
    return compcov.read(columns, "Arm", subject="Patient", occasion="Visit", also="Length,Pill")


@pytest.mark.parametrize("groups", [wide, long])
def test_all_the_outcomes_share_the_level(groups):
    result = compcov.guide(groups(), resamples=0)
    assert [one.name for one in result.estimates] == ["Pain"]
    assert result.means_p_value == pytest.approx(3 * BY_CHANGE)
    length, pill = result.once.estimates
    assert (length.p_value, pill.p_value) == pytest.approx((BY_LENGTH, BY_PILL))
    assert length.adjusted_p_value == pytest.approx(3 * BY_LENGTH)
    assert result.once.data.sizes.tolist() == [15, 15]


def test_a_main_outcome_keeps_the_whole_level():
    result = compcov.guide(wide(primary="Pain"), resamples=0)
    assert result.means_p_value == pytest.approx(BY_CHANGE)
    assert result.once.estimates[0].adjusted_p_value == pytest.approx(2 * BY_LENGTH)
    result = compcov.guide(wide(primary="Length"), resamples=0)
    assert result.once.means_p_value == pytest.approx(BY_LENGTH)
    assert result.means_p_value == pytest.approx(2 * BY_CHANGE)
    assert str(result).index("Length") < str(result).index("Pain")


def test_a_value_that_changes_between_visits_is_refused():
    with pytest.raises(compcov.CompcovError, match=r"'Length' differs .* another of that subject"):
        long(np.arange(60) / 7)


def test_a_study_without_visits_is_refused():
    with pytest.raises(compcov.CompcovError, match="has no visits"):
        compcov.read(WIDE, "Arm", also="Pill")


def test_measures_named_like_their_occasions_keep_their_names():
    columns = {f"{m}_{t}": RNG.normal(size=30) for m in "ab" for t in "AB"}
    assert compcov.read(columns, occasion="A,B").occasions.measures == ("a", "b")


def test_an_outcome_that_one_group_lacks_is_refused():
    columns = WIDE | {"Length": np.where(ARM == "a", MONTHS, np.nan)}
    with pytest.raises(compcov.CompcovError, match="'Length' has values in only one group"):
        compcov.read(columns, "Arm", occasion="T0,T1", also="Length,Pill")


def test_logarithms_and_codes_for_gaps_concern_them_too():
    (length, _) = compcov.guide(wide(transform="log"), resamples=0).once.estimates
    assert length.pairs[0].value == pytest.approx(np.log(MONTHS).reshape(2, 15).mean(1) @ [1, -1])
    columns = WIDE | {"Length": np.where(np.arange(30) == 3, 999, MONTHS)}
    result = compcov.guide(compcov.read(columns, "Arm", occasion="T0,T1", also="Length"))
    assert "'Length' holds 999" in " ".join(str(result).split())
