"""3D Slicer's markups: one specimen in a file. All are read as LPS and in millimetres."""

import csv
import json
import re
from math import nan

import numpy as np

from compcov.data import cells
from compcov.data.readers.landmarks.specimens import (
    Contents,
    Specimen,
    coordinate,
    fault,
    name_from_file,
)
from compcov.errors import CompcovError

_USUAL_COLUMNS = ["id", "x", "y", "z", "ow", "ox", "oy", "oz", "vis", "sel", "lock", "label"]
_STATUS_FIELD = 14  # from 0. The header does not name it, and older files lack it
_PLACED = ("2", "")
_NOT_PLACED = ("0", "1", "3")  # not yet, being placed, and skipped
_SIGNS_TO_LPS = {"RAS": (-1, -1, 1), "0": (-1, -1, 1), "LPS": (1, 1, 1), "1": (1, 1, 1)}
_MILLIMETRES = {"nm": 1e-6, "um": 1e-3, "µm": 1e-3, "μm": 1e-3, "mm": 1, "cm": 10, "m": 1000}


def _specimen(points: list[list[float]], labels: list[str], system: str, source: str) -> Specimen:
    if not points:
        raise CompcovError(f"{source} holds no landmark. Leave it out.")
    if system.upper() not in _SIGNS_TO_LPS:
        raise CompcovError(
            f"{source} has the coordinate system {system[:30]!r}. Save it as LPS or RAS."
        )
    turned = np.array(points) * _SIGNS_TO_LPS[system.upper()]
    point_labels = tuple(map(cells.clean, labels))
    return Specimen(name_from_file(source), source, 1, turned, point_labels=point_labels)


def read_fcsv(text: str, source: str) -> Contents:
    system, columns, points, labels = "RAS", _USUAL_COLUMNS, [], []
    for number, line in enumerate(text.splitlines(), 1):
        if setting := re.fullmatch(r"#\s*(\w+)\s*=\s*(.*?)\s*", line):
            if setting[1].lower() == "coordinatesystem":
                system = setting[2]
            elif setting[1].lower() == "columns":
                columns = [name.strip().lower() for name in setting[2].split(",")]
        elif line.strip() and not line.startswith("#"):
            try:
                fields = next(csv.reader([line]))
                named = dict(zip(columns, fields, strict=False))
                words = [named[axis].strip() or "NA" for axis in "xyz"]
            except (KeyError, csv.Error) as error:
                raise fault(source, number, "x, y and z are not all there. Correct it.") from error
            placed = _is_placed(fields, source, number)
            points.append([coordinate(word, source, number) if placed else nan for word in words])
            labels.append(named.get("label", ""))
    return Contents([_specimen(points, labels, system, source)])


def _is_placed(fields: list[str], source: str, line: int) -> bool:
    status = fields[_STATUS_FIELD].strip() if len(fields) > _STATUS_FIELD else ""
    if status not in _PLACED + _NOT_PLACED:
        problem = f"the 15th field, '{status[:30]}', is not a point's status (0 to 3). Correct it."
        raise fault(source, line, problem)
    return status in _PLACED


def _unit(stated: object, source: str) -> str:
    """A unit is stated as its code, or as [code, scheme, meaning]."""
    unit = str(stated[0] if isinstance(stated, list) and stated else stated or "mm")
    if unit not in _MILLIMETRES:
        raise CompcovError(f"{source} has the unknown unit {unit[:30]!r}. Save it in mm or um.")
    return unit


def read_markups(text: str, source: str) -> Contents:
    points, labels, systems, units, curves = [], [], set(), set(), 0
    try:
        for markup in json.loads(text)["markups"]:
            listed = markup.get("controlPoints", [])
            if markup.get("type", "Fiducial") != "Fiducial":
                curves += len(listed)
                continue
            systems.add(str(markup.get("coordinateSystem", "LPS")).upper())
            units.add(unit := _unit(markup.get("coordinateUnits"), source))
            for point in listed:
                placed = point.get("positionStatus", "defined") == "defined"
                x, y, z = point["position"] if placed else [nan] * 3
                position = [float(value) * _MILLIMETRES[unit] for value in (x, y, z)]
                points.append([coordinate(repr(value), source, 1) for value in position])
                labels.append(str(point.get("label") or ""))
    except CompcovError:
        raise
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
    if curves and not points:
        raise CompcovError(
            f"{source} has curves or other markups, and no point list. Sliding semilandmarks are "
            "not supported. Leave it out, or copy its points to a point list to use them as fixed "
            "landmarks."
        )
    specimen = _specimen(points, labels, next(iter(systems), "LPS"), source)
    return Contents([specimen], curve_points=curves, converted_from=tuple(sorted(units - {"mm"})))
