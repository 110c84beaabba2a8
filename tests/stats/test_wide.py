"""--reduce and WIDE, and what is refused without them."""

from itertools import permutations

import numpy as np
import pytest

import compcov
from compcov.analyses import functions
from compcov.stats.covariance import wide
from tests.support import close, holds_its_level, rejection_rate, sample_rows, write

SUMMED = {"derive": "extra = sepal_length - petal_width"}


def groups_of(sizes, p, rng, scale=1.0):
    values = rng.standard_normal((sum(sizes), p))
    values[: sizes[0], :2] *= scale
    return compcov.Groups.from_rows(values, np.repeat(range(len(sizes)), sizes))


def test_the_true_rank_loses_nothing(iris):
    with pytest.raises(compcov.CompcovError, match="reduce='rank'"):
        compcov.manova(compcov.read("sample:iris", "species", **SUMMED))
    for rows in (True, False):
        reduced = compcov.read("sample:iris", "species", reduce="rank", rows=rows, **SUMMED)
        assert "extra follows exactly from sepal_length and petal_width" in reduced.warnings[-1]
        assert compcov.equality(reduced).statistic == close(compcov.equality(iris).statistic)
        assert compcov.welch(reduced).statistic == close(compcov.welch(iris).statistic)


def test_components_are_those_of_r_and_axes_are_mapped_back(iris):
    # summary(prcomp(iris[, 1:4])): 97.77% on two
    two = compcov.read("sample:iris", "species", reduce=2)
    assert two.scale.reduction.share == close(0.9776852) and "97.8%" in two.warnings[-1]
    assert np.diag(two.total) == close([4.22824171, 0.24267075])
    turned = compcov.read("sample:iris", "species", reduce="rank")
    for test, name, field in (
        (compcov.cda, "canonical coefficients", "raw_coefficients"),
        (compcov.common_components, "common axes", "axes"),
    ):
        mapped = test(turned).mapped_back[name]
        assert np.abs(mapped) == close(np.abs(getattr(test(iris), field)), within=1e-5)
    assert "on the variables as measured" in str(compcov.cda(two))


def test_occasions_share_their_axes():
    roles = {"subject": "Patient", "occasion": "Visit"}
    plain, turned = (
        compcov.read("sample:trial", "Group", reduce=n, **roles) for n in (None, "rank")
    )
    assert compcov.change(turned).interaction.f == close(compcov.change(plain).interaction.f)


@pytest.mark.parametrize("asked", ["0", "5", "two", "1.5"])
def test_bad_numbers_of_components(program, asked):
    assert "rank" in program.refuses("test", "e", "sample:iris", "--reduce", asked)


def test_the_statistic_is_li_and_chens_u_statistic():
    groups = groups_of((5, 6), 7, np.random.default_rng(1), 2)
    x, y = (groups.rows.values[groups.rows.codes == g] for g in (0, 1))

    def own(rows):
        return np.mean([((a - b) @ (c - d)) ** 2 / 4 for a, b, c, d in permutations(rows, 4)])

    both = np.trace(np.cov(x.T) @ np.cov(y.T))
    expected = (own(x) + own(y) - 2 * both) / (2 * own(x) / 6 + 2 * own(y) / 5)
    assert compcov.wide_equality(groups).statistic == close(expected)


def test_both_routes_give_the_same_traces():
    rng, sizes = np.random.default_rng(2), np.array([5, 9, 7])
    rows, orders = rng.standard_normal((21, 4)), np.array([rng.permutation(21) for _ in range(3)])
    direct = wide._from_matrices(rows, orders, sizes)
    for one, other in zip(direct, wide._from_products(rows @ rows.T, orders, sizes), strict=True):
        assert one == close(other)


def test_level_and_culprits():
    def p_value(rng):
        groups = groups_of((8, 12, 10), 40, rng)
        return compcov.wide_equality(groups, resamples=39, rng=rng, alpha=0.3).recommended_p_value

    assert holds_its_level(rejection_rate(p_value, 300), 300)
    result = compcov.wide_equality(groups_of((30, 30), 600, np.random.default_rng(3), 8))
    assert result.recommended_p_value < 0.01
    assert {entry.variables[0] for entry in result.variables[:2]} == {"V1", "V2"}
    assert sum(entry.share for entry in result.variables) == close(1)


@pytest.mark.parametrize("name", functions.__all__)
@pytest.mark.parametrize("lack", ["gaps", "width"])
def test_without_matrices_a_function_works_or_refuses(name, lack):
    groups = groups_of((8, 8), 501, np.random.default_rng(4))
    if lack == "gaps":
        header, *body = sample_rows("iris")
        rows = [
            ["" if j == i % 4 else cell for j, cell in enumerate(row)] for i, row in enumerate(body)
        ]
        groups = compcov.read(write("gaps.csv", [header, *rows]), "species", keep_gaps=True)
    try:
        text = str(getattr(compcov, name)(groups))
    except compcov.CompcovError as error:
        text = str(error)
    assert text and " nan" not in text


def test_the_menus_offer_what_loses_least_first(menus):
    header, *body = sample_rows("iris")
    file = write("few.csv", [header, *body[:4], *body[50:]])
    start = ["", "no", "", "E", "all", "0"]
    session = menus(*start, "", "STOP", files=[file], terminal=True)
    assert session.outcomes[-1].analysis.code == "WIDE"
    places = [session.text.index(entry) for entry in ("1 WIDE", "2 REDUCE", "3 GROUP")]
    assert places == sorted(places)
