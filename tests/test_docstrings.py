"""`help` explains every argument and every field, and its examples run."""

import dataclasses
import doctest
import inspect
import re
import typing

import pytest

import compcov

PUBLIC = {name: getattr(compcov, name) for name in compcov.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}


def described(docstring, section):
    """The names that a numpydoc section lists."""
    pattern = rf"^{section}\n-+\n(.*?)(?=^\w[\w ]*\n-{{3,}}$|\Z)"
    found = re.search(pattern, inspect.cleandoc(docstring or ""), re.DOTALL | re.MULTILINE)
    entries = re.findall(r"^([*\w][*\w, ]*?)(?: : .*)?\n {4}\S", found[1] if found else "", re.M)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


def records_in(annotation, found):
    """Adds the dataclasses and named tuples that a type leads to, and their parents."""
    for argument in typing.get_args(annotation):
        records_in(argument, found)
    is_record = dataclasses.is_dataclass(annotation) or hasattr(annotation, "_fields")
    if inspect.isclass(annotation) and is_record and annotation not in found:
        found.append(annotation)
        for other in (*annotation.__bases__, *typing.get_type_hints(annotation).values()):
            records_in(other, found)
    return found


RECORDS = []
for function in FUNCTIONS.values():
    records_in(typing.get_type_hints(function).get("return"), RECORDS)


def undescribed_arguments(function):
    return set(inspect.signature(function).parameters) - described(function.__doc__, "Parameters")


def undescribed_fields(record):
    return set(inspect.get_annotations(record)) - described(record.__doc__, "Attributes")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function(name):
    function = FUNCTIONS[name]
    assert not undescribed_arguments(function)
    returned = typing.get_type_hints(function)["return"]
    assert returned is type(None) or "Returns\n" in function.__doc__
    if dataclasses.is_dataclass(returned):
        assert PUBLIC[returned.__name__] is returned
    parser, names = doctest.DocTestParser(), {"compcov": compcov}
    outcome = doctest.DocTestRunner().run(parser.get_doctest(function.__doc__, names, name, "", 0))
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.__name__)
def test_a_result(record):
    assert not undescribed_fields(record)
