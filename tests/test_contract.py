"""What every analysis in the catalogue must do, whatever it computes.

Each gets simulated data that suit its `needs`. Results are read from their JSON by rules about keys
and shapes, so a new analysis or a new key is held to the contract with no edit here.
"""

import csv
import json
import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cache
from html import unescape
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import compcov
from compcov.analyses.catalogue import ANALYSES
from compcov.analyses.common.report import report
from compcov.render import saving, terminal
from compcov.render.plots import Figure

BY_CODE = {analysis.code: analysis for analysis in ANALYSES}
STUDIES = ("complete", "gaps", "covariate", "pair")  # a pair is two groups, on two occasions
CASES = [
    (code, study)
    for code, study in product(BY_CODE, STUDIES)
    if not (BY_CODE[code].needs.landmarks and study == "gaps")  # which `read` refuses
]
SIZES = {"control": 19, "herbst": 23, "twin_block": 28}
MEASURES = ("sna", "snb", "overjet", "overbite")
LANDMARKS = 5
RESAMPLES = 19

every_case = pytest.mark.parametrize(("code", "study"), CASES)


# The data


def simulate(needs, study):
    """The columns, the measurements' names in sets that belong together, and `read`'s keywords."""
    rng = np.random.default_rng(7)
    sizes = list(SIZES.values())[: 2 if study == "pair" else 3]
    codes = np.repeat(range(len(sizes)), sizes)
    keywords = {"group": "group"}
    if needs.landmarks:
        sets = [[f"x{j}", f"y{j}"] for j in range(1, LANDMARKS + 1)]
        centre = np.array([0, 0, 90, 5, 110, 50, 40, 80, -10, 45])
        keywords["landmarks"] = 2
    elif needs.occasions or needs.repeats:
        visits = ["T0", "T1", "T2"][: 2 if study == "pair" else 3]
        sets = [[f"{measure}_{visit}" for visit in visits] for measure in MEASURES]
        centre = np.repeat([80, 75, 30, 20], len(visits))
        keywords["occasion"] = ",".join(visits)
    else:
        sets, centre = [[measure] for measure in MEASURES], np.array([80, 75, 30, 20])
    n, p = len(codes), len(centre)
    # Distinct eigenvalues define the axes. Moderate effects put p-values on both sides of alpha.
    root = np.geomspace(3, 0.6, p)[:, None] * np.linalg.qr(rng.standard_normal((p, p)))[0]
    values = (rng.standard_normal((n, p)) * rng.uniform(0.6, 1.5, (3, p))[codes]) @ root
    values += centre + rng.normal(0, 0.6, (3, p))[codes]
    columns = {"id": np.array([f"P{i}" for i in range(n)]), "group": np.array(list(SIZES))[codes]}
    if study == "covariate":
        columns["weight"] = rng.normal(40 + 2 * codes, 5)
        values += np.outer(columns["weight"] - 40, rng.normal(0, 0.1, p))
        keywords["covariates"] = "weight"
    if study == "gaps":
        values[rng.choice(n, 8, replace=False), [0, 0, 0, 0, 1, 1, 2, -1]] = np.nan
    return columns | dict(zip(np.concatenate(sets).tolist(), values.T, strict=True)), sets, keywords


def shuffled_sets(sets):
    return [*sets[2:], sets[1], sets[0]]


def reordered(columns, sets, what):
    """The same table with its rows, its groups or its variables in another order."""
    labels = columns["group"]
    names = list(dict.fromkeys(labels))
    if what == "variables":
        measurements = [name for one in shuffled_sets(sets) for name in one]
        others = [name for name in columns if name not in measurements]
        return {name: columns[name] for name in others + measurements}
    if what == "groups":  # of three groups' pairs, one keeps its direction
        rows = np.concatenate([np.flatnonzero(labels == name) for name in names[1:] + names[:1]])
    else:  # groups are listed as they first appear, so one row of each leads
        shuffled = np.random.default_rng(0).permutation(len(labels))
        leading = [shuffled[labels[shuffled] == name][0] for name in names]
        rows = [*leading, *shuffled[~np.isin(shuffled, leading)]]
    return {name: column[rows] for name, column in columns.items()}


def run(code, groups, resamples=0, alpha=0.05):
    analysis = BY_CODE[code]
    offered = {"resamples": resamples, "rng": 1, "q": 2}
    options = {name: value for name, value in offered.items() if analysis.takes(name)}
    return analysis.run(groups, alpha=alpha, **options)


