"""What a study is compared against: a number, or a table of norms."""

import os
from numbers import Real

from compcov.data import cells
from compcov.data.readers import sources
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.stats.groups import Groups


def number_or_path(text: str) -> float | str:
    number = cells.number(text, ".")
    number = cells.number(text, ",") if number is None else number
    return text if number is None else number


def read_norms(source: object) -> object:
    """A path or a frame as `Groups`. A number, or groups that were read already, as they are."""
    source = number_or_path(source) if isinstance(source, str) else source
    if isinstance(source, Real | Groups):
        return source
    options = ReadOptions(rows_are="norms")
    if isinstance(source, str | os.PathLike):
        norms = sources.whole(sources.read_parts([source], options))
    else:
        norms = sources.whole(sources.frame_parts(source, options))
    if not isinstance(norms, Groups):
        raise CompcovError(
            f"{norms.source} is no table of norms. Head its columns measure, n, mean and SD."
        )
    return norms
