"""Helpers that several test modules share."""

import csv
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest

import compcov
from compcov.analyses.catalogue import ANALYSES
from compcov.data.samples import sample_path
from compcov.menu.session import Session
from compcov.menu.start import start

ROOT = Path(__file__).parent.parent
FIXTURES = Path(__file__).parent / "fixtures"
FOR_PLAIN_ROWS = [
    one for one in ANALYSES if not (one.needs.occasions or one.needs.landmarks or one.needs.repeats)
]
IRIS_E = 146.6632492  # R: heplots::boxM, uncorrected


def run_menus(reader, files=(), terminal=False, sessions=None):
    """Returns the session. With `terminal`, the menus behave as at one, but never pause."""
    sessions = [] if sessions is None else sessions

    def recorded(dialogue, resumable):
        sessions.append(Session(dialogue, resumable))
        dialogue.screen.interactive = terminal
        return sessions[-1]

    def answering(prompt, completing):
        return "" if prompt.startswith("--") else reader(prompt, completing)

    with patch("compcov.menu.run.Session", recorded):
        start([str(file) for file in files], reader=answering)
    return sessions[-1] if sessions else SimpleNamespace()


def close(expected, within=None, rel=1e-6):
    expected = np.asarray(expected, dtype=float)
    return pytest.approx(expected, abs=within) if within else pytest.approx(expected, rel=rel)


def sample_rows(name):
    with sample_path(name).open(newline="") as stream:
        return list(csv.reader(stream))


def write(name, rows, sep=",", end="\n", encoding="utf-8"):
    text = rows if isinstance(rows, str) else "".join(sep.join(map(str, row)) + end for row in rows)
    Path(name).write_bytes(text.encode(encoding))
    return name


def is_iris(groups):
    statistic = compcov.equality(groups).likelihood_ratio
    return groups.sizes.tolist() == [50, 50, 50] and statistic == close(IRIS_E)


def remade(groups, values):
    return compcov.Groups.from_rows(values, groups.rows.codes)


def rejection_rate(p_value_of, runs, seed=0):
    rng = np.random.default_rng(seed)
    return np.mean([p_value_of(rng) <= 0.05 for _ in range(runs)])


def holds_its_level(rate, runs):
    """Within three standard errors of 5%."""
    return abs(rate - 0.05) <= 3 * np.sqrt(0.05 * 0.95 / runs)
