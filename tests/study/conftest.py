import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def patients():
    """A simulated study: 45 patients in three groups that differ in age, saved as patients.csv."""
    rng = np.random.default_rng(10)
    group = np.repeat(["I", "II", "III"], [14, 16, 15])
    age = (rng.normal(12, 1.5, 45) + (group == "III") * 2).round(1)
    sex = rng.choice(["F", "M"], 45)
    frame = pd.DataFrame({"ID": [f"P{i:02}" for i in range(45)], "group": group, "sex": sex})
    frame["age"] = age
    for name, centre in {"SNA": 82, "SNB": 79, "length": 70}.items():
        frame[name] = (centre + age * 0.8 + (sex == "M") * 2 + rng.normal(0, 2, 45)).round(1)
    frame.to_csv("patients.csv", index=False)
    return frame


@pytest.fixture
def visits(patients):
    """The same patients seen twice: a row for each visit in visits.csv, and wide.csv."""
    rng = np.random.default_rng(11)
    later = patients.copy()
    later[["SNA", "SNB", "length"]] += rng.normal(1, 1, (45, 3)).round(1)
    frame = pd.concat([later.assign(time="T1"), patients.assign(time="T0")], ignore_index=True)
    frame = frame.round(1)
    frame.to_csv("visits.csv", index=False)
    wide = frame.pivot(index=["ID", "group", "sex", "age"], columns="time")
    wide.columns = [f"{measure}_{time}" for measure, time in wide.columns]
    wide.reset_index().to_csv("wide.csv", index=False)
    return frame
