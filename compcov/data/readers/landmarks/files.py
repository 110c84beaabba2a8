"""Landmark files, and folders of them, as one table."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from compcov import limits
from compcov.data import cells
from compcov.data.dataset import Column, Dataset, Layout, text_column
from compcov.data.readers.landmarks.matching import matched_by_label
from compcov.data.readers.landmarks.morphologika import read_morphologika
from compcov.data.readers.landmarks.nts import read_nts
from compcov.data.readers.landmarks.paths import check_named_once, distinct_names, sources_of
from compcov.data.readers.landmarks.slicer import read_fcsv, read_markups
from compcov.data.readers.landmarks.specimens import Contents, Specimen, fault
from compcov.data.readers.landmarks.tps import read_tps
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.text.decoding import utf16_or_32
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
_COMMENTS = r"""(?:['"][^\n]*\n\s*)*"""
_BY_START: dict[str, Reader] = {
    r"lm3?\s*=\s*[0-9]": read_tps,
    _COMMENTS
    + r"\[\s*(?:individuals\s*\]|(?:landmarks|dimensions)\s*\]\s*[0-9])": read_morphologika,
    _COMMENTS + r"1[ \t]+[0-9]+L?[ \t]+[0-9][^\n]*\bdim\s*=": read_nts,
    r'\{[^\0]*"markups"': read_markups,
}
_NTS_START = re.compile(r"""['"]|1\s""")  # no file of Stata starts so
_HEAD = 16_000  # bytes


def reader_of(path: Path) -> Reader | None:
    """The reader of a landmark file, by its ending or first words. None for any other file."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            raw = stream.read(_HEAD)
    except OSError:
        return None
    head = raw.decode(utf16_or_32(raw) or "utf-8-sig", "replace").replace("\r", "\n").lstrip()
    if path.suffix.lower() == ".dta" and _NTS_START.match(head):
        return read_nts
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
    files, groups = [], []
    for path, group in zip(paths, distinct_names(paths), strict=True):
        if not (inside := files_in(path)):
            raise CompcovError(f"{path} holds no landmarks, as the others do. Leave it out.")
        files += inside
        groups += [group] * len(inside)
    check_named_once(files)
    contents = [
        _read(file, source, options) for file, source in zip(files, sources_of(files), strict=True)
    ]
    origins = [group for group, part in zip(groups, contents, strict=True) for _ in part.specimens]
    specimens, label_notes = matched_by_label([one for part in contents for one in part.specimens])
    source = listing(sources_of(paths), 2)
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
        if len(files) == len(specimens) > len(set(labels["ID"])):
            labels |= _folders(files)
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
        notes=(*_notes(contents, unscaled), *label_notes),
        origin=origin,
        landmarks=Layout(dimensions, wireframe=tuple(dict.fromkeys(wires)), sized=not unscaled),
    )


def _read(path: Path, source: str, options: ReadOptions) -> Contents:
    read = reader_of(path)
    assert read is not None
    limits.LANDMARK_BYTES.check(path.stat().st_size, source)
    raw = path.read_bytes()
    try:
        text = raw.decode(options.encoding or utf16_or_32(raw) or "utf-8")
    except UnicodeError:
        text = raw.decode("cp1252", errors="replace")
    except LookupError as error:
        raise CompcovError(f"There is no encoding '{options.encoding}'. Try cp1252.") from error
    return read(text.removeprefix("\ufeff"), source)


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


def _folders(files: list[Path]) -> dict[str, list[str]]:
    """Where each file lies, if they lie in several folders."""
    folders = list(dict.fromkeys(file.parent for file in files))
    names = dict(zip(folders, distinct_names(folders), strict=True))
    return {"folder": [names[file.parent] for file in files]} if len(folders) > 1 else {}


def _column(title: str, texts: list[str]) -> Column:
    numbers = [cells.number(text.replace(",", "."), ".") for text in texts]
    if title not in ("ID", "image", "file", "folder", "prefix") and None not in numbers:
        return Column(title, "number", np.array(numbers))
    cleaned = [cells.clean(text) or None for text in texts]
    return text_column(cells.clean(title), "text", cleaned, np.arange(len(texts)))


def _notes(contents: list[Contents], unscaled: list[str]) -> list[Note]:
    notes = []
    if curves := sum(part.curve_points for part in contents):
        fact = f"{count(curves, 'curve point')} are left out: only the landmarks are used."
        notes.append(Note("reading", fact))
    if units := sorted({unit for part in contents for unit in part.converted_from}):
        notes.append(Note("reading", f"Coordinates in {listing(units)} are converted to mm."))
    if unscaled:
        fact = (
            f"There is no scale for {listing(unscaled, 6)}, though the others have one. Shapes are "
            "unharmed, but sizes cannot be compared until every specimen has its scale."
        )
        notes.append(Note("reading", fact))
    return notes
