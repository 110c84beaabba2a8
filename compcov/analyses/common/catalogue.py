"""The one list of analyses: every `Analysis` defined in a module of `compcov.analyses`."""

import importlib
import pkgutil
from functools import cache
from typing import Any

from compcov import analyses
from compcov.analyses.common.analysis import Analysis, Section
from compcov.stats.result import Result


@cache
def catalogue() -> tuple[Analysis[Any], ...]:
    found = {
        value.code: value
        for module in pkgutil.iter_modules(analyses.__path__)
        for value in vars(importlib.import_module(f"{analyses.__name__}.{module.name}")).values()
        if isinstance(value, Analysis)
    }
    return tuple(
        sorted(found.values(), key=lambda own: (list(Section).index(own.section), own.rank))
    )


def by_word(word: str) -> Analysis[Any] | None:
    """By its code, its command or an alias, in any letter case."""
    for analysis in catalogue():
        if word.lower() in (analysis.code.lower(), analysis.command, *analysis.aliases):
            return analysis
    return None


def of_result(result: Result) -> Analysis[Any]:
    """Where two analyses share a kind of result, the one named like its model, or else the last."""
    fitting = [analysis for analysis in catalogue() if type(result) is analysis.result]
    model = str(getattr(result, "model", "")).replace("_", "")
    return next((own for own in fitting if model.startswith(own.code)), fitting[-1])