def state(value):
    """A copy of all that a value holds, which compares bit for bit and ignores what is cached."""
    if is_dataclass(value):
        return {field.name: state(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return [(key, state(entry)) for key, entry in value.items()]
    if isinstance(value, list | tuple):
        return [state(entry) for entry in value]
    if isinstance(value, np.ndarray):
        return value.shape, state(value.tolist()) if value.dtype == object else value.tobytes()
    return repr(value)


class Outcome(NamedTuple):
    """One run, which several tests share. `inputs` are their state before it and after it."""

    groups: compcov.Groups
    result: compcov.Result
    json: dict
    inputs: tuple


@cache
def outcome(code, study, resamples):
    columns, _, keywords = simulate(BY_CODE[code].needs, study)
    columns_before = state(columns)
    groups = compcov.read(columns, **keywords)
    before = [columns_before, state(groups)]
    result = run(code, groups, resamples)
    after = state([columns, groups])
    return Outcome(groups, result, compcov.to_dict(result)["result"], (before, after))


def records(value, path="", outer=None):
    """Every dict in some JSON: its path without list positions, itself, and the dict around it."""
    if isinstance(value, dict):
        yield path, value, outer or {}
        for key, entry in value.items():
            yield from records(entry, f"{path}.{key}", value)
    elif isinstance(value, list):
        for entry in value:
            yield from records(entry, path, outer)


# Inputs


@every_case
def test_inputs_are_not_changed(code, study):
    for resamples in (0, RESAMPLES):
        before, after = outcome(code, study, resamples).inputs
        assert after == before


# Output


def without_figures(document):
    parts = {
        part: [block for block in getattr(document, part) if not isinstance(block, Figure)]
        for part in ("blocks", "main", "conclusions")
    }
    return replace(document, **parts)


def words_in(text):
    return sorted(re.findall("[A-Za-z0-9]+", text))


def text_of(path):
    if path.suffix not in (".docx", ".xlsx"):
        return unescape(path.read_text(encoding="utf-8-sig"))
    with zipfile.ZipFile(path) as archive:
        parts = [archive.read(name) for name in archive.namelist() if name.endswith(".xml")]
    return unescape(re.sub("<[^>]*>", " ", b"".join(parts).decode()))


LEAKED_PYTHON = re.compile(r"\bnan\b|np\.float|array\(")


@every_case
def test_json_and_the_screen_take_the_result_and_leave_it_as_it_was(code, study):
    result = outcome(code, study, RESAMPLES).result
    before = state(result)
    assert json.loads(json.dumps(compcov.to_dict(result), allow_nan=False))["result"]
    lines = [line.plain for line in terminal.lines(BY_CODE[code].document(result), 80)]
    assert state(result) == before
    assert f"{code}: " in "".join(lines) and max(map(len, lines)) <= 80
    assert not LEAKED_PYTHON.findall("\n".join(lines))


@pytest.mark.parametrize("code", BY_CODE)
def test_every_kind_of_file_takes_the_result_and_leaves_it_as_it_was(code):
    """Pictures are slow to draw, so the files go without. The screen has drawn the figures."""
    study = "gaps" if (code, "gaps") in CASES else "covariate"
    result = outcome(code, study, RESAMPLES).result
    before = state(result)
    document = BY_CODE[code].document(result)
    whole = without_figures(report("simulated", [(document, result.data)]))
    reports = [Path(f"report.{ending}") for ending in ("html", "md", "docx")]
    exports = [Path(f"tables.{ending}") for ending in ("tex", "xlsx")]
    for path in reports:
        saving.save_report(whole, path)
    for path in (*exports, Path("first.csv")):
        saving.save_tables(document.tables, path)

    assert state(result) == before
    headers = {word for table in document.tables for word in words_in(table.columns[-1].name)}
    for path in reports + exports:
        text = text_of(path)
        assert headers <= set(words_in(text)), path
        assert not LEAKED_PYTHON.findall(text), path
    rows = list(csv.reader(text_of(Path("first.csv")).splitlines()))
    assert len(rows) == 1 + len(document.tables[0])


# Intervals and p-values

ESTIMATES = ("", "unbiased", "value", "difference", "differences", "change", "mean", "ratio")


def intervals(result):
    """(path, estimate, lower, upper, the p-value of the same test or None) for each interval."""
    for path, record, outer in records(result):
        for key, lower in record.items():
            if not re.fullmatch(r"(\w+_)?lower", key) or lower is None:
                continue
            prefix = key.removesuffix("lower")
            names = [(prefix + name).rstrip("_") for name in ESTIMATES]
            estimates = [one[name] for one in (record, outer) for name in names if name in one]
            estimates = [one.get("value") if isinstance(one, dict) else one for one in estimates]
            assert estimates, f"{path}.{key} has no estimate among {names}"
            # With two occasions, the test of equal means is that of the bias.
            p_prefix = "" if prefix == "bias_" and len(record["means"]) == 2 else prefix
            p_value = record.get(f"{p_prefix}p_value")
            yield f"{path}.{key}", estimates[0], lower, record[f"{prefix}upper"], p_value


def check_intervals(result):
    for path, *numbers, p_value in intervals(result):
        estimate, lower, upper = map(np.array, numbers)
        assert np.all((lower <= estimate) & (estimate <= upper)), path
        if p_value is None:
            continue
        excludes_zero, rejects = lower * upper > 0, np.array(p_value) < result["alpha"]
        if lower.ndim > rejects.ndim:  # simultaneous: a joint test can see what none of them shows
            assert rejects or not excludes_zero.any(), path
        else:
            assert np.array_equal(rejects, excludes_zero), path


@every_case
def test_an_interval_holds_its_estimate_and_agrees_with_its_p_value(code, study):
    groups, _, result, _ = outcome(code, study, 0)
    check_intervals(result)
    check_intervals(outcome(code, study, RESAMPLES).json)
    # Take one interval of each kind. With its own p-value as alpha, it must end at zero.
    one_of_each = {
        path: (estimate, p_value)
        for path, estimate, _, _, p_value in intervals(result)
        if np.isscalar(estimate) and p_value is not None and 0.001 < p_value < 0.45
    }
    for path, (estimate, p_value) in one_of_each.items():
        again = intervals(compcov.to_dict(run(code, groups, alpha=p_value))["result"])
        limits = next(interval[2:4] for interval in again if interval[:2] == (path, estimate))
        assert min(np.abs(limits)) < 1e-4 * abs(estimate), path


def adjusted_p_values(result):
    """(path, raw, adjusted). The raw one stands beside it, or in the record that it names."""
    for path, record, _ in records(result):
        for key, adjusted in record.items():
            if "adjusted_" in key and key.endswith("p_value") and adjusted is not None:
                raw_key = key.replace("adjusted_", "")
                named = record.get(raw_key.removesuffix("_p_value")) or {}
                raw = record[raw_key] if raw_key in record else named.get("p_value")
                if raw is not None and record.get("resampled") and raw_key == "p_value":
                    raw = min(raw, record["resampled"]["p_value"])  # either may be the one adjusted
                if raw is not None:
                    yield f"{path}.{key}", raw, adjusted


@every_case
def test_p_values_are_probabilities_and_adjusting_never_lowers_one(code, study):
    result = [outcome(code, study, RESAMPLES).json, outcome(code, study, 0).json]
    for path, record, _ in records(result):
        for key, value in record.items():
            if key.endswith("p_value") and value is not None:
                assert 0 <= np.min(value) <= np.max(value) <= 1, f"{path}.{key}"
    for path, raw, adjusted in adjusted_p_values(result):
        assert adjusted >= raw, path


def test_the_rules_find_the_intervals_and_the_adjusted_p_values():
    result = outcome("CHANGE", "complete", 0).json
    tested = {path for path, *_, p_value in intervals(result) if p_value is not None}
    assert tested >= {".variables.groups.lower", ".variables.pairs.lower"}
    assert {path for path, *_ in adjusted_p_values(result)} >= {
        ".variables.adjusted_p_value",
        ".variables.adjusted_level_p_value",
        ".variables.groups.adjusted_p_value",
    }


# Order

REORDERINGS = ("rows", "groups", "variables")
# These patterns are searched for in paths such as "CHANGE.variables.pairs.lower".
DRAWN_AT_RANDOM = r"resampled|seed|bootstrap|skewers|alike_p_value|(^ESPS|subspaces)\.\w+_p_value"
DEFINED_BY_ORDER = {
    "groups": (
        r"_codes$",  # the groups' places
        r"(^P|^SE|proportionality)\..*constants$",  # ratios to the first group
        r"^EST\.(parameters|estimates|standard_errors|t|p_values)$",  # the last group has none
    ),
    "variables": (r"^PROFILE\.trends",),  # the variables are successive times
}


def same(first, second):
    """To the precision of the iterative fits. A small p-value is compared by its own size."""
    within = 1e-6 * min(1, np.nanmax(np.abs(first), initial=0)) + 1e-12
    return np.allclose(first, second, rtol=1e-4, atol=within, equal_nan=True)


def same_but_for_signs(first, second):
    """Whole rows or whole columns of a matrix may change sign, as axes do."""
    if same(first, second):
        return True
    return first.ndim > 1 and any(
        same(first, second * np.sign((first * second).sum(axis=axes, keepdims=True)))
        for axes in (0, tuple(range(1, first.ndim)))
    )


def is_text(value):
    return isinstance(value, list) and all(isinstance(entry, str) for entry in value)


def is_numeric(value):
    if isinstance(value, list):
        return all(map(is_numeric, value))
    return not isinstance(value, str | dict)


def identity(entry):
    """What to match an entry of a list by: the names in it, in any order."""
    if isinstance(entry, dict):
        names = [entry.get(key) for key in ("name", "groups", "variables", "missing")]
        entry = [name for name in names if isinstance(name, str) or is_text(name)]
    return words_in(str(entry))


def is_turned(first, second):
    """Whether two records name the same two groups the other way round."""
    for key in ("groups", "levels"):
        if np.size(first.get(key)) == 2 and is_text(np.ravel(first[key]).tolist()):
            return first[key] != second[key]
    return False


@dataclass
class Reordering:
    """Compares the JSON of two results whose data differ only in order.

    orders: for the groups, the variables and the rows, where each has gone.
    ignored: a pattern for the paths that may differ.
    """

    orders: list
    ignored: str

    def mismatches(self, first, second, path, turned=False):
        """`turned`: within a pair of groups that is now the other way round."""
        if re.search(self.ignored, path):
            return
        if isinstance(first, dict) and isinstance(second, dict) and first.keys() == second.keys():
            yield from self.in_records(first, second, path, turned)
        elif is_numeric(first) and is_numeric(second):
            if not self.same_numbers(first, second, turned):
                yield f"{path}: {np.ravel(first)[:4]} became {np.ravel(second)[:4]}"
        elif isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
            matched = zip(sorted(first, key=identity), sorted(second, key=identity), strict=True)
            for one, other in matched:
                yield from self.mismatches(one, other, path, turned)
        elif words_in(str(first)) != words_in(str(second)):  # a sentence lists names in order
            yield f"{path}: {first} became {second}"

    def in_records(self, first, second, path, turned):
        turned = turned or is_turned(first, second)
        limits = {}
        if turned and first.get("lower") is not None and second["lower"] is not None:
            limits = {"lower": -np.array(second["upper"]), "upper": -np.array(second["lower"])}
        for key in first:
            if key in limits:
                yield from self.mismatches(first[key], limits[key].tolist(), f"{path}.{key}")
            elif not (key.endswith("p_value") and first.get("resampled")):
                yield from self.mismatches(first[key], second[key], f"{path}.{key}", turned)

    def same_numbers(self, first, second, turned):
        first, second = (np.array(one, dtype=float, ndmin=1) for one in (first, second))
        if first.shape != second.shape:
            return False
        if first.shape[-2:] == (LANDMARKS, 2):  # a shape lies as the first specimen does
            first, second = (one @ one.swapaxes(-1, -2) for one in (first, second))
        with np.errstate(divide="ignore"):  # turning a pair negates differences and inverts ratios
            forms = [second, -second, 1 / np.flip(second)] if turned else [second]
        # Any axis of an array may run over the groups, the variables or the rows.
        choices = [[range(n), *(one for one in self.orders if len(one) == n)] for n in first.shape]
        return any(
            same_but_for_signs(first, form[np.ix_(*chosen)])
            for form, chosen in product(forms, product(*choices))
        )


def labels_of(groups):
    """What an array's axis can run over."""
    labels = [groups.names, groups.variables, groups.measurements, groups.rows.names.tolist()]
    return [*labels, groups.occasions.measures if groups.occasions else ()]


@every_case
@pytest.mark.parametrize("what", REORDERINGS)
def test_order_does_not_matter(code, study, what):
    columns, sets, keywords = simulate(BY_CODE[code].needs, study)
    groups = outcome(code, study, 0).groups
    other = compcov.read(reordered(columns, sets, what), **keywords)
    orders = [
        [after.index(label) for label in before]
        for before, after in zip(labels_of(groups), labels_of(other), strict=True)
        if before != after
    ]
    if what == "variables" and BY_CODE[code].needs.landmarks:
        orders.append(np.argsort(shuffled_sets(range(LANDMARKS))))
    assert orders
    reordering = Reordering(orders, "|".join([DRAWN_AT_RANDOM, *DEFINED_BY_ORDER.get(what, ())]))
    result = compcov.to_dict(run(code, other))["result"]
    mismatches = list(reordering.mismatches(outcome(code, study, 0).json, result, code))
    assert not mismatches, "\n".join(mismatches)
