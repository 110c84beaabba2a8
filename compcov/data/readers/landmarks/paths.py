"""Short names that tell files and folders apart."""

import os
from collections.abc import Sequence
from pathlib import Path

from compcov.data import cells
from compcov.data.readers.landmarks.specimens import name_from_file
from compcov.errors import CompcovError


def check_named_once(files: Sequence[Path]) -> None:
    """Refuse a file that would be read twice, however its path is spelt."""
    seen = set()
    for file in files:
        if (real := file.resolve()) in seen:
            raise CompcovError(f"{file} is named twice, itself or by its folder. Name it once.")
        seen.add(real)


def distinct_names(paths: Sequence[Path]) -> list[str]:
    """The paths' own names, or else what is left of each without the parts that all share."""
    full = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100 (links keep their names)
    bare = [
        (*path.parent.parts, path.name if path.is_dir() else name_from_file(path.name))
        for path in full
    ]
    own_names = [parts[-1:] for parts in bare]
    for choice in (own_names, _unshared(bare), _unshared([path.parts for path in full])):
        names = [cells.clean("/".join(parts)) for parts in choice]
        if all(names) and len(set(names)) == len(names):
            return names
    return [repr(path.as_posix()).replace(" ", "%20") for path in full]  # only blanks differ


def _unshared(paths: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    for end, rest in ((-1, slice(-1)), (0, slice(1, None))):
        while min(map(len, paths)) > 1 and len({parts[end] for parts in paths}) == 1:
            paths = [parts[rest] for parts in paths]
    return paths


def sources_of(files: Sequence[Path]) -> list[str]:
    """What messages call each file: its name, or its path if another file has that name."""
    names = [cells.clean(file.name) for file in files]
    if len(set(names)) == len(names):
        return names
    return [cells.clean(file.as_posix()) for file in files]
