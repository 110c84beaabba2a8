"""Empty cells, plots as the error, and adjusted indices."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

import compcov
from tests.support import close

NESTED = {"model": "treatment + plot(treatment)", "error": "plot"}


@pytest.fixture
def gapped(iris):
    """Iris's sepals by species and a second factor, less one cell and three more rows."""
    species, b = iris.rows.codes, np.arange(150) % 3
    kept = np.flatnonzero((species > 0) | (b > 0))[3:]
    return compcov.Groups.from_rows(
        iris.rows.values[kept, :2], {"species": species[kept], "b": b[kept]}
    )


@pytest.mark.parametrize(("ss_type", "species"), [(1, 0.1954931708), (2, 0.2166665155)])
def test_an_empty_cell_against_r(gapped, ss_type, species):
    # summary(manova(Y ~ species * b), test = "Wilks"), and with b first
    effects = compcov.manova(gapped, model="species*b", ss_type=ss_type).effects
    assert [effect.wilks.value for effect in effects] == close(
        [species, 0.9493137615, 0.9550614902]
    )
    assert (effects[2].df, effects[2].error_df) == (3, 122)


def test_what_an_empty_cell_leaves_undefined(gapped):
    with pytest.raises(compcov.CompcovError, match="ss_type=2"):
        compcov.manova(gapped, model="species*b")
    with pytest.raises(compcov.CompcovError, match="means of b cannot be estimated"):
        compcov.manova(gapped, model="species*b", ss_type=2, effect="b", contrast=[1, -1, 0])
    cells = compcov.estimates(gapped, model="species*b", ss_type=2, coding="cells")
    assert cells.estimates == close(gapped.means)


def plots(sizes):
    rng = np.random.default_rng(0)
    plot = np.repeat(range(8), sizes)
    values = rng.standard_normal((8, 2))[plot] + 0.3 * rng.standard_normal((len(plot), 2))
    return compcov.Groups.from_rows(values, {"treatment": plot // 4, "plot": plot})


def test_the_intercept_has_the_error_of_the_plots_means():
    groups = plots([5] * 8)
    found = compcov.estimates(groups, **NESTED)
    error = np.sqrt(groups.means.reshape(2, 4, 2).var(axis=1, ddof=1).mean(axis=0) / 8)
    assert found.standard_errors[0] == close(error)
    assert found.p_values[0] == close(2 * stats.t.sf(abs(groups.means.mean(axis=0)) / error, 6))


@pytest.mark.parametrize("analysis", [compcov.manova, compcov.estimates, compcov.cda])
def test_unequal_plots_point_to_their_means(analysis):
    assert "subject='plot'" in " ".join(str(analysis(plots([3, 3, 3, 20] * 2), **NESTED)).split())
    assert "subject=" not in str(analysis(plots([5] * 8), **NESTED))


def test_with_two_groups_every_index_is_a_regressions_adjusted_r2():
    rng, labels = np.random.default_rng(0), np.repeat([0, 1], [18, 22])
    values = rng.standard_normal((40, 20)) + 0.5 * labels[:, None]
    residual = np.linalg.lstsq(np.column_stack([np.ones(40), values]), labels, rcond=None)[1][0]
    expected = 1 - residual / (40 - 21) / labels.var(ddof=1)
    effect = compcov.manova(compcov.Groups.from_rows(values, labels)).effects[0]
    assert astuple(effect.adjusted_association) == close([expected] * 4)


def test_adjusted_indices_average_zero_with_many_variables_and_no_effect():
    rng, labels = np.random.default_rng(0), np.repeat(range(4), 10)
    effects = [
        compcov.manova(compcov.Groups.from_rows(rng.standard_normal((40, 15)), labels)).effects[0]
        for _ in range(300)
    ]
    indices = np.array([(e.adjusted_association.r2, e.adjusted_association.xi2) for e in effects])
    assert (np.abs(indices.mean(axis=0)) < 3 * stats.sem(indices)).all()
