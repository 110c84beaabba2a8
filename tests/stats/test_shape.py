"""Superimposition, SHAPE, and the transformations that take size out."""

import numpy as np
import pytest
from scipy import interpolate, spatial, stats

import compcov
from compcov.analyses.shape.drawing import thin_plate
from compcov.stats.shape import procrustes
from tests.support import close


def specimens(d, n=24, k=6, seed=0):
    rng = np.random.default_rng(seed)
    found = 3 * rng.standard_normal((k, d)) + 0.1 * rng.standard_normal((n, k, d))
    found[n // 2 :, 0] += 0.25
    return found * rng.uniform(1, 2, (n, 1, 1)), np.repeat(["a", "b"], n // 2)


def read(points, labels, **more):
    d = points.shape[2]
    names = [f"{axis}{j + 1}" for j in range(points.shape[1]) for axis in "xyz"[:d]]
    columns = dict(zip(names, points.reshape(len(points), -1).T, strict=True))
    return compcov.read({"g": labels} | more.pop("columns", {}) | columns, "g", landmarks=d, **more)


def numbers(groups):
    found = compcov.shape(groups, resamples=0)
    by_name = sorted(found.groups, key=lambda group: group.name)
    return [
        found.effects[0].f,
        *found.eigenvalues,
        *(group.disparity for group in by_name),
        found.distances[0].distance,
        compcov.manova(groups).effects[0].wilks.value,
        compcov.equality(groups).statistic,
    ]


@pytest.mark.parametrize("d", [2, 3])
def test_moving_turning_scaling_and_reordering_change_nothing(d):
    points, labels = specimens(d, n=40)
    rng = np.random.default_rng(1)
    turns = stats.special_ortho_group.rvs(d, 40, random_state=rng)
    moved = points @ turns * rng.uniform(0.1, 9, (40, 1, 1)) + rng.normal(0, 50, (40, 1, d))
    order = rng.permutation(40)
    groups = read(points, labels)
    assert groups.p == {2: 8, 3: 11}[d]
    assert numbers(read(moved[order], labels[order])) == close(numbers(groups))


@pytest.mark.parametrize("d", [2, 3])
def test_two_shapes_against_scipy(d):
    first, second = procrustes.preshapes(specimens(d)[0][[0, -1]])
    cosine = (procrustes.turned(second[None], first)[0] * first).sum()
    assert 1 - cosine**2 == close(spatial.procrustes(first, second)[2])


def test_the_mean_is_the_leading_complex_eigenvector():
    shapes = procrustes.preshapes(specimens(2)[0])
    z, mean = shapes @ [1, 1j], procrustes.mean_shape(shapes) @ [1, 1j]
    assert abs(np.linalg.eigh(z.T @ z.conj())[1][:, -1].conj() @ mean) == close(1, within=1e-7)


def test_the_grid_is_a_thin_plate_spline():
    source, target, points = np.random.default_rng(2).standard_normal((3, 7, 2))
    expected = interpolate.RBFInterpolator(source, target, kernel="thin_plate_spline")(points)
    assert thin_plate(source, target, points) == close(expected)


def test_allometry_is_the_anova_with_size_and_disparity_is_tested():
    points, labels = specimens(2, n=40)
    points[:, 1, 0] *= procrustes.centroid_sizes(points) ** 0.3
    found = compcov.shape(read(points, labels))
    with_size = compcov.shape(read(points, labels, covariates="log_size")).effects[1]
    assert found.allometry.size.f == close(with_size.f) and found.allometry.size.p_value < 0.01
    points, labels = specimens(2, n=40)
    assert compcov.shape(read(points, labels)).disparity.p_value > 0.05
    points[:20] += np.random.default_rng(3).normal(0, 0.4, points[:20].shape)
    assert compcov.shape(read(points, labels)).disparity.p_value < 0.01


def test_digitising_error():
    rng = np.random.default_rng(4)
    true = 3 * rng.standard_normal((8, 2)) + 0.2 * rng.standard_normal((200, 8, 2))
    twice = np.repeat(true, 2, axis=0) + 0.1 * rng.standard_normal((400, 8, 2))
    roles = {"columns": {"skull": np.repeat(range(200), 2)}, "subject": "skull"}
    found = compcov.shape(read(twice, np.repeat(["a", "b"], 200), **roles), resamples=9)
    assert found.digitising.share == close(0.01 / 0.05, within=0.02) and found.groups[0].n == 100


@pytest.mark.parametrize("d", [2, 3])
def test_slips_of_digitising_are_named(d):
    points, labels = specimens(d, k=9)
    assert not [note for note in read(points, labels).warnings if note.severity == "doubt"]
    points[2, :, 0] *= -1
    points[5, [1, 4]] = points[5, [4, 1]]
    points[8, 6] += 4
    text = " ".join(read(points, labels).warnings)
    assert (
        "3 (row 3) looks mirrored" in text and "6 (row 6) seems to have landmarks 2 and 5" in text
    )
    assert "9 (row 9) has landmark 7 far" in text


def test_missing_landmarks_and_the_two_ways_out():
    points, labels = specimens(2)
    points[3, 4] = np.nan
    with pytest.raises(compcov.CompcovError, match=r"missing in 1 specimen: 4 \(5\)"):
        read(points, labels)
    assert read(points, labels, where="centroid_size > 0").sizes.tolist() == [11, 12]
    without = read(points, labels, without_landmarks="5")
    assert numbers(without) == close(numbers(read(np.delete(points, 4, axis=1), labels)))


@pytest.mark.parametrize("d", [2, 3])
def test_other_analyses_draw_shapes_and_classify_new_specimens(d):
    points, labels = specimens(d, n=40)
    groups = read(points, labels)
    compcov.report([compcov.guide(groups), compcov.shape(groups), compcov.cda(groups)], "s.html")
    assert "The canonical axes, as changes of shape" in str(compcov.cda(groups))
    assert "Shape. The mean shapes of a and b differ" in str(compcov.guide(groups))
    names = groups.scale.reduction.variables
    new = dict(zip(names, (7 * points[[0, -1]] + 3).reshape(2, -1).T, strict=True))
    found = compcov.classify(groups, new=new)
    assert found.new.posteriors == close(found.posteriors[[0, -1]], within=1e-8)


@pytest.mark.parametrize("method", ["log-shape", "burnaby", "allometry"])
def test_size_is_taken_out(iris, method):
    logs, codes = np.log(iris.rows.values), iris.rows.codes
    size = logs.mean(axis=1, keepdims=True)
    within = np.vstack([logs[codes == g] - logs[codes == g].mean(axis=0) for g in range(3)])
    axis = np.linalg.svd(within)[2][:1]
    slopes = np.linalg.lstsq(within.mean(axis=1, keepdims=True), within)[0]
    expected = (
        logs
        - {"log-shape": size, "burnaby": logs @ axis.T @ axis, "allometry": size * slopes}[method]
    )
    groups = compcov.read("sample:iris", "species", transform=method)
    wilks = compcov.manova(compcov.Groups.from_rows(expected[:, :3], codes)).effects[0].wilks
    assert groups.p == 3 and compcov.manova(groups).effects[0].wilks.value == close(wilks.value)
    first = compcov.compare(groups).variables[0]
    assert (first.name, first.groups[0].mean) == ("sepal_length", close(expected[:50, 0].mean()))
    assert any(note.severity == "doubt" for note in groups.warnings) == (method != "log-shape")
