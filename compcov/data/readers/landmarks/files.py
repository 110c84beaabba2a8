"""Landmark files, and folders of them, as one table."""

import codecs
import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from compcov import limits
from compcov.data import cells
from compcov.data.dataset import Column, Dataset, Layout, text_column
from compcov.data.readers.landmarks.morphologika import read_morphologika
from compcov.data.readers.landmarks.nts import read_nts
from compcov.data.readers.landmarks.slicer import read_fcsv, read_markups
from compcov.data.readers.landmarks.specimens import Contents, Specimen, fault
from compcov.data.readers.landmarks.tps import read_tps
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.names import count, listing
from compcov.notes import Note
from compcov.stats.linalg import Array

Reader = Callable[[str, str], Contents]

_BY_ENDING: dict[str, Reader] = {
    ".tps": read_tps,
    ".nts": read_nts,
    ".fcsv": read_fcsv,
    ".mrk.json": read_markups,
}
_BY_START: dict[bytes, Reader] = {
    rb"lm3?\s*=\s*[0-9]": read_tps,
    rb"(?:'[^\n]*\n\s*)*\[individuals\]": read_morphologika,
    rb'\{[^\0]*"markups"': read_markups,
}
_HEAD = 2000  # bytes


def reader_of(path: Path) -> Reader | None:
    """The reader of a landmark file, by its ending or first words. None for any other file."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            head = stream.read(_HEAD).removeprefix(codecs.BOM_UTF8).lstrip()
    except OSError:
        return None
    named = [read for ending, read in _BY_ENDING.items() if path.name.lower().endswith(ending)]
    started = [read for start, read in _BY_START.items() if re.match(start, head, re.IGNORECASE)]
    return next(iter(started + named), None)


def files_in(path: Path) -> list[Path]:
    """The file itself, or those of a folder, if they hold landmarks."""
    try:
        inside = sorted(path.iterdir()) if path.is_dir() else [path]
    except OSError:
        return []
    return [file for file in inside if not file.name.startswith("._") and reader_of(file)]


def read_landmarks(paths: Sequence[Path], options: ReadOptions) -> Dataset:
    """Several files or folders make one group each, unless each holds one specimen."""
    contents, origins = [], []
    for path in paths:
        if not (files := files_in(path)):
            raise CompcovError(f"{path} holds no landmarks, as the others do. Leave it out.")
        for file in files:
            contents.append(_read(file, options))
            origins += [cells.clean(path.stem)] * len(contents[-1].specimens)
    specimens = [specimen for part in contents for specimen in part.specimens]
    source = listing((cells.clean(path.name) for path in paths), 2)
    if not specimens:
        raise CompcovError(f"{source} holds no specimen. Check the file.")
    values, unscaled = _coordinates(specimens, options)
    _, k, dimensions = values.shape
    labels = {"ID": [specimen.name for specimen in specimens]}
    for title in dict.fromkeys(title for specimen in specimens for title in specimen.labels):
        labels.setdefault(title, [specimen.labels.get(title, "") for specimen in specimens])
    origin = "file" if 1 < len(paths) < len(specimens) else None
    if origin:
        labels[origin] = origins
    elif set(labels) <= {"ID", "image"}:
        labels |= _prefixes(labels)
    names = [f"{axis}{j + 1}" for j in range(k) for axis in "xyz"[:dimensions]]
    columns = [_column(title, texts) for title, texts in labels.items() if title not in names]
    flat = values.reshape(len(specimens), -1)
    columns += [Column(name, "number", flat[:, j].copy()) for j, name in enumerate(names)]
    wires = tuple((str(a), str(b)) for part in contents for a, b in part.wireframe)
    return Dataset(
        source,
        tuple(columns),
        np.array(
            [one.line for one in specimens] if len(contents) == 1 else range(1, len(flat) + 1)
        ),
        unit="line" if len(contents) == 1 else "specimen",
        notes=tuple(_notes(contents, unscaled)),
        origin=origin,
        landmarks=Layout(dimensions, wireframe=tuple(dict.fromkeys(wires)), sized=not unscaled),
    )


def _read(path: Path, options: ReadOptions) -> Contents:
    read, source = reader_of(path), cells.clean(path.name)
    assert read is not None
    limits.LANDMARK_BYTES.check(path.stat().st_size, source)
    raw = path.read_bytes()
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode(options.encoding or ("utf-16" if wide else "utf-8-sig"))
    except UnicodeError:
        text = raw.decode("cp1252", errors="replace")
    except LookupError as error:
        raise CompcovError(f"There is no encoding '{options.encoding}'. Try cp1252.") from error
    return read(text, source)


def _coordinates(specimens: list[Specimen], options: ReadOptions) -> tuple[Array, list[str]]:
    """(n, k, d), scaled; and those that lack a scale, where others have one."""
    usual = Counter(specimen.points.shape for specimen in specimens).most_common(1)[0][0]
    limits.WIDE_VARIABLES.check(usual[0] * usual[1])
    for specimen in specimens:
        if (shape := specimen.points.shape) != usual:
            problem = (
                f"{specimen.name} has {count(shape[0], 'landmark')} in {shape[1]} dimensions, "
                f"where the others have {usual[0]} in {usual[1]}. Digitise it again, or remove it."
            )
            raise fault(specimen.source, specimen.line, problem)
    values = np.array([specimen.points for specimen in specimens])
    codes = [code for word in options.missing if (code := cells.number(word, ".")) is not None]
    values[np.isin(values, codes)] = np.nan
    values[np.isnan(values).any(axis=2)] = np.nan
    values *= np.array([specimen.scale or 1 for specimen in specimens])[:, None, None]
    unscaled = [specimen.name for specimen in specimens if specimen.scale is None]
    return values, unscaled if len(unscaled) < len(specimens) else []


def _prefixes(labels: dict[str, list[str]]) -> dict[str, list[str]]:
    """How the names begin, if that could be the groups."""
    for names in labels.values():
        starts = [re.split(r"[ _.-]|(?<=[^\W\d])(?=\d)", name)[0] for name in names]
        if 2 <= len(set(starts)) <= len(starts) / 3 and all(starts):
            return {"prefix": starts}
    return {}


def _column(title: str, texts: list[str]) -> Column:
    numbers = [cells.number(text.replace(",", "."), ".") for text in texts]
    if title not in ("ID", "image", "file", "prefix") and None not in numbers:
        return Column(title, "number", np.array(numbers))
    cleaned = [cells.clean(text) or None for text in texts]
    return text_column(cells.clean(title), "text", cleaned, np.arange(len(texts)))


def _notes(contents: list[Contents], unscaled: list[str]) -> list[Note]:
    notes = []
    if curves := sum(part.curve_points for part in contents):
        fact = f"{count(curves, 'curve point')} are left out: only the landmarks are used."
        notes.append(Note("reading", fact))
    if unscaled:
        fact = (
            f"There is no scale for {listing(unscaled, 6)}, though the others have one. Shapes are "
            "unharmed, but sizes cannot be compared until every specimen has its scale."
        )
        notes.append(Note("reading", fact))
    return notes
