import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import compcov
from compcov.stats.model.terms import parse
from tests.support import close, holds_its_level, rejection_rate, sample_rows, write


def without(sample, dropped, group, **more):
    rows = [row for i, row in enumerate(sample_rows(sample)) if i not in dropped]
    return compcov.read(write("data.csv", rows), group, **more)


@pytest.fixture
def unbalanced():
    return without("two_factors", {1, 2, 7, 12, 20, 31}, "f1,f2")


def wilks(groups, **options):
    return [effect.wilks.value for effect in compcov.manova(groups, **options).effects]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        # summary(manova(m)), then car::Anova(m, type = 2) and type = 3 with contr.sum
        ({"model": "f1*f2", "ss_type": 1}, [0.05099907965, 0.06123467151, 0.5858736421]),
        ({"model": "f1*f2", "ss_type": 2}, [0.04450562699, 0.06123467151, 0.5858736421]),
        ({"model": "f1*f2"}, [0.04691968947, 0.06218033371, 0.5858736421]),
        ({"model": "f2|f1"}, [0.06218033371, 0.04691968947, 0.5858736421]),
        ({"model": "f1 + f2"}, [0.05306494613, 0.06481829702]),
        (
            {"model": "f1*f2", "covariates": "y3"},
            [0.5689225388, 0.7222425012, 0.590911003, 0.685609009],
        ),
    ],
)
def test_unbalanced_against_r(unbalanced, options, expected):
    assert wilks(unbalanced, **options) == close(expected)


def test_nested_and_three_way_against_r():
    groups = without("apple_trees", {1, 6, 7, 30}, "air,soil,cell", variables="M,b,a")
    nested = [0.4721160994, 0.7995965324, 0.9772700926, 0.4345883371]
    assert wilks(groups, model="air*soil + cell(air*soil)") == close(nested)
    assert wilks(groups, model="air*soil + air:soil:cell") == close(nested)
    crossed = [
        0.46154855,
        0.795819768,
        0.680442798,
        0.969219946,
        0.747868869,
        0.785057269,
        0.93641112,
    ]
    assert wilks(groups, model="air*soil*cell", ss_type=2) == close(crossed)


def test_nested_levels_may_have_names_of_their_own():
    header, *rows = sample_rows("apple_trees")
    renamed = [[*row[:2], "-".join(row[:3]), *row[3:]] for row in rows]
    groups = compcov.read(write("a.csv", [header, *renamed]), "air,soil,cell", variables="M,b,a")
    assert wilks(groups, model="air*soil + cell(air*soil)", error="cell")[0] == close(0.12966287)


def test_an_error_term_serves_only_the_effects_above_it():
    groups = compcov.read("sample:apple_trees", "air,cell,tree", variables="M,b")
    effects = compcov.manova(groups, model="air*tree + cell(air)", error="cell(air)").effects
    assert {e.name: e.error for e in effects} == {
        "air": "cell(air)",
        "tree": "residual",
        "air:tree": "residual",
        "cell(air)": "residual",
    }


def test_estimates_and_a_contrast_with_a_covariate(unbalanced):
    options = {"model": "f1*f2", "covariates": ["y3"]}
    found = compcov.estimates(unbalanced, **options)  # summary(lm(y1 ~ y3 + f1 * f2))
    at = [found.parameters.index(name) for name in ("intercept", "y3", "f1 1", "f2 1")]
    assert found.estimates[at, 0] == close([6.121078431, 0.5647058824, -2.647794118, -1.096568627])
    assert found.standard_errors[at, 0] == close(
        [4.276092574, 0.215618258, 1.062191043, 1.672716121]
    )
    tested = compcov.manova(unbalanced, contrast=[3, -1, -1, -1], effect="f2", **options)
    assert found.residuals.T @ found.residuals == close(tested.error_sscp)
    # emmeans::contrast
    assert (tested.contrast.estimates[0], tested.effects[-1].univariate[0].f) == close(
        [-4.38627451, 0.4297611451]
    )


def test_matrices_give_what_rows_give(unbalanced):
    compcov.write_matrices(unbalanced, "m.csv")
    options = {"model": "f1*f2", "covariates": "y3"}
    assert wilks(compcov.read("m.csv"), **options) == close(wilks(unbalanced, **options), rel=1e-12)


def test_identical_means_give_zero_roots(iris):
    rows = iris.rows.values[:50]
    groups = compcov.Groups.from_rows(np.vstack([rows, rows[::-1]]), np.repeat([1, 2], 50))
    effect = compcov.manova(groups).effects[0]
    assert (effect.roots.tolist(), effect.wilks.p_value) == ([0], 1)
    assert compcov.dimension(groups).calinski_lejeune.dimension == 0
    assert compcov.stepwise(groups).selected == ()
    assert "CAN1" in str(compcov.cda(groups))


