"""From coordinates as they were digitised to shapes that can be compared."""

from dataclasses import replace

import numpy as np

from compcov import ways
from compcov.data.dataset import Dataset, Layout
from compcov.errors import CompcovError
from compcov.names import count, listing
from compcov.notes import Note, Remedy
from compcov.stats.linalg import Array
from compcov.stats.moments import cross
from compcov.stats.rows import Occasions, Shapes
from compcov.stats.shape import digitising, procrustes
from compcov.study import guessing
from compcov.study.grouping.batch import Batch
from compcov.study.preparation.landmarks import pairing
from compcov.study.preparation.operation import account
from compcov.study.roles import Roles
from compcov.vocabulary.occasions import likely_kind

_MOST_NAMED = 6
_MOST_MIRRORED = 40  # that are named


class MissingLandmarksError(CompcovError):
    """Either the specimens at `positions`, or those `landmarks`, must be left out."""

    def __init__(self, note: Note, positions: tuple[int, ...], landmarks: tuple[str, ...]) -> None:
        super().__init__(note)
        self.positions = positions
        self.landmarks = landmarks


def is_of_shapes(layout: Layout | None, roles: Roles) -> bool:
    """Other columns, such as the sizes, can be analysed in place of the coordinates."""
    if layout is None or set(layout.columns).isdisjoint(roles.measurements):
        return False
    if set(layout.columns) != set(roles.measurements):
        raise CompcovError(
            "Coordinates are analysed all together, and with no other variable.",
            Remedy("To leave out some landmarks, name them", ways.step("without-landmarks")),
        )
    return True


def superimposed(batch: Batch, roles: Roles, names: Array) -> Batch:
    """The batch after Procrustes superimposition of its landmarks. `names` name its rows."""
    table, layout = batch.table, batch.table.landmarks
    assert layout is not None
    rows = np.flatnonzero(batch.wanted)
    values = np.column_stack([table.values(name, batch.wanted) for name in layout.columns])
    specimens = values[rows].reshape(len(rows), len(layout.names), layout.dimensions)
    _check(batch, specimens, rows, names)
    shapes = procrustes.preshapes(specimens)
    mirrored = digitising.mirrored(shapes)
    alike = digitising.reflected(shapes, mirrored)
    mean = procrustes.mean_shape(alike)
    slips = digitising.slips(alike, mean)
    if layout.reflect:
        shapes = alike
    elif mirrored.any():
        mean = procrustes.mean_shape(shapes)
    values[:] = np.nan
    values[rows] = procrustes.in_tangent_space(shapes, mean).reshape(len(rows), -1)
    aligned = dict(zip(layout.columns, values.T, strict=True))
    columns = [
        replace(column, numbers=aligned[column.name]) if column.name in aligned else column
        for column in table.columns
    ]
    fact = (
        f"{count(len(rows), 'configuration')} of {len(layout.names)} landmarks in "
        f"{layout.dimensions} dimensions are superimposed by generalised Procrustes analysis."
    )
    notes = [*pairing(layout), account(fact), *_about_mirrored(table, rows[mirrored], names)]
    for slip in slips:
        row = rows[slip.specimen]
        notes.append(_about(slip, table, row, str(names[row])))
    places = {name: j for j, name in enumerate(layout.names)}
    wires = [(places[a], places[b]) for a, b in layout.wireframe if a in places and b in places]
    return replace(
        batch,
        table=replace(table, columns=tuple(columns)),
        measurements=layout.columns,
        notes=(*batch.notes, *notes),
        shapes=Shapes(
            layout.names, mean, tuple(wires), _repeats(batch, roles, values), layout.reflect
        ),
    )


