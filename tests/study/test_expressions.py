"""Conditions and formulas, against pandas."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import compcov
from compcov.data.readers.frames import from_frame
from compcov.data.readers.options import ReadOptions
from compcov.study import steps
from compcov.study.study import Study

FRAME = pd.DataFrame(
    {
        "ID": ["ab_1_x", "ab_2_y", "cd_3", "cd_4_x", "ef_5_y"],
        "sex": ["F", "M", None, "F", "M"],
        "a": [1.0, 2.0, 3.0, np.nan, 5.0],
        "b": [2.0, 0.0, -1.0, 4.0, 5.0],
        "U1-SN (°)": [82.1, 80.0, 81.0, 79.0, 78.0],
        "U1": [78.1, 1.0, 1.0, 1.0, 1.0],
        "not measured": [0, 0, 1, 0, 0],
        "seen": ["2024-01-31", "2023-12-01", "2024-06-01", "2022-01-01", "2024-02-01"],
    }
)
STUDY = Study.of(from_frame(FRAME, ReadOptions()))


def after(step):
    study = STUDY.after(step)
    study.preparation.check()
    return study.table


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a + b * 2 - 1", FRAME.a + FRAME.b * 2 - 1),
        ("a - b - 1", FRAME.a - FRAME.b - 1),
        ("-a ^ 2", -(FRAME.a**2)),
        ("2 ^ a ** -1", 2 ** (1 / FRAME.a)),
        ("b / a / 2e-1", FRAME.b / FRAME.a * 5),
        ("LOG(a) + sqrt(abs(b)) * exp(1)", np.log(FRAME.a) + np.sqrt(FRAME.b.abs()) * np.e),
        ("U1-SN (°)-U1", FRAME["U1-SN (°)"] - FRAME.U1),
        ("`u1-sn (°)` * (sex == 'F')", [82.1, 0, np.nan, 79, 0]),
        ("part(ID, '_', 2) + 0", [1, 2, 3, 4, 5]),
    ],
)
def test_formulas(formula, expected):
    found = after(steps.Derive(f"new = {formula}")).values("new")
    np.testing.assert_allclose(found, np.asarray(expected, dtype=float))


@pytest.mark.parametrize(
    ("formula", "labels"),
    [
        ("left(ID, 2)", ["ab", "ab", "cd", "cd", "ef"]),
        ("part(ID, '_', 3)", ["x", "y", "", "x", "y"]),
        ("a >= 3", ["no", "no", "yes", "", "yes"]),
    ],
)
def test_derived_labels(formula, labels):
    assert after(steps.Derive(f"new = {formula}")).column("new").texts(np.arange(5)) == labels


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("a >= 2 and sex == 'M'", [1, 4]),
        ("not a > 2", [0, 1]),
        ("a > 4 or b = 4", [3, 4]),
        ("not (a > 4 and b < 0)", [0, 1, 2, 3, 4]),
        ("sex != 'F'", [1, 4]),
        ("sex not in ('M', 'X')", [0, 3]),
        ("b in [0, -1]", [1, 2]),
        ("1 < a <= 3", [1, 2]),
        ("missing(a) or missing(sex)", [2, 3]),
        ("b != 0 and a / b > 0", [0, 4]),
        ("U1-SN (°) - U1 == 4", [0]),
        ("not measured == 1", [2]),
        ("seen >= '2024-02-01'", [2, 4]),
    ],
)
def test_conditions(condition, rows):
    assert after(steps.Where(condition)).positions.tolist() == rows


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (steps.Where("a >"), "at its end"),
        (steps.Where("a > 1 b"), "at character 7 (b)"),
        (steps.Where("(a > 1"), "closing bracket"),
        (steps.Where("sex == 'F"), "left open"),
        (steps.Where("sexe == 'F'"), "Did you mean 'sex'"),
        (steps.Where("sex == F"), "between quotes"),
        (steps.Where("sex == 'f'"), "No row has 'f'"),
        (steps.Where("a + b"), "a condition is needed"),
        (steps.Where("sex > 'F'"), "no order"),
        (steps.Where("(" * 21 + "a > 1" + ")" * 21), "limit of 20"),
        (steps.Where("a" + " + a" * 500), "limit of 2,000"),
        (steps.Derive("a + b"), "does not name"),
        (steps.Derive("a = b"), "already"),
        (steps.Derive("c = a / b"), "row 2: 'a / b' divides by zero"),
        (steps.Derive("c = log(b)"), "rows 2 and 3"),
        (steps.Derive("c = 10 ^ 400"), "too large"),
        (steps.Derive("c = sex + 1"), "holds text"),
        (steps.Derive("c = log(a, 2)"), "takes 1"),
        (steps.Derive("c = left(ID, b)"), "whole number"),
        (steps.Derive("c = __import__('os')"), "no function or column '__import__'"),
    ],
)
def test_refusals(step, words):
    with pytest.raises(compcov.CompcovError, match=re.escape(words)):
        after(step)


def test_a_misspelt_label_is_pointed_out():
    assert "No row has 'm'" in compcov.read(FRAME, where="sex != 'm'", variables="b").warnings[1]


def test_the_longest_expression_needs_no_deep_stack():
    assert after(steps.Derive("c = " + "+".join("b" * 999))).values("c")[0] == 1998


TOKENS = [
    *[*FRAME.columns, "0", "1", "2.5", "1e308", "'F'", "''", "'_'", "`a`", "`", "'", ",", "."],
    *["+", "-", "*", "/", "^", "(", ")", "[", "]", "<", ">=", "==", "!=", "and", "or", "not", "in"],
    *["log(", "sqrt(", "exp(", "left(", "part(", "missing("],
]
OPERANDS = st.recursive(
    st.sampled_from(TOKENS[:15]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from([*"+-*/^<=", "and", "or"]), inner).map(
            lambda parts: f"({' '.join(parts)})"
        ),
        st.tuples(
            st.sampled_from([*TOKENS[-6:], "not (", "a in (", "-("]),
            st.lists(inner, min_size=1, max_size=3),
        ).map(lambda call: f"{call[0]}{', '.join(call[1])})"),
    ),
    max_leaves=6,
)


@given(st.one_of(st.text(max_size=30), st.lists(st.sampled_from(TOKENS)).map(" ".join), OPERANDS))
def test_any_text_is_evaluated_or_refused(text):
    for step in (steps.Where(text), steps.Derive(f"new = {text}")):
        try:
            table = after(step)
        except compcov.CompcovError as error:
            assert str(error)
        else:
            numbers = table.columns[-1].numbers
            assert len(table) and (numbers is None or not np.isinf(numbers).any())
