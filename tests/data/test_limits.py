"""Past a limit the refusal is quick and small: each case runs under caps on memory and time."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from tests.support import write

resource = pytest.importorskip("resource")


def wide(p, n=4):
    return write(
        "a.csv",
        [["g", *(f"x{j}" for j in range(p))], *([f"g{i % 2}", *[i * 1.5] * p] for i in range(n))],
    )


def many_groups(k):
    return write(
        "a.csv", [["g", "h", "x"], *([i % k, i // 7 % 60, i * 0.37] for i in range(4 * k))]
    )


def far_cell():
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 16_000, 1)
    return "a.xlsx"


def inflating():
    with (
        zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(51):
            part.write(bytes(10_000_000))
    return "a.xlsx"


def ten_factors():
    return write("a.csv", [[*"abcdefghij", "x"], *([i % 2] * 10 + [i * 1.5] for i in range(8))])


CASES = {
    "columns": lambda: ["describe", wide(26_000)],
    "variables": lambda: ["describe", wide(600)],
    "groups": lambda: ["manova", many_groups(6000), "--group", "g"],
    "design columns": lambda: ["manova", many_groups(3000), "--model", "g", "--vars", "x"],
    "groups to compare": lambda: ["means", many_groups(300), "--group", "g"],
    "bytes in one line": lambda: ["describe", write("a.csv", "1," * 20_000_000)],
    "cells in a sheet": lambda: ["describe", far_cell()],
    "unpacked workbook": lambda: ["describe", inflating()],
    "levels of brackets": lambda: ["manova", "sample:iris", "--model", "(" * 5000 + "species"],
    "terms": lambda: ["manova", ten_factors(), "--model", "*".join("abcdefghij")],
    "resamples": lambda: ["test", "e", "sample:iris", "--resamples", "9" * 12],
    "simulated values": lambda: ["simulate", "--sizes", "9" * 12],
}


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize("what", CASES)
def test_refusal(what):
    command = [sys.executable, "-m", "compcov", *CASES[what]()]
    done = subprocess.run(
        command, capture_output=True, text=True, preexec_fn=capped, cwd=Path.cwd()
    )
    assert done.returncode == 2
    assert what in done.stderr and "over the limit" in done.stderr
