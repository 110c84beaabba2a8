"""Kappa, and raters who repeat. The numbers are R's: anova(lm()), and the published formulas."""

import numpy as np
import pytest
from pytest import approx

import compcov

STAGES = np.array(["CS1", "CS2", "CS3"])


def two_raters():
    cells = np.repeat(np.arange(9), [11, 3, 1, 2, 9, 4, 0, 2, 8])
    return {"stage_A": STAGES[cells // 3].tolist(), "stage_B": STAGES[cells % 3].tolist()}


def rated(table, occasion="A,B", **keywords):
    return compcov.agreement(compcov.read(table, occasion=occasion, **keywords))


@pytest.mark.parametrize("scale", ["categories", "scores"])
def test_cohens_kappas_have_fleiss_cohen_and_everitts_limits(scale):
    table = two_raters()
    table["stage_A"] += ["CS1", None]
    table["stage_B"] += [None, "CS3"]
    [stage] = rated(table, **{scale: "stage"}).categories
    assert stage.n == 40
    assert stage.counts.tolist() == [[11, 3, 1], [2, 9, 4], [0, 2, 8]]
    assert list(vars(stage.kappa).values()) == approx([0.549295775, 0.336706275, 0.761885274])
    assert list(vars(stage.weighted_kappa).values()) == approx(
        [0.705882353, 0.52210815, 0.889656556]
    )


def test_fleisss_kappa_and_its_error_agree_with_the_definition_and_the_jackknife():
    rng = np.random.default_rng(1)
    codes = np.where(
        rng.random((200, 4)) < 0.6, rng.integers(3, size=(200, 1)), rng.integers(3, size=(200, 4))
    )
    labels = np.array(["deep", "open", "cross"])[codes]
    table = {
        f"bite_{rater}": column.tolist() for rater, column in zip("ABCD", labels.T, strict=True)
    }

    def fleiss(codes):
        counts = (codes[:, :, None] == np.arange(3)).sum(axis=1)
        chance = ((counts.mean(axis=0) / 4) ** 2).sum()
        return ((counts * (counts - 1)).sum(axis=1).mean() / 12 - chance) / (1 - chance)

    [bite] = rated(table, "A,B,C,D", categories="bite").categories
    error = np.std([fleiss(np.delete(codes, i, axis=0)) for i in range(200)]) * 199**0.5
    assert bite.kappa.value == approx(fleiss(codes))
    assert bite.kappa.upper - bite.kappa.value == approx(1.96 * error, rel=0.02)
    assert bite.weighted_kappa is None


def test_a_rater_who_used_one_label_stops_no_other_outcome():
    table = two_raters() | {"gum_A": ["no"] * 40, "gum_B": ["no", "yes"] * 20}
    result = rated(table, categories="stage,gum")
    kappas = {one.name: one.kappa.value for one in result.categories}
    assert np.isnan(kappas["gum"]) and kappas["stage"] == approx(0.549295775)
    assert "No kappa for gum: 'A' gave every subject 'no'" in str(result)


def readings():
    subject, rater, reading = np.indices((8, 2, 3)).reshape(3, -1) + 1
    y = 10 + 2 * np.sin(subject * 2) + 0.4 * rater + 0.9 * np.cos(subject * rater * 1.3)
    y = (y + 0.6 * np.sin(np.arange(1, 49) ** 2)).round(1)
    return {"patient": subject, "rater": rater, "go": reading, "y": y, "z": 5 - 2 * y}


def test_raters_who_repeat_get_the_figures_of_one_reading():
    result = rated(readings(), "rater", subject="patient")
    y, z = result.variables
    assert [
        y.within_rater_error,
        y.icc.value,
        y.consistency.value,
        y.dahlberg,
        y.upper_limit,
    ] == approx([0.44907312, 0.742608154, 0.732051544, 0.830160627, 2.631336247], rel=1e-7)
    assert (z.icc.lower, z.dahlberg) == approx((y.icc.lower, 2 * y.dahlberg))
    assert not any("Averaged" in note for note in result.data.warnings)


def test_unequal_repeats_recover_the_variances_that_were_simulated():
    rng, n = np.random.default_rng(2), 3000
    cells = np.repeat(np.arange(2 * n), rng.integers(1, 5, 2 * n))
    y = (
        rng.normal(0, 2, n)[cells // 2]
        + rng.normal(0, 0.5, 2 * n)[cells]
        + rng.normal(size=len(cells))
    )
    [one] = rated(
        {"patient": cells // 2, "rater": cells % 2, "y": y}, "rater", subject="patient"
    ).variables
    assert [one.within_rater_error, one.icc.value, one.upper_limit - one.bias] == approx(
        [1, 4 / 5.25, 1.96 * 2.5**0.5], rel=0.03
    )
