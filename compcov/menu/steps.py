"""Steps: plain data that take one state to the next. The menus and replay both go through here.

docs/reports.md describes each kind. No step writes a file or runs code.
"""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from compcov.analyses import catalogue
from compcov.analyses.common.analysis import Analysis
from compcov.analyses.common.arguments import parse_words, perform
from compcov.analyses.common.report import report
from compcov.data import simulator
from compcov.data.dataset import Dataset
from compcov.data.readers import sources
from compcov.data.readers.options import ReadOptions
from compcov.errors import CompcovError
from compcov.menu.state import State
from compcov.names import listing
from compcov.render.document import Document
from compcov.stats import montecarlo, needs
from compcov.stats.groups import Groups
from compcov.stats.result import Result
from compcov.study.partition import Partition

Step = Mapping[str, Any]


class Outcome(NamedTuple):
    source: str
    study: tuple[object, ...]
    analysis: Analysis[Any]
    result: Result
    document: Document


def report_of(outcomes: Sequence[Outcome]) -> Document:
    source = listing(dict.fromkeys(own.source for own in outcomes))
    return report(source, [(own.document, own.result.data) for own in outcomes])


def checksum(given: str) -> str:
    path = sources.locate(given)
    if given == sources.STANDARD_INPUT or (
        path.exists() and not path.is_file() and not path.is_dir()
    ):
        raise CompcovError(f"{given} is not an ordinary file, which the menus need. Save it first.")
    with sources.opened(path) as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def apply(state: State, step: Step) -> tuple[State, Outcome | None]:
    if step["do"] == "analysis":
        return state, _analyse(state, step["code"], step["options"])
    new = replace(_changed(state, step), step=int(step["step"]))
    if new.has_groups:
        new.groups  # noqa: B018  a change that leaves no groups is refused here, not later
    return new, None


def _changed(state: State, step: Step) -> State:
    match step["do"]:
        case "read":
            paths = step["files"]
            source = sources.whole(sources.read_parts(paths, ReadOptions(**step["options"])))
            return _with_data(state, listing((Path(path).name for path in paths), 2), source)
        case "typed":
            source = sources.read_typed("\n".join(step["lines"]), ReadOptions(**step["options"]))
            return _with_data(state, "typed data", source)
        case "simulate":
            model = step["model"]
            if not isinstance(model, str):
                model = sources.read_typed("\n".join(model))
            drawn = simulator.simulate(
                model, sizes=step["sizes"], p=step["p"], shift=step["shift"], rng=step["seed"]
            )
            return _with_data(state, "simulated data", simulator.as_dataset(drawn))
        case "correct":
            assert state.rows is not None
            return replace(
                state, rows=state.rows.corrected(step["column"], step["rows"], step["value"])
            )
        case "relabel":
            assert state.rows is not None
            return replace(
                state, rows=state.rows.relabelled(step["column"], step["labels"]), only=None
            )
        case "variables":
            return replace(state, variables=tuple(step["names"]))
        case "partition":
            partition = Partition(step["kind"], tuple(step["columns"]), tuple(step["numbers"]))
            return replace(
                state,
                partition=partition,
                only=state.only if partition == state.partition else None,
            )
        case "groups":
            return replace(state, only=None if step["only"] is None else tuple(step["only"]))
        case "individuals":
            return replace(state, dropped=frozenset(step["dropped"]))
        case "correlations":
            return replace(state, correlations=bool(step["on"]))
        case "settings":
            needs.level(step["alpha"])
            montecarlo.check_resamples(step["resamples"] or 0)
            return replace(state, alpha=step["alpha"], resamples=step["resamples"])
        case "back":
            return state
    raise CompcovError(f"There is no kind of step '{step['do']}'.")


def _with_data(state: State, name: str, source: Dataset | Groups) -> State:
    fresh = State(name=name, alpha=state.alpha, resamples=state.resamples)
    return (
        replace(fresh, matrices=source)
        if isinstance(source, Groups)
        else replace(fresh, rows=source)
    )


def _analyse(state: State, code: str, words: list[str]) -> Outcome:
    analysis = catalogue.by_word(code)
    if analysis is None:
        raise CompcovError(f"There is no analysis '{code}'.")
    values: dict[str, Any] = {"alpha": state.alpha} | parse_words(analysis, words)
    # CORR concerns the matrices. Means, rows and normality are always those of the data.
    groups = state.groups if analysis.needs.correlations else state.covariance_groups
    if "model" in values or "covariates" in values:
        groups = state.for_model(values.get("model"), values.get("covariates"))
    result = perform(analysis, groups, values)
    return Outcome(state.name, state.study, analysis, result, analysis.document(result))
