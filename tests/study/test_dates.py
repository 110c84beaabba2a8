"""Dates, ages and intervals, against Python's datetime."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import compcov
from compcov.data.readers import sources
from compcov.errors import AmbiguousError
from compcov.study import choosing, journal, steps
from compcov.study.state import State
from compcov.study.study import Study
from tests.support import write

N = 24
rng = np.random.default_rng(5)
BORN = [date(1994, 1, 1) + timedelta(int(d)) for d in rng.integers(0, 3000, N)]
FIRST = [day + timedelta(int(d)) for day, d in zip(BORN, rng.integers(3000, 5000, N), strict=True)]
LAST = [day + timedelta(int(d)) for day, d in zip(FIRST, rng.integers(200, 800, N), strict=True)]
AGE = np.array([(b - a).days for a, b in zip(BORN, FIRST, strict=True)]) / 365.25
INTERVAL = np.array([(b - a).days for a, b in zip(FIRST, LAST, strict=True)]) / 365.25
Y = rng.normal(80, 3, (2, N)).round(2)
ARMS = ["a", "b"] * (N // 2)
WIDE = {"group": "arm", "occasion": "T0,T1"}
LONG = {"group": "arm", "subject": "id", "occasion": "visit"}


def wide(spell=date.isoformat, **more):
    days = {"DOB": BORN, "Date T0": FIRST, "Date T1": LAST}
    written = {name: [spell(day) for day in column] for name, column in days.items()}
    return {"arm": ARMS, **written, "y T0": Y[0], "y T1": Y[1], **more}


def long(**more):
    """The later visit stands first, and the same labels are used in both arms."""
    return {
        "id": [f"P{i // 2}" for i in range(N)] * 2,
        "arm": ARMS * 2,
        "visit": ["T1"] * N + ["T0"] * N,
        "DOB": [day.isoformat() for day in BORN] * 2,
        "Date": [day.isoformat() for day in LAST + FIRST],
        "y": np.r_[Y[1], Y[0]],
        **more,
    }


def check(groups, age=AGE, interval=INTERVAL):
    background, design, observed = groups.rows.background, groups.design, groups.observations
    assert_allclose(background[design.age_column], age)
    assert_allclose(background[design.interval_column], interval)
    expected = np.where(observed.occasion, interval[observed.individual], 0)
    assert_allclose(observed.elapsed, expected)
    assert observed.measures == ("y",)


def serial(day):
    return (day - date(1899, 12, 30)).days


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%Y/%m/%d 09:30", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", None]
)
def test_every_way_to_write_a_date(form):
    table = wide(serial if form is None else lambda day: day.strftime(form))
    check(compcov.read(table, **WIDE, time="Date T1,Date T0", born="DOB"))
    formulas = [f"{unit[0]} = {unit}(DOB, Date T0)" for unit in ("days", "months", "years")]
    groups = compcov.read(table, derive=formulas, variables="d,m,y")
    assert_allclose(groups.rows.values, AGE[:, None] * [365.25, 12, 1])


def test_long_tables_of_dates_and_of_ages():
    check(compcov.read(long(), **LONG, time="Date", born="DOB"))
    check(compcov.read(long(), **LONG | {"occasion": "Date"}, time="Date", born="DOB"))
    check(compcov.read(long(), **LONG, time="Date"), age=np.full(N, np.nan))
    ages = long(age=np.r_[AGE + INTERVAL, AGE])
    groups = compcov.read(ages, **LONG, time="age", covariates="age,interval")
    check(groups)
    assert_allclose(groups.rows.values[:, -2:], np.c_[AGE, INTERVAL])


@pytest.mark.parametrize("time", ["months", "age,months"])
def test_a_length_of_follow_up_takes_its_unit_from_its_name(time):
    check(compcov.read(wide(age=AGE, months=12 * INTERVAL), **WIDE, time=time))


def test_the_users_own_column_keeps_its_name():
    groups = compcov.read(wide(age=AGE.round()), **WIDE, time="Date T0,Date T1", born="DOB")
    assert groups.design.age_column == "computed age"
    check(groups)


def test_the_order_comes_from_other_columns_or_from_the_user():
    table = {"a": ["03/04/2020"] * 4, "b": ["05/06/2021", "01/02/2022"] * 2, "x": [1.5, 2, 4, 3]}

    def first(columns, **keywords):
        groups = compcov.read(columns, derive="d = days(a, b)", variables="d,x", **keywords)
        return groups.rows.values[0, 0]

    with pytest.raises(AmbiguousError, match="dates='day-first'"):
        first(table)
    assert first(table, dates="day-first") == (date(2021, 6, 5) - date(2020, 4, 3)).days
    month_first = (date(2021, 5, 6) - date(2020, 3, 4)).days
    assert first(table, dates="month-first") == month_first
    assert first(table | {"c": ["12/25/2020"] * 4}) == month_first
    for odd in ("31/02/2020", "12/25/2020", "soon"):
        with pytest.raises(compcov.CompcovError, match=f"row 4, column 'a': '{odd}' is no date"):
            first(table | {"a": ["25/12/2020", "26/12/2020", "27/12/2020", odd]})


def test_impossible_visits_are_named_and_unknown():
    table = wide()
    table["Date T0"][2] = (BORN[2] - timedelta(1)).isoformat()
    table["Date T1"][5] = (FIRST[5] - timedelta(1)).isoformat()
    groups = compcov.read(table, **WIDE, time="Date T0,Date T1", born="DOB")
    notes = [note for note in groups.warnings if (note.kind, note.severity) == ("value", "doubt")]
    assert [(note.column, note.rows) for note in notes] == [("Date T0", (3,)), ("Date T1", (6,))]
    assert np.flatnonzero(np.isnan(groups.rows.background["age"])).tolist() == [2]
    assert np.flatnonzero(np.isnan(groups.rows.background["interval"])).tolist() == [2, 5]


@pytest.mark.parametrize("place", range(4))
def test_the_design_may_come_at_any_step_and_be_changed(place):
    table = long(age=np.r_[AGE + INTERVAL, AGE])
    lines = [",".join(map(str, row)) for row in [table, *zip(*table.values(), strict=True)]]
    state = State(Study.of(sources.read_typed("\n".join(lines))))
    record = journal.Record(choosing.times(state.study, "age"), 1, 0)
    entry = journal.to_json(record) | {"design": {"time": ["age"]}}
    assert journal.from_json(entry) == record
    plan = [
        steps.SetRoles("id", "visit"),
        steps.MakeGroups(columns=("arm",)),
        None,
    ]
    plan.insert(place, record.step)
    for number, step in enumerate(plan, 1):
        chosen = step or steps.ChooseVariables(choosing.variables(state.study, None))
        state = state.after(chosen, number)
    check(state.groups)
    state = state.after(choosing.times(state.study, "none"), 9)
    assert state.groups.observations.elapsed is None
    assert "interval" not in state.groups.rows.background


def test_a_terminal_asks_for_the_order_and_the_journal_keeps_it(menus):
    rows = [f"{i + 1}/3/2010,5/{i + 1}/2021,{i * i % 7}.5" for i in range(12)]
    file = write("dated.csv", "\n".join(["DOB,Date,y", *rows]))
    session = menus("TIME Date", "month-first", "BORN DOB", files=[file], terminal=True)
    expected = [(date(2021, 5, i + 1) - date(2010, i + 1, 3)).days / 365.25 for i in range(12)]
    assert_allclose(session.study.table.values("age"), expected)
    *_, last = journal.replay(next(Path("journals").glob("*.jsonl")))
    assert_allclose(last.state.study.table.values("age"), expected)
