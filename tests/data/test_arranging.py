"""A table laid out for the eye gives the plain table's result, or a message."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import compcov
from compcov.data.readers.text import decoding
from tests.support import close, is_iris, sample_rows, write

HEADER, *BODY = IRIS = sample_rows("iris")
SPECIES = [BODY[:50], BODY[50:100], BODY[100:]]
VALUES = [np.array([row[:4] for row in rows], dtype=float) for rows in SPECIES]


@pytest.fixture(params=["whole", "in blocks"])
def blocks(request, monkeypatch):
    if request.param == "in blocks":
        monkeypatch.setattr(decoding, "FIRST_BLOCK", 700)
        monkeypatch.setattr(decoding, "BLOCK", 500)


@pytest.mark.parametrize(
    "words",
    [["Mean", "SD"], ["Moyenne", "Écart-type"], ["Media"], ["Mittelwert"], ["Média", "DP"]],
)
def test_summaries_under_each_group(words, blocks):
    rows = [HEADER]
    for group, values in zip(SPECIES, VALUES, strict=True):
        summaries = zip(words, [values.mean(0), values.std(0)], strict=False)
        rows += [*group, *([*numbers.round(2), word] for word, numbers in summaries)]
    assert is_iris(compcov.read(write("a.csv", rows), "species"))


def test_a_group_called_total_is_kept():
    rows = [[cell.replace("versicolor", "Total") for cell in row] for row in IRIS]
    assert list(compcov.read(write("a.csv", rows), "species").sizes) == [50] * 3


def test_a_total_before_many_blank_rows(blocks):
    rows = [*IRIS, [1, 2, 3, 4, "Total"], *[[""] * 5] * 400]
    groups = compcov.read(write("a.csv", rows), "species")
    assert is_iris(groups) and not groups.dropped_rows


def test_fill_down(blocks):
    rows = [[*row[:4], "" if i % 50 else row[4]] for i, row in enumerate(BODY)]
    assert is_iris(compcov.read(write("a.csv", [HEADER, *rows]), "species", fill_down="species"))


def test_a_label_on_the_first_row_only_is_refused():
    rows = [[*row[:4], "" if i % 50 else row[4]] for i, row in enumerate(BODY)]
    with pytest.raises(compcov.CompcovError, match="fill_down"):
        compcov.read(write("a.csv", [HEADER, *rows]), "species")


def test_two_rows_of_headers(blocks):
    write("a.csv", [["Sepal", "", "Petal", "", ""], ["L", "W", "L", "W", "species"], *BODY])
    assert compcov.read("a.csv", "species").variables == tuple(
        f"{part} {size}" for part in ("Sepal", "Petal") for size in "LW"
    )
    groups = compcov.read("a.csv", "species", derive="d = `L.2` - L", variables="W.2,d")
    assert groups.means[0] == close([VALUES[0][:, 3].mean(), (VALUES[0] @ [-1, 0, 1, 0]).mean()])


def test_groups_side_by_side(blocks):
    short = [*VALUES[1][:40].tolist(), *[[""] * 4] * 10]
    body = [[*left, "", *right] for left, right in zip(VALUES[0].tolist(), short, strict=True)]
    names = [*HEADER[:4], "", *HEADER[:4]]
    groups = compcov.read(write("a.csv", [["A", "", "", "", "", "B", "", "", ""], names, *body]))
    assert groups.names == ("A", "B") and not groups.dropped_rows
    assert groups.covariances[1] == close(np.cov(VALUES[1][:40].T))
    write("b.csv", [["Avant", "", "", "", "", "Après", "", "", ""], names, *body])
    assert compcov.read("b.csv").p == compcov.read("a.csv", header=2).p == 8


def test_individuals_in_columns():
    write("a.csv", [["Iris"], *zip(*IRIS, strict=True)])
    assert is_iris(compcov.read("a.csv", "species", transpose=True))
    frame = {"name": HEADER} | {f"s{i}": row for i, row in enumerate(BODY)}
    assert is_iris(compcov.read(frame, "species", transpose=True))


@pytest.mark.parametrize("form", ["bare", "named", "triangle"])
def test_bare_matrices(form):
    matrices = [np.cov(values.T) for values in VALUES[:2]]
    for file, matrix in zip(["a.csv", "b.csv"], matrices, strict=True):
        rows = [
            row[: i + 1] if form == "triangle" else row for i, row in enumerate(matrix.tolist())
        ]
        if form == "named":
            rows = [["", *HEADER[:4]], *([HEADER[i], *row] for i, row in enumerate(rows))]
        write(file, rows)
    for sizes in [(), [50]]:
        with pytest.raises(compcov.CompcovError, match="sizes="):
            compcov.read(["a.csv", "b.csv"], sizes=sizes)
    groups = compcov.read(["a.csv", "b.csv"], sizes=[50, 40])
    assert groups.covariances == close(np.array(matrices)) and list(groups.sizes) == [50, 40]


def test_matrices_sorted_by_type_with_rows_from_princomp():
    kinds = [["N", "", 9, 9], ["MEAN", "", 1, 2], ["COV", "x", 5, 1], ["COV", "y", 1, 3]]
    rows = [[f"s{g}", *kind] for kind in [*kinds, ["EIGENVAL", "", 5.4, 2.6]] for g in range(310)]
    groups = compcov.read(write("a.csv", [["site", "type", "name", "x", "y"], *rows]))
    assert groups.covariances == close(np.array([[[5, 1], [1, 3]]] * 310))


def test_counters_and_codes_are_no_variables():
    rows = [[*row, i % 5 + 1, 10 * (i // 50)] for i, row in enumerate(BODY)]
    groups = compcov.read(write("a.csv", [[*HEADER, "plant", "sp"], *rows]), "species")
    assert is_iris(groups) and "plant (a counter) and sp (codes for species)" in groups.warnings[0]


def test_a_quoted_note_that_holds_numbers():
    note = '"again:\n5.1, 5.0, 5.2, 5.1, 5.3, 5.0"'
    rows = [[*row, note if i == 4 else ""] for i, row in enumerate(BODY)]
    assert is_iris(compcov.read(write("a.csv", [[*HEADER, "note"], *rows]), "species"))


CELLS = st.sampled_from(["", "1", "2", "0.5", "x", "A", "Mean", "SD", "N", '"', "#"])
OPTIONS = st.sampled_from([{}, {"transpose": True}, {"fill_down": "1"}, {"sizes": [9]}])


@given(st.lists(st.lists(CELLS, min_size=2, max_size=4), max_size=8), OPTIONS)
def test_any_grid_is_read_or_refused(rows, options):
    try:
        groups = compcov.read(write("a.csv", rows), **options)
    except compcov.CompcovError:
        return
    assert np.isfinite(groups.covariances).all()


def test_the_menus_offer_to_fill_labels_down(menus):
    rows = [[row[4] * (i % 50 == 0), *row[:4]] for i, row in enumerate(BODY)]
    path = write("a.csv", [[HEADER[4], *HEADER[:4]], *rows])
    table = menus("", files=[path], terminal=True).study.table
    assert np.bincount(table.column("species").categories()[0]).tolist() == [50, 50, 50]
    table = menus("no", files=[path], terminal=True).study.table
    assert (table.column("species").categories()[0] < 0).sum() == 147


def test_the_menus_ask_for_the_sizes_of_bare_matrices(menus):
    matrices = np.array([np.cov(values.T) for values in VALUES])
    path = write("a.csv", matrices.reshape(-1, 4).tolist())
    session = menus("50,1,30", "50,40,30", files=[path], terminal=True)
    assert "2 or more" in session.text
    assert session.study.matrices.sizes.tolist() == [50, 40, 30]
    assert session.study.matrices.covariances == close(matrices)


@pytest.mark.parametrize("form", ["{:.1f} ± {:.1f}", "{:.2f} ({:.2f})", "{:.1f}+/-{:.1f}"])
def test_rows_of_means_with_their_spreads(form, blocks):
    rows = [HEADER]
    for group, values in zip(SPECIES, VALUES, strict=True):
        rows += [*group, [*map(form.format, values.mean(axis=0), values.std(axis=0)), "Mean ± SD"]]
    assert is_iris(compcov.read(write("a.csv", rows), "species"))
