"""Rank tests against scipy, on simulated scores with ties and gaps."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from compcov.stats.measures import scores
from compcov.vocabulary.grades import in_order
from tests.support import close, write

SCORES = "pain", "plaque"


def simulated(sizes, seed=0, gaps=True):
    """For each group, (n, 2) scores."""
    rng = np.random.default_rng(seed)
    samples = [rng.poisson(3 + g, (n, 2)).astype(float) for g, n in enumerate(sizes)]
    if gaps:
        samples[0][0, 0] = samples[1][2, 1] = np.nan
    return samples


def file_of(samples):
    rows = [
        [f"p{i}", "ABC"[g], *("" if np.isnan(x) else x for x in row)]
        for g, sample in enumerate(samples)
        for i, row in enumerate(sample)
    ]
    return write("scores.csv", [["patient", "arm", *SCORES], *rows])


def compared(program, samples, *flags):
    words = "compare", file_of(samples), "--group", "arm", "--scores", ",".join(SCORES)
    return program.json(*words, *flags)["result"]["variables"]


def known(samples, j):
    return [sample[~np.isnan(sample[:, j]), j] for sample in samples]


def signed_rank_by_enumeration(differences):
    differences = differences[np.abs(differences) > 0]
    signs = 1 - 2 * np.indices([2] * len(differences)).reshape(len(differences), -1).T
    ranks = stats.rankdata(np.abs(differences))
    return np.mean(np.abs(signs @ ranks) >= abs(np.sign(differences) @ ranks))


def test_brunner_munzel(program):
    samples = simulated([30, 45])
    for j, score in enumerate(compared(program, samples)):
        a, b = known(samples, j)
        (pair,) = score["pairs"]
        assert score["p_value"] == close(stats.brunnermunzel(a, b).pvalue)
        assert pair["superiority"] == close(stats.mannwhitneyu(a, b).statistic / len(a) / len(b))
        assert pair["difference"] == close(np.sign(a[:, None] - b).mean())
        assert score["groups"][0]["median"] == np.median(a)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_permuted_brunner_munzel():
    values = np.array([0, 0, 1, 2, 0, 1, 2, 3, 3, 4.0])
    ratios = np.array(
        [
            abs(stats.brunnermunzel(values[list(own)], np.delete(values, own)).statistic)
            for own in combinations(range(10), 4)
        ]
    )
    estimate, permuted = scores.brunner_munzel(values[:4], values[4:], 0.05)
    assert permuted and estimate.p_value == close(np.mean(ratios >= ratios[0] - 1e-9))


def test_kruskal_wallis_in_groups_of_like_size(program):
    samples = simulated([12, 12, 13])
    for j, score in enumerate(compared(program, samples)):
        assert score["p_value"] == close(stats.kruskal(*known(samples, j)).pvalue)


def test_the_clearest_pair_in_unequal_groups(program):
    samples = simulated([25, 40, 60])
    for j, score in enumerate(compared(program, samples)):
        pairs = combinations(known(samples, j), 2)
        assert score["p_value"] == close(3 * min(stats.brunnermunzel(*x).pvalue for x in pairs))
        assert "clearest pair" in score["method"]["name"]


def test_signed_ranks(program):
    a, b = samples = simulated([12, 12])
    for j, score in enumerate(compared(program, samples, "--subject", "patient", "--paired")):
        assert score["p_value"] == close(signed_rank_by_enumeration((a - b)[:, j]))


def test_signed_ranks_of_many():
    gaps = np.random.default_rng(1).integers(-5, 7, 500).astype(float)
    assert scores.signed_rank_p_value(gaps) == close(stats.wilcoxon(gaps).pvalue)


def test_ties_survive_a_large_origin(program):
    samples = simulated([12, 12])
    plain, moved = (
        [one["p_value"] for one in compared(program, each, "--subject", "patient", "--paired")]
        for each in (samples, [100_000 + sample / 10 for sample in samples])
    )
    assert moved == close(plain)


def test_friedman(program):
    samples = simulated([12] * 3)
    for j, score in enumerate(compared(program, samples, "--subject", "patient", "--paired")):
        table = np.array(samples)[:, :, j]
        complete = table[:, ~np.isnan(table).any(axis=0)]
        assert score["p_value"] == close(stats.friedmanchisquare(*complete).pvalue)


@pytest.mark.parametrize(
    "labels", [["CS2", "CS3", "CS10"], ["II", "IV", "V", "IX"], ["none", "mild", "severe"]]
)
def test_ordered_labels(labels):
    assert in_order(labels[::-1]) == labels


def test_labels_without_order_are_refused(program):
    path = write("s.csv", "arm,kind\n" + "A,red\nA,blue\nB,red\nB,green\n" * 3)
    assert "no plain order" in program.refuses(
        "compare", path, "--group", "arm", "--scores", "kind"
    )


def test_a_score_without_spread_leaves_the_other(program):
    samples = [sample * [0, 1] for sample in simulated([30, 30])]
    flat, other = compared(program, samples)
    assert flat["p_value"] is None
    assert other["adjusted_p_value"] == close(stats.brunnermunzel(*known(samples, 1)).pvalue)


def test_change_in_wide_and_long_files(program):
    rng = np.random.default_rng(2)
    pain, failed = rng.poisson([3, 5], (24, 2)), rng.choice(["yes", "no"], (24, 2))
    wide = [["patient", "arm", "pain_T0", "pain_T1", "failed_T0", "failed_T1"]]
    wide += [[f"p{i}", "AB"[i % 2], *pain[i], *failed[i]] for i in range(24)]
    long = [["patient", "arm", "visit", "pain", "failed"]]
    long += [
        [f"p{i}", "AB"[i % 2], f"T{t}", pain[i, t], failed[i, t]] for i, t in np.ndindex(24, 2)
    ]
    flags = "--group", "arm", "--subject", "patient", "--scores", "pain", "--categories", "failed"
    changes = pain[:, 1] - pain[:, 0]
    between = scores.brunner_munzel(changes[::2], changes[1::2], 0.05)[0].p_value
    lost, gained = (
        int((failed[::2] == x).all(axis=1).sum()) for x in (["yes", "no"], ["no", "yes"])
    )
    for rows, occasion in ((wide, "T0,T1"), (long, "visit")):
        result = program.json("change", write("c.csv", rows), "--occasion", occasion, *flags)[
            "result"
        ]
        (score,), (category,) = result["variables"], result["categories"]
        assert score["p_value"] == close(between)
        assert score["groups"][0]["p_value"] == close(signed_rank_by_enumeration(changes[::2]))
        assert category["changes"][0]["difference"] == close((gained - lost) / 12)
        assert category["changes"][0]["p_value"] == close(
            stats.binomtest(lost, lost + gained).pvalue
        )
