"""How `classify` finds the variables among the columns of new individuals."""

import pandas as pd
import polars as pl
import pytest

import compcov
from tests.support import remade

TABLES = pytest.mark.parametrize("table", [dict, pd.DataFrame, pl.DataFrame])


def assigned(groups, new):
    return compcov.classify(groups, new=new).new.groups


def columns_of(groups, names=None):
    return dict(zip(names or groups.variables, groups.rows.values.T, strict=True))


@TABLES
def test_columns_are_matched_by_name_and_others_are_ignored(iris, table):
    columns = {"remark": ["none"] * 150} | dict(sorted(columns_of(iris).items()))
    assert assigned(iris, table(columns)) == assigned(iris, iris.rows.values)


@TABLES
def test_a_missing_column_is_named(iris, table):
    columns = columns_of(iris)
    columns["stem"] = columns.pop("petal_width")
    with pytest.raises(compcov.CompcovError, match=r"new individuals.*no column 'petal_width'"):
        assigned(iris, table(columns))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_columns_without_names_are_taken_in_order(iris, frame):
    assert assigned(iris, frame(iris.rows.values)) == assigned(iris, iris.rows.values)


@TABLES
def test_default_variables_are_matched_only_if_the_table_has_some(iris, table):
    groups = remade(iris, iris.rows.values)
    expected = assigned(groups, iris.rows.values)
    assert assigned(groups, table(columns_of(iris))) == expected
    assert assigned(groups, table(dict(reversed(columns_of(groups).items())))) == expected
    with pytest.raises(compcov.CompcovError, match="no column 'V1'"):
        assigned(groups, table(columns_of(groups, ["V2", "a", "b", "c"])))


def test_one_individual_as_a_dict(iris):
    flower = {"Petal.Width": 0.2, "Petal.Length": 1.4, "Sepal.Width": 3.5, "Sepal.Length": 5.1}
    assert assigned(iris, flower) == ("setosa",)


def test_columns_of_unequal_lengths(iris):
    with pytest.raises(compcov.CompcovError, match="same length"):
        assigned(iris, columns_of(iris) | {"petal_width": [1, 2]})


def test_one_column_cannot_stand_for_two_variables(iris):
    groups = compcov.Groups.from_rows(
        iris.rows.values[:, :2], iris.rows.codes, variables=["D", "d"]
    )
    with pytest.raises(compcov.CompcovError, match="cannot stand for two"):
        assigned(groups, {"d": [1.0]})
