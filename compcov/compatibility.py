"""Attributes that an earlier release offered, kept as views of today's fields."""

from collections.abc import Callable
from functools import cache
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class released(Generic[Value]):
    """A read-only attribute of a result that, unlike a property, is also a key of its JSON."""

    def __init__(self, view: Callable[[Any], Value]) -> None:
        self._view = view
        self.__doc__ = view.__doc__

    def __get__(self, record: object, owner: type | None = None) -> Value:
        return self if record is None else self._view(record)  # type: ignore[return-value]


@cache
def released_names(record_type: type) -> tuple[str, ...]:
    """The names of a class's `released` attributes, inherited ones included."""
    members = (member for base in record_type.__mro__ for member in vars(base).items())
    return tuple(dict.fromkeys(name for name, member in members if isinstance(member, released)))
