"""The TPS format of tpsDig."""

import re
from dataclasses import dataclass, field

import numpy as np

from compcov.data.readers.landmarks.specimens import Contents, Specimen, coordinate, fault, whole
from compcov.names import count

_KEY = re.compile(r"\s*([A-Za-z][A-Za-z0-9]*)\s*=\s*(.*)")
_FOLLOWED_BY_POINTS = ("CURVES", "POINTS", "OUTLINES")
_MISSING = -1  # in every coordinate of a landmark. Other negative values are real
_CURVES_ALONE = (
    "has curves or outlines, and no landmarks. Sliding semilandmarks are not supported. Slide them "
    "in tpsRelw or geomorph and save them as landmarks, or append the curves to the landmarks in "
    "tpsUtil to use them as fixed points."
)


@dataclass
class _Record:
    line: int
    landmarks: int
    keys: dict[str, str] = field(default_factory=dict)
    points: list[list[float]] = field(default_factory=list)
    curve_points: int = 0


def read_tps(text: str, source: str) -> Contents:
    records: list[_Record] = []
    in_curves = False
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        key_line = _KEY.fullmatch(line)
        key, value = (key_line[1].upper(), key_line[2].strip()) if key_line else ("", "")
        if key in ("LM", "LM3"):
            landmarks, *name = value.split(maxsplit=1) or [""]
            records.append(_Record(number, whole(landmarks, source, number, "landmarks")))
            records[-1].keys["LM"], in_curves = "".join(name), False
        elif not records and key in _FOLLOWED_BY_POINTS:
            raise fault(source, number, f"the first specimen {_CURVES_ALONE}")
        elif not records:
            raise fault(source, number, "a TPS file starts with LM=. Delete what stands before.")
        elif key:
            records[-1].keys[key] = value
            in_curves = in_curves or key in _FOLLOWED_BY_POINTS
        elif in_curves:
            records[-1].curve_points += 1
        elif "COMMENT" not in records[-1].keys:  # a comment may run over several lines
            records[-1].points.append([coordinate(word, source, number) for word in line.split()])
    specimens = [_specimen(record, i, source) for i, record in enumerate(records, 1)]
    return Contents(specimens, curve_points=sum(record.curve_points for record in records))


def _specimen(record: _Record, number: int, source: str) -> Specimen:
    keys, line = record.keys, record.line
    image = re.split(r"[\\/]", keys.get("IMAGE", ""))[-1].rsplit(".", 1)[0]
    name = keys.get("ID") or keys["LM"] or image or str(number)
    if record.curve_points and not record.landmarks and not record.points:
        raise fault(source, line, f"specimen {name} {_CURVES_ALONE}")
    if len(record.points) != record.landmarks or not record.points:
        raise fault(
            source,
            line,
            f"specimen {name} announces {count(record.landmarks, 'landmark')}, and has "
            f"{len(record.points)}. Digitise it again.",
        )
    widths = [len(point) for point in record.points]
    dimensions = max(set(widths), key=widths.count)
    for j, point in enumerate(record.points):
        if len(point) == 1 and np.isnan(point[0]):
            point *= dimensions
        if len(point) != dimensions or dimensions not in (2, 3):
            problem = f"landmark {j + 1} of {name} has {count(len(point), 'number')}. Correct it."
            raise fault(source, line, problem)
    points = np.array(record.points)
    points[(points == _MISSING).all(axis=1)] = np.nan
    scale = coordinate(keys["SCALE"], source, line) if keys.get("SCALE") else None
    if scale is not None and not scale > 0:
        raise fault(source, line, f"the scale of {name} must be above 0. Correct it.")
    # tpsDig numbers its specimens, and only their images tell what they are.
    labels = {"image": image} if image and image != name else {}
    return Specimen(name, source, line, points, scale, labels)