def _check(batch: Batch, specimens: Array, rows: Array, names: Array) -> None:
    layout = batch.table.landmarks
    assert layout is not None
    if len(rows) < 2:
        raise CompcovError("Shapes are compared among two specimens or more. Read some more.")
    missing = np.asarray(np.isnan(specimens).any(axis=2))
    if missing.any():
        lacking, labels = np.flatnonzero(missing.any(axis=1)), np.array(layout.names)
        who = [f"{names[rows[i]]} ({listing(labels[missing[i]], _MOST_NAMED)})" for i in lacking]
        landmarks = tuple(labels[missing.any(axis=0)].tolist())
        # Any comparison fails for a missing value.
        firsts = (
            layout.columns[j * layout.dimensions] for j in np.flatnonzero(missing.any(axis=0))
        )
        whole = "centroid_size > 0" if layout.sized else " and ".join(f"{x} == {x}" for x in firsts)
        note = Note(
            "gaps",
            f"Landmarks are missing in {count(len(who), 'specimen')}: {listing(who, _MOST_NAMED)}.",
            Remedy("Leave out those specimens", ways.step("where", whole)),
            Remedy("Or those landmarks", ways.step("without-landmarks", ",".join(landmarks))),
        )
        positions = tuple(batch.table.positions[rows[lacking]].tolist())
        raise MissingLandmarksError(note, positions, landmarks)
    if len(flat := np.flatnonzero(procrustes.centroid_sizes(specimens) == 0)):
        raise CompcovError(
            f"All the landmarks of {names[rows[flat[0]]]} lie at one point.",
            Remedy("Leave that specimen out", ways.step("where", "centroid_size > 0")),
        )


def _about_mirrored(table: Dataset, rows: Array, names: Array) -> list[Note]:
    assert table.landmarks is not None
    lines = table.lines[rows].tolist()
    who = [f"{name} ({table.unit} {line})" for name, line in zip(names[rows], lines, strict=True)]
    named = listing(who, _MOST_MIRRORED)
    if table.landmarks.reflect:
        done = f"{count(len(who), 'mirrored specimen')} turned over: {named}."
        return [account(done if who else "No specimen looks mirrored, so none is turned over.")]
    if not who:
        return []
    fact = (
        f"{len(who)} specimens look mirrored: {named}."
        if who[1:]
        else f"Specimen {named} looks mirrored."
    )
    remedy = Remedy(f"Turn {'them' if who[1:] else 'it'} over", ways.REFLECT)
    fact += " That distorts every result."
    return [Note("mirrored", fact, remedy, severity="doubt", rows=lines)]


def _about(slip: digitising.Slip, table: Dataset, row: int, name: str) -> Note:
    assert table.landmarks is not None
    named = listing(table.landmarks.names[j] for j in slip.landmarks)
    fault = {
        "swapped": f"seems to have landmarks {named} swapped",
        "astray": f"has landmark {named} far from its usual place",
    }[slip.kind]
    column = guessing.identifier(table, table.landmarks.columns)
    quoted = repr(name) if column and table.column(column).kind == "text" else name
    way = ways.step("where", f"{column} != {quoted}" if column else None)
    line = int(table.lines[row])
    return Note(
        "digitising",
        f"Specimen {name} ({table.unit} {line}) {fault}.",
        Remedy("Digitise it again, or leave it out", way),
        severity="doubt",
        rows=[line],
    )


def _repeats(batch: Batch, roles: Roles, values: Array) -> tuple[float, int] | None:
    """Among the rows of one subject, on one occasion."""
    named = [
        batch.table.column(name).categories()[0] for name in (roles.subject, roles.occasion) if name
    ]
    if not named:
        return None
    rows = np.flatnonzero(batch.wanted & (np.min(named, axis=0) >= 0))
    keys = [
        *named[: 1 if _are_tracings(batch, roles) else 2],
        *(codes + 1 for codes, _ in batch.factors.values()),
    ]
    codes, first = cross([key[rows] for key in keys])
    if len(rows) == len(first):
        return None
    sums = np.zeros((len(first), len(values.T)))
    np.add.at(sums, codes, values[rows])
    gaps = values[rows] - (sums / np.bincount(codes)[:, None])[codes]
    return float((gaps**2).sum()), len(rows) - len(first)


def _are_tracings(batch: Batch, roles: Roles) -> bool:
    if roles.occasion is None:
        return True
    labels = tuple(batch.table.column(roles.occasion).categories()[1])
    return likely_kind(Occasions(labels, (), roles.occasion)) == "tracings"
