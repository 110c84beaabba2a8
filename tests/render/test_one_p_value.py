"""A screen gives each test the p-value to report, and the details keep the others."""

import pytest

import compcov
from compcov.notebook import as_text, document_of


@pytest.mark.parametrize("resamples", [0, 99])
@pytest.mark.parametrize("test", [compcov.equality, compcov.proportionality, compcov.welch])
def test_the_screen_has_the_recommended_p_value_alone(test, resamples):
    result = test(compcov.read("sample:dental_growth", "sex"), resamples=resamples, rng=1)
    table = document_of(result).tables[0]
    shown = [column for column in table.brief or table.columns if column.kind == "p"]
    assert [list(column.values) for column in shown] == [[result.recommended_p_value]]


def test_details_and_exports_keep_every_p_value():
    result = compcov.equality(compcov.read("sample:dental_growth", "sex"), resamples=99, rng=1)
    classical = f"{result.p_value:.4f}"
    assert classical not in as_text(result)
    assert classical in str(result.tables["Test of E"])
    whole = document_of(result).details().tables[0]
    assert [column.name for column in whole.columns][-2:] == ["p", "resampled p"]
    assert len(whole) == 3
    assert not whole.brief
