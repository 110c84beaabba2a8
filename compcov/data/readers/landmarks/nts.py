"""The NTSYS format, with one row for each specimen. The Landmark editor saves it as .dta."""

import re

import numpy as np

from compcov.data.readers.landmarks.specimens import (
    Contents,
    Specimen,
    coordinate,
    fault,
    name_from_file,
)
from compcov.errors import CompcovError

_HEADER = re.compile(
    r"1\s+(?P<rows>[0-9]{1,9})(?P<row_labels>[LBE]?)\s+(?P<columns>[0-9]{1,9})(?P<column_labels>L?)"
    r"\s+(?:0|1\s+(?P<code>\S+))(?:\s+DIM\s*=\s*(?P<dimensions>[23]))?",
    re.IGNORECASE,
)


def read_nts(text: str, source: str) -> Contents:
    numbered = enumerate(map(str.strip, text.splitlines()), 1)
    lines = [(number, line) for number, line in numbered if line and line[0] not in "\"'"]
    if not lines:
        raise CompcovError(f"{source} holds nothing. Check the file.")
    start, header = lines[0][0], _HEADER.fullmatch(lines[0][1])
    if header is None or header["row_labels"].upper() in ("B", "E"):
        raise fault(source, start, "the header must be like 1 30L 24 0 DIM=2. Correct it.")
    n, width = int(header["rows"]), int(header["columns"])
    words = [(number, word) for number, line in lines[1:] for word in line.split()]
    row_labels = n * bool(header["row_labels"])
    labels = row_labels + width * bool(header["column_labels"])
    after_names = sum(len(line.split()) for _, line in lines[1 + row_labels :])
    if after_names == labels - row_labels + n * width:  # a name to a line, which may hold spaces
        words = lines[1 : 1 + row_labels] + words[len(words) - after_names :]
    if len(words) != labels + n * width or not n * width:
        problem = f"{labels + n * width:,} entries are announced, and there are {len(words):,}."
        raise fault(source, start, f"{problem} Correct one or the other.")
    numbers = words[labels:]
    values = np.array([coordinate(word, source, line) for line, word in numbers])
    if header["code"]:
        values[values == coordinate(header["code"], source, start)] = np.nan
    if header["dimensions"] is None:
        if width not in (2, 3):
            raise fault(source, start, "the header gives no dimension. Add DIM=2 or DIM=3.")
        # Its rows are then the landmarks of one specimen.
        return Contents([Specimen(name_from_file(source), source, start, values.reshape(n, width))])
    if width % (dimensions := int(header["dimensions"])):
        raise fault(source, start, f"{width} columns are no multiple of {dimensions}. Correct it.")
    names = [word for _, word in words[:row_labels]] or [str(i + 1) for i in range(n)]
    points = values.reshape(n, -1, dimensions)
    return Contents(
        [Specimen(names[i], source, numbers[i * width][0], points[i]) for i in range(n)]
    )
