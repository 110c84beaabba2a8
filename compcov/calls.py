"""Calls from Python with the wrong kind of argument: they work, or get our own error."""

import inspect
from collections.abc import Callable
from difflib import get_close_matches
from functools import wraps
from numbers import Integral, Real
from typing import Any

import numpy as np

from compcov.errors import CompcovError
from compcov.names import listing
from compcov.stats.groups import Groups
from compcov.stats.result import Result
from compcov.study.norms import read_norms

_WHOLE = ("resamples", "rng", "q", "axes", "ss_type", "p", "skip", "header", "landmarks", "reduce")
_REAL = ("alpha", "enter", "remove", "shift")
_TEXT = ("adjust", "test", "rule", "method", "coding", "transform", "occasions_are", "basis")
# What the commands call them, or other libraries do.
_OTHER_NAMES = {"seed": "rng", "random_state": "rng", "vars": "variables", "type": "ss_type"}


def checked(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function as `compcov` lends it."""
    signature, name = inspect.signature(function), function.__name__

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            bound = signature.bind(*arguments, **keywords)
        except TypeError as error:
            if arguments and "groups" in signature.parameters:
                _check_groups(name, arguments[0])
            raise _misfit(name, signature, keywords, error) from None
        for keyword, value in bound.arguments.items():
            bound.arguments[keyword] = _fitted(name, keyword, value)
        return function(*bound.args, **bound.kwargs)

    call.__module__ = "compcov"  # where pickle will look for it
    return call


class CallError(CompcovError, TypeError):
    """An argument of the wrong kind. It is also the TypeError that Python would raise."""


def _misfit(
    name: str, signature: inspect.Signature, keywords: dict[str, Any], error: TypeError
) -> CallError:
    known = list(signature.parameters)
    unknown = next((keyword for keyword in keywords if keyword not in known), None)
    if unknown is None:
        return CallError(f"compcov.{name}: {error}. See help(compcov.{name}).")
    if unknown in ("group", "variables", "subject", "occasion", "covariates") and "groups" in known:
        return CallError(
            f"{unknown} belongs to the reading. "
            f"Write compcov.{name}(compcov.read(data, {unknown}=...))."
        )
    meant = [word for word in [_OTHER_NAMES.get(unknown)] if word in known]
    meant = meant or [*get_close_matches(unknown, known, 1)]
    advice = f"Write {meant[0]}=." if meant else f"It takes {listing(known, len(known))}."
    return CallError(f"compcov.{name} has no argument '{unknown}'. {advice}")


def _check_groups(name: str, value: Any) -> None:
    if isinstance(value, Groups):
        return
    way = 'compcov.read(data, group="COLUMN")'
    if isinstance(value, np.ndarray | list | tuple):
        way = "compcov.Groups.from_rows(values, labels)"
    elif isinstance(value, Result):
        way = "result.data"
    raise CallError(
        f"compcov.{name} takes Groups, not {type(value).__name__}. Write compcov.{name}({way})."
    )


def _fitted(name: str, keyword: str, value: Any) -> Any:
    if keyword == "groups":
        _check_groups(name, value)
    elif keyword == "result" and not isinstance(value, Result):
        raise CallError(
            f"compcov.{name} takes a result, as in compcov.{name}(compcov.guide(groups))."
        )
    elif value is None or (keyword == "reduce" and isinstance(value, str)):
        return value
    elif keyword == "against":
        return read_norms(value)
    elif keyword in _WHOLE and not isinstance(value, Integral):
        if keyword == "rng" and not isinstance(value, str | Real):
            return value  # a generator, or anything that NumPy takes for a seed
        if not (isinstance(value, float | np.floating) and float(value).is_integer()):
            raise CallError(f"{keyword} is {value!r}, but must be a whole number, without quotes.")
        return int(value)
    elif keyword in _REAL and not isinstance(value, Real):
        raise CallError(f"{keyword} is {value!r}, but must be a number, as in {keyword}=0.05.")
    elif keyword in _TEXT and not isinstance(value, str):
        raise CallError(f"{keyword} is {value!r}, but must be text. See help(compcov.{name}).")
    return value
