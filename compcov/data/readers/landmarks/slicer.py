"""3D Slicer's markups: one specimen in a file. All are read as LPS, lest some be turned."""

import csv
import json
import re
from math import nan

import numpy as np

from compcov.data.readers.landmarks.specimens import Contents, Specimen, coordinate, fault
from compcov.errors import CompcovError

_USUAL_COLUMNS = ["id", "x", "y", "z"]
_RAS = ("0", "RAS")


def _contents(points: list[list[float]], system: str, source: str, curves: int = 0) -> Contents:
    if not points:
        raise CompcovError(f"{source} holds no landmark. Leave it out.")
    signs = [-1, -1, 1] if system.upper() in _RAS else [1, 1, 1]
    name = re.sub(r"(?i)(\.mrk)?\.(json|fcsv)$", "", source)
    return Contents([Specimen(name, source, 1, np.array(points) * signs)], curve_points=curves)


def read_fcsv(text: str, source: str) -> Contents:
    system, columns, points = "RAS", _USUAL_COLUMNS, []
    for number, line in enumerate(text.splitlines(), 1):
        if setting := re.fullmatch(r"#\s*(\w+)\s*=\s*(.*?)\s*", line):
            if setting[1].lower() == "coordinatesystem":
                system = setting[2]
            elif setting[1].lower() == "columns":
                columns = [name.strip().lower() for name in setting[2].split(",")]
        elif line.strip() and not line.startswith("#"):
            try:
                cells = dict(zip(columns, next(csv.reader([line])), strict=False))
                words = [cells[axis].strip() or "NA" for axis in "xyz"]
            except (KeyError, csv.Error) as error:
                raise fault(source, number, "x, y and z are not all there. Correct it.") from error
            points.append([coordinate(word, source, number) for word in words])
    return _contents(points, system, source)


def read_markups(text: str, source: str) -> Contents:
    points, systems, curves = [], set(), 0
    try:
        for markup in json.loads(text)["markups"]:
            listed = markup.get("controlPoints", [])
            if markup.get("type", "Fiducial") != "Fiducial":
                curves += len(listed)
                continue
            systems.add(str(markup.get("coordinateSystem", "LPS")).upper())
            for point in listed:
                placed = point.get("positionStatus", "defined") == "defined"
                x, y, z = point["position"] if placed else [nan] * 3
                points.append([coordinate(repr(float(value)), source, 1) for value in (x, y, z)])
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise CompcovError(f"{source} is no list of 3D Slicer's points. Save it again.") from error
    if len(systems) > 1:
        raise CompcovError(f"{source} mixes coordinate systems. Save its points in one list.")
    return _contents(points, next(iter(systems), "LPS"), source, curves)
