"""A result as strict JSON."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from math import isfinite
from typing import Any

import numpy as np

from compcov.compatibility import released_names
from compcov.notes import FrontEnd, worded
from compcov.stats.result import Result

MOST_INDIVIDUALS = 100_000


def plain(value: Any) -> Any:
    """Lists, dicts and finite numbers; NaN and infinity become null."""
    if isinstance(value, str):
        return worded(value, FrontEnd.COMMAND)
    if is_dataclass(value):
        by_field = {}
        for field in fields(value):
            if field.name == "data" or not field.metadata.get("json", True):
                continue
            entry = getattr(value, field.name)
            per_individual = "per_individual" in field.metadata and entry is not None
            by_field[field.name] = (
                None if per_individual and len(entry) > MOST_INDIVIDUALS else plain(entry)
            )
        record_type: type = type(value)
        return by_field | {
            name: plain(getattr(value, name)) for name in released_names(record_type)
        }
    if isinstance(value, np.ndarray | np.generic):
        clean = value.dtype.kind != "f" or np.isfinite(value).all()
        return value.tolist() if clean else plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def envelope(result: Result) -> dict[str, Any]:
    groups = result.data
    sizes = zip(groups.names, groups.sizes.tolist(), strict=True)
    numeric = {*groups.measurements, *groups.covariates}  # not the columns that stand for labels
    return {
        "data": {
            "variables": [name for name in groups.variables if name in numeric],
            "groups": [{"name": name, "n": n} for name, n in sizes],
            "dropped_rows": groups.dropped_rows,
            "covariates": [*groups.covariates, *groups.allowed_for],
            "occasions": plain(groups.occasions),
        },
        "warnings": plain([*groups.warnings, *result.cautions]),
        "result": {key: entry for key, entry in plain(result).items() if key != "cautions"},
    }


def dumps(value: Any) -> str:
    return json.dumps(value, allow_nan=False)