def test_permutations_hold_their_level():
    def p_value(rng):
        groups = compcov.Groups.from_rows(
            rng.standard_t(2, (20, 3)), np.repeat(range(3), [4, 6, 10])
        )
        return compcov.manova(groups, resamples=39, rng=rng).resampled.p_value

    assert holds_its_level(rejection_rate(p_value, 500), 500)


def test_permutations_agree_with_the_exact_test_on_normal_data():
    found = compcov.manova(
        compcov.simulate("E", sizes=[30, 40], shift=0.4, rng=1), resamples=1999, rng=1
    )
    assert found.resampled.p_value == close(
        found.effects[0].pillai.p_value, 4 * found.resampled.standard_error
    )


@pytest.mark.parametrize(
    ("dropped", "options", "words"),
    [
        ({1, 2, 3, 4}, {"model": "f1*f2"}, "cell f1 = 1, f2 = 1 is empty, so f1:f2"),
        (set(range(9, 25)), {"model": "f1 + f2"}, "f2 is confounded with f1"),
        (set(), {"model": "f1 + f1:f2", "error": "f1"}, "has 1 degree of freedom, too few"),
        (set(), {"model": "f1*f2", "error": "f3"}, "no column 'f3'"),
        (set(), {"model": "f1 + f2", "error": "f1:f2"}, "not a term of the model"),
        (set(), {"model": "f2(f1)"}, "needs f1 in the model"),
        (set(), {"model": "f2", "contrast": [1, -1]}, "2 weights, but f2 has 4 levels"),
        (set(), {"model": "f1", "contrast": [1, 1]}, "sum to 2"),
        (set(), {"model": "f1*f2", "contrast": [1, -1]}, "which effect"),
        (set(), {"model": "f1*f2", "resamples": 9}, "one factor"),
        (set(range(17, 33)), {"model": "f1 + f2"}, "f1 takes one level"),
    ],
)
def test_what_cannot_be_estimated_gets_no_number(dropped, options, words):
    with pytest.raises(compcov.CompcovError, match=words):
        compcov.manova(without("two_factors", dropped, "f1,f2"), **options)


COLUMNS = ["a", "b", "c", "dose (mg)", "a+b", "Âge: ans"]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a*b + c(a*b)", ["a", "b", "a:b", "c(a:b)"]),
        ("(a + b)*c", ["a", "b", "c", "a:c", "b:c"]),
        ("a + b(a) + c(b(a))", ["a", "b(a)", "c(a:b)"]),
        ("DOSE (mg) * âge: ans", ["dose (mg)", "Âge: ans", "dose (mg):Âge: ans"]),
        ("`a` + 'a+b'", ["a", "a+b"]),
        ("a:b + b:a + a:a", ["a", "a:b"]),
    ],
)
def test_terms(text, names):
    assert [term.name for term in parse(text, COLUMNS)] == names


@given(
    st.lists(st.sampled_from([*COLUMNS, *"+*:|()`' ", "x", "\n"]), max_size=25).map("".join)
    | st.text()
)
def test_any_model_is_parsed_or_refused(text):
    try:
        terms = parse(text, COLUMNS)
    except compcov.CompcovError:
        return
    assert terms and all(term.crossed and term.factors <= set(COLUMNS) for term in terms)


def test_a_colon_in_a_name_makes_no_interaction(iris):
    groups = compcov.Groups.from_rows(iris.rows.values, {"Q1: species": iris.rows.codes})
    found = compcov.manova(groups)
    assert found.effects[0].kind == "factor"
    assert "The means differ by Q1: species" in str(found)
    assert "interaction" not in str(found)


def test_each_effect_has_its_kind(unbalanced):
    found = compcov.manova(
        unbalanced,
        model="f1*f2",
        covariates=unbalanced.variables[:1],
        effect="f1",
        contrast=[1, -1],
    )
    kinds = [effect.kind for effect in found.effects]
    assert kinds == ["factor", "factor", "interaction", "covariate", "contrast"]
    assert "there is an interaction f1:f2" in " ".join(str(found).lower().split())
    assert compcov.manova(unbalanced, model="f1 + f2(f1)").effects[1].kind == "factor"


def test_an_unknown_effect_is_refused_without_a_contrast(iris):
    with pytest.raises(compcov.CompcovError, match="nonsense"):
        compcov.manova(iris, effect="nonsense")
    assert wilks(iris, effect="species") == wilks(iris)
