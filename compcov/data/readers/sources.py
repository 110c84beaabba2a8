"""Opening a source: telling its format, and joining several files or sheets."""

import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np

from compcov.data import cells
from compcov.data.dataset import Column, Dataset, stacked
from compcov.data.readers import frames
from compcov.data.readers.options import ReadOptions
from compcov.data.readers.text.delimited import read_text
from compcov.data.readers.workbooks import read_workbook
from compcov.data.samples import PREFIX, sample_path
from compcov.errors import CompcovError
from compcov.files import user_path
from compcov.names import listing, matches
from compcov.stats.groups import Groups

STANDARD_INPUT = "-"
Part = Dataset | Groups


def locate(path: str | os.PathLike[str]) -> Path:
    text = os.fspath(path)
    return sample_path(text.removeprefix(PREFIX)) if text.startswith(PREFIX) else user_path(text)


def read_parts(paths: Sequence[str | os.PathLike[str]], options: ReadOptions) -> Iterator[Part]:
    """Batches of rows with the same columns, or one set of matrices."""
    if not paths:
        raise CompcovError("No file was named. Give at least one.")
    if len(paths) == 1:
        return _one_file(paths[0], options)
    stems = [cells.clean(Path(path).stem) for path in paths]
    names = stems if len(set(stems)) == len(stems) else [os.fspath(path) for path in paths]
    if len(set(names)) < len(names):
        raise CompcovError(f"A file is named twice among {listing(names)}. Name each once.")
    files = {name: _one_file(path, options) for name, path in zip(names, paths, strict=True)}
    return _joined(files, "file")


def whole(parts: Iterator[Part]) -> Part:
    first = next(parts)
    if isinstance(first, Groups):
        return first
    return stacked([first, *(part for part in parts if isinstance(part, Dataset))])


def read_typed(text: str, options: ReadOptions | None = None) -> Part:
    stream = io.BytesIO(text.encode(errors="replace"))
    return whole(read_text(stream, "typed data", options or ReadOptions()))


def _one_file(given: str | os.PathLike[str], options: ReadOptions) -> Iterator[Part]:
    if os.fspath(given) == STANDARD_INPUT:
        yield from _from_stream(sys.stdin.buffer, None, "standard input", options)
        return
    path = locate(given)
    with opened(path) as stream:
        yield from _from_stream(stream, path, cells.clean(path.name), options)


@contextmanager
def opened(path: Path) -> Iterator[io.BufferedReader]:
    try:
        if path.is_dir():
            raise CompcovError(f"{path} is a folder. Name a file in it.")
        with path.open("rb") as stream:
            yield stream
    except FileNotFoundError as error:
        raise CompcovError(f"There is no file {path}.{_nearest(path)} Check its name.") from error
    except OSError as error:
        raise CompcovError(
            f"Cannot read {path}: {error.strerror or error}. Check that you may open it, and "
            "that no other program holds it."
        ) from error


def _nearest(path: Path) -> str:
    from difflib import get_close_matches

    try:
        near = get_close_matches(path.name, [entry.name for entry in path.parent.iterdir()], 1)
    except OSError:
        return ""
    return f" Did you mean {near[0]}?" if near else ""


def _from_stream(
    stream: IO[bytes], path: Path | None, source: str, options: ReadOptions
) -> Iterator[Part]:
    """The first bytes tell the format, whatever the name says."""
    head = stream.peek(8)[:8] if isinstance(stream, io.BufferedReader) else b""
    kind = frames.STAT_FORMATS.get(path.suffix.lower()) if path else None
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheets = read_workbook(stream.read(), source, options)
        parts = {title: iter([sheet]) for title, sheet in sheets.items()}
        yield from _joined(parts, "sheet") if len(sheets) > 1 else sheets.values()
    elif options.sheet:
        raise CompcovError(f"{source} is not a workbook, and has no sheets. Leave out --sheet.")
    elif path and head.startswith(b"PAR1"):
        yield from frames.read_parquet(path, source, options)
    elif path and (kind or head.startswith((b"$FL2", b"$FL3"))):
        yield frames.read_statistical(path, kind or "sav", source, options)
    elif path and path.suffix.lower() in (".rds", ".rda", ".rdata"):
        raise CompcovError(f"{source} is in R's own format. In R, save it with write.csv.")
    else:
        yield from read_text(stream, source, options, path.stat().st_size or None if path else None)


def _joined(sources: dict[str, Iterator[Part]], origin: str) -> Iterator[Part]:
    """One source for each group: a new column says where each row is from."""
    first: Dataset | None = None
    matrices: dict[str, Groups] = {}
    for name, parts in sources.items():
        for part in parts:
            if isinstance(part, Groups):
                matrices[name] = part
            else:
                first = part if first is None else first
                while matches(origin, first.names):
                    origin += "_"
                label = Column(origin, "text", codes=np.zeros(len(part), dtype=int), labels=[name])
                yield replace(part, columns=(*_aligned(part, first), label), origin=origin)
            if matrices and first is not None:
                raise CompcovError(
                    f"Some of {listing(sources)} hold rows and some matrices. Choose."
                )
    if matrices:
        yield _joined_matrices(matrices)


def _aligned(part: Dataset, first: Dataset) -> list[Column]:
    """The columns of `part`, by name, in the order of `first`. Only remarks may be absent."""
    columns = []
    for model in first.columns:
        if found := matches(model.name, part.names):
            columns.append(replace(part.columns[found[0]], name=model.name))
        elif model.kind == "number":
            raise _lacks(part, model.name, first)
        else:
            columns.append(Column(model.name, "empty", np.full(len(part), np.nan)))
    for column in part.columns:
        if column.kind == "number" and not matches(column.name, first.names):
            raise _lacks(first, column.name, part)
    return columns


def _lacks(part: Dataset, name: str, other: Dataset) -> CompcovError:
    return CompcovError(
        f"{part.source} has no column '{name}', which {other.source} has. Give them the same "
        f"headers; its own are {listing(part.names)}."
    )


def _joined_matrices(sources: dict[str, Groups]) -> Groups:
    first = next(iter(sources.values()))
    parts = [groups.select(variables=first.variables) for groups in sources.values()]
    if any(part.standardized != first.standardized for part in parts):
        raise CompcovError(
            f"Some of {listing(sources)} hold correlations only. Add their STD rows."
        )
    means = [part.means for part in parts if part.means is not None]
    joined = Groups.from_matrices(
        np.concatenate([part.covariances for part in parts]),
        np.concatenate([part.sizes for part in parts]),
        means=np.concatenate(means) if len(means) == len(parts) else None,
        names=[
            source if own == "all" else own
            for source, part in sources.items()
            for own in part.names
        ],
        variables=first.variables,
    )
    warnings = tuple(dict.fromkeys(note for part in parts for note in part.warnings))
    return replace(joined, standardized=first.standardized, warnings=warnings)
