"""Each row of docs/performance.md beside its baseline: python -m benchmarks.speed [WORD ...]"""

import compileall
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import compcov
from benchmarks.mixed import courses, named
from benchmarks.reference import fg_statistic
from compcov.names import count
from compcov.stats.linalg import Array, covariance, random_rotations
from compcov.stats.montecarlo import wishart
from compcov.stats.shape import procrustes as gpa

T = TypeVar("T")
COMPCOV = [sys.executable, "-m", "compcov"]
PINGOUIN = (
    "import sys, pandas, pingouin; d = pandas.read_csv(sys.argv[1]); "
    "print(pingouin.box_m(d, list(d.columns[1:]), 'group')['Chi2'].iloc[0])"
)
ADONIS = (
    "d <- read.csv(commandArgs(TRUE)[1]); y <- as.matrix(d[-(1:2)]); loadNamespace('vegan') -> v; "
    "t <- system.time(fit <- vegan::adonis2(y ~ a * b, d, method = 'euclidean', by = 'terms', "
    "permutations = 999)); cat(t[['elapsed']], sprintf('%.12g', fit$F[1]), fill = TRUE)"
)


def timed(
    work: Callable[[], T], repeats: int = 1, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, T]:
    """The best of several times, and the answer."""
    times = []
    for _ in range(repeats):
        start = clock()
        answer = work()
        times.append(clock() - start)
    return min(times), answer


def process(command: list[str]) -> tuple[str, float]:
    """A command's output and its peak memory in MB, measured by a small parent of its own."""
    parent = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-S", "-c", parent, *command], capture_output=True, text=True, check=True
    )
    output, _, peak = done.stdout.strip().rpartition("\n")
    return output, int(peak) / (1e6 if sys.platform == "darwin" else 1e3)


def row(work: str, ours: float, baseline: float, target: str, answers: str = "") -> str:
    return (
        f"| {work} | {ours:.3g} s | {baseline:.3g} s | {baseline / ours:.1f} | {target} | "
        f"{answers} |"
    )


def sampled(p: int, *, near: bool, n: int = 1000, k: int = 4) -> compcov.Groups:
    """Sample matrices of groups that share their axes, or that have unrelated ones."""
    rng = np.random.default_rng(p)
    axes = random_rotations(1 if near else k, p, rng)
    variances = np.exp(rng.normal(size=(k, 1, p)))
    matrices = wishart(axes * variances @ axes.transpose(0, 2, 1), np.full(k, n - 1), 1, rng)[0]
    return compcov.Groups.from_matrices(matrices, [n] * k)


def common_axes() -> Iterator[str]:
    for p, near in ((50, True), (100, True), (50, False)):
        groups = sampled(p, near=near)
        ours, fit = timed(lambda: compcov.common_components(groups), 7 if near else 1)  # noqa: B023
        baseline, value = timed(lambda: fg_statistic(groups.covariances, groups.df))  # noqa: B023
        assert not near or fit.statistic <= value + 1e-3
        work = (
            f"DST, k = 4, p = {p}, {'near' if near else 'far from'} the model, "
            f"{count(fit.starts, 'start')}"
        )
        yield row(
            work, ours, baseline, "50" if near else "none", f"{fit.statistic:.3f}, {value:.3f}"
        )


def resampling() -> Iterator[str]:
    groups = compcov.read("sample:orthodontic_rows", "group")
    ours, fit = timed(lambda: compcov.common_components(groups, resamples=999, rng=1), 7)
    assert groups.rows is not None and groups.means is not None and fit.resampled is not None
    scores = (groups.rows.values - groups.means[groups.rows.codes]) @ fit.axes.T

    def loop() -> float:
        rng, larger = np.random.default_rng(1), 0
        for _ in range(999):
            rows = np.split(scores * rng.choice([-1, 1], scores.shape), groups.sizes[:1])
            larger += (
                fg_statistic(np.array([covariance(x) for x in rows]), groups.df) >= fit.statistic
            )
        return (1 + larger) / 1000

    baseline, p_value = timed(loop)
    assert abs(p_value - fit.resampled.p_value) < 5 * fit.resampled.standard_error
    yield row(
        "999 resamples of DST, p = 5, N = 380",
        ours,
        baseline,
        "30",
        f"p {fit.resampled.p_value:.3f}, {p_value:.3f}",
    )


def hierarchy() -> Iterator[str]:
    groups = sampled(20, near=True)
    ours, fit = timed(lambda: compcov.hierarchy(groups, exact=True), 5)
    baseline, value = timed(lambda: fg_statistic(groups.covariances, groups.df), 3)
    assert abs(fit.models[2].statistic - value) < 1e-3
    yield row(
        "Hierarchy with exact maximum likelihood, p = 20",
        ours,
        baseline,
        "1",
        f"DST {fit.models[2].statistic:.3f}, {value:.3f}",
    )


def first_menu() -> None:
    import pty

    master, slave = pty.openpty()
    with subprocess.Popen(COMPCOV, stdin=slave, stdout=slave, stderr=slave) as child:
        seen = b""
        while b"Your choice" not in seen:
            seen += os.read(master, 4096)
        child.kill()
    os.close(master)
    os.close(slave)


def start() -> Iterator[str]:
    def run(*command: str) -> str:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    baseline, _ = timed(lambda: run(sys.executable, "-c", "import scipy.stats"), 9)
    yield row("Time to the first menu", timed(first_menu, 9)[0], baseline, "2")
    ours, output = timed(lambda: run(*COMPCOV, "test", "e", "sample:iris", "--group", "species"), 9)
    assert "140.9" in output
    yield row("`compcov test e` on iris", ours, baseline, "1")


def guide() -> Iterator[str]:
    """Whole processes. The targets are the most that each may take, in imports of scipy.stats."""
    import polars as pl

    baseline, _ = timed(lambda: process([sys.executable, "-c", "import scipy.stats"]), 5)
    with tempfile.TemporaryDirectory() as folder:
        report = ["-o", str(Path(folder, "report.docx")), "--force"]
        for k, n, p, command, most in (
            (3, 24, 14, ["guide"], 1.5),
            (3, 24, 14, ["report", *report], 2.5),
            (5, 66, 35, ["guide"], 3),
        ):
            path = Path(folder, f"{p}.csv")
            drawn = compcov.simulate("DST", sizes=[n] * k, p=p, shift=1, rng=1)
            assert drawn.rows is not None
            table = np.column_stack([drawn.rows.codes, drawn.rows.values.round(2)])
            header = ",".join(["group", *drawn.variables])
            np.savetxt(path, table, "%g", ",", header=header, comments="")
            ours, _ = timed(
                partial(process, [*COMPCOV, *command, str(path), "--group", "group"]), 3
            )
            work = f"`compcov {command[0]}`, {k} groups of {n} by {p} variables"
            yield row(work, ours, baseline, f"{1 / most:.2f}", f"{ours / baseline:.1f} imports")
        path = Path(folder, "trial.csv")
        pl.DataFrame(trial_with_gaps(60)).fill_nan(None).write_csv(path, float_precision=2)
        roles = ["--group", "arm", "--subject", "id", "--occasion", "visit"]
        trial = [*COMPCOV, "guide", str(path), *roles, "--allocation", "random"]
        ours, (output, _) = timed(partial(process, trial), 3)
        assert "mixed model" in " ".join(output.split())
        work = "`compcov guide`, a trial of 60 patients, 4 visits and 20 outcomes with gaps"
        yield row(work, ours, baseline, f"{1 / 1.5:.2f}", f"{ours / baseline:.1f} imports")


def write_rows(path: Path, rows: int) -> None:
    import polars as pl

    rng = np.random.default_rng(1)
    with path.open("wb") as stream:
        for done in range(0, rows, size := min(rows, 500_000)):
            values = (50 + 10 * rng.standard_normal((20, size))).round(4)
            columns = {"group": rng.choice(list("abcd"), size)} | {
                f"x{j}": x for j, x in enumerate(values)
            }
            pl.DataFrame(columns).write_csv(stream, include_header=not done)


def from_pandas(path: Path) -> float:
    """Box's statistic on the matrices that pandas computes."""
    import pandas

    parts = [part.drop(columns="group") for _, part in pandas.read_csv(path).groupby("group")]
    matrices, sizes = [part.cov().to_numpy() for part in parts], [len(part) for part in parts]
    return compcov.equality(compcov.Groups.from_matrices(matrices, sizes)).statistic


def large_file() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        command = [*COMPCOV, "test", "e", str(path), "--group", "group", "--json"]
        # pingouin overflows to NaN on millions of rows, so the two are compared on fewer.
        write_rows(path, 10_000)
        ours_few = json.loads(process(command)[0])["result"]["statistic"]
        assert (
            abs(ours_few / float(process([sys.executable, "-c", PINGOUIN, str(path)])[0]) - 1)
            < 1e-6
        )
        write_rows(path, 2_000_000)
        ours, (output, memory) = timed(lambda: process(command), 3)
        baseline, (peer, peer_memory) = timed(
            lambda: process([sys.executable, "-c", PINGOUIN, str(path)]), 3
        )
        statistic = json.loads(output)["result"]["statistic"]
        assert abs(statistic / from_pandas(path) - 1) < 1e-6
        answers = f"{statistic:.3f}, {float(peer):.3f}; {memory:.0f} MB, {peer_memory:.0f} MB"
        yield row(
            "`compcov test e`, CSV of 2,000,000 x 20",
            ours,
            baseline,
            "2.5, in half the memory",
            answers,
        )
        write_rows(path, 20_000_000)
        ours, (_, memory) = timed(lambda: process(command))
        yield f"| The same, 20,000,000 rows | {ours:.3g} s | | | flat memory | {memory:.0f} MB |"
        prepared = [*command, "--where", "x0 > 40", "--derive", "ratio = x1 / (x2 + 100)"]
        ours, (_, memory) = timed(lambda: process(prepared))
        work = "The same, with `--where` and `--derive`"
        yield f"| {work} | {ours:.3g} s | | | flat memory | {memory:.0f} MB |"


def manova() -> Iterator[str]:
    import pandas
    from statsmodels.multivariate.manova import MANOVA

    rng, n = np.random.default_rng(1), 200_000
    names = [f"y{j}" for j in range(20)]
    frame = pandas.DataFrame(rng.standard_normal((n, 20)), columns=names)
    frame = frame.assign(a=rng.choice(list("abc"), n), b=rng.choice(list("uvwx"), n))

    def peer() -> Any:
        formula = f"{'+'.join(names)} ~ C(a, Sum) * C(b, Sum)"
        return (
            MANOVA.from_formula(formula, frame)
            .mv_test()
            .results["C(a, Sum)"]["stat"]["Value"]
            .iloc[0]
        )

    ours, fit = timed(lambda: compcov.manova(compcov.read(frame, ["a", "b"]), model="a*b"), 5)
    baseline, wilks = timed(peer, 3)
    assert abs(fit.effects[0].wilks.value - wilks) < 1e-9
    yield row(
        "Two-factor MANOVA, 200,000 x 20, from a frame",
        ours,
        baseline,
        "5",
        f"Wilks {fit.effects[0].wilks.value:.7f}, {wilks:.7f}",
    )


def permanova() -> Iterator[str]:
    import pandas

    work = "PERMANOVA, 600 x 100, two factors, 999 permutations"
    if not shutil.which("Rscript"):
        yield f"| {work} | | | | 50 | not run: it needs R with vegan |"
        return
    rng, n = np.random.default_rng(1), 600
    factors = pandas.DataFrame({"a": rng.choice(list("abc"), n), "b": rng.choice(list("uv"), n)})
    # A real effect of a, so that the permutations do not stop early.
    values = rng.standard_normal((n, 100)) + 0.2 * (factors[["a"]] == "a").to_numpy()
    frame = factors.join(pandas.DataFrame(values).add_prefix("y"))
    groups = compcov.Groups.from_rows(values, dict(factors))
    ours, fit = timed(
        lambda: compcov.permanova(groups, model="a*b", ss_type=1, pairs=False, resamples=999), 5
    )
    assert fit.resampled is not None and fit.resampled.resamples == 999
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder, "rows.csv"), index=False)
        baseline, f = map(float, process(["Rscript", "-e", ADONIS, str(path)])[0].split())
    assert abs(fit.effects[0].f / f - 1) < 1e-8
    yield row(work, ours, baseline, "50", f"F {fit.effects[0].f:.6f}, {f:.6f}")


GPA = """
x <- aperm(array(scan(commandArgs(TRUE)[1], quiet = TRUE), c(3, 30, 300)), c(2, 1, 3))
cat(system.time(shapes::procGPA(x, pcaoutput = FALSE, distances = FALSE))[["elapsed"]], "\\n")
"""


def procrustes() -> Iterator[str]:
    def superimposing(n: int) -> tuple[float, Array]:
        rng = np.random.default_rng(1)
        specimens = rng.standard_normal((30, 3)) + 0.05 * rng.standard_normal((n, 30, 3))
        specimens = (
            specimens @ np.linalg.qr(rng.standard_normal((3, 3)))[0] * rng.uniform(1, 2, (n, 1, 1))
        )

        def work() -> Array:
            shapes = gpa.preshapes(specimens)
            return gpa.in_tangent_space(shapes, gpa.mean_shape(shapes))

        return timed(work, 5 if n < 10_000 else 1)[0], specimens

    (ours, specimens), (some, _), (many, _) = map(superimposing, (300, 10_000, 100_000))
    yield row("Procrustes, 100,000 specimens against ten times 10,000", many, 10 * some, "about 1")
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "specimens.txt"), specimens.ravel())
        try:
            baseline = float(process(["Rscript", "-e", GPA, str(path)])[0])
        except subprocess.CalledProcessError:
            yield f"| Procrustes, 300 specimens | {ours:.3g} s | needs R's shapes | | 50 | |"
            return
    yield row("Procrustes, 300 specimens of 30 landmarks in 3D", ours, baseline, "50")


GLS = """
d <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE); library(nlme)
d$place <- as.integer(d$visit); d$visit <- relevel(d$visit, "T3")
outcomes <- grep("^y", names(d))
each <- lapply(d[outcomes], function(y) na.omit(cbind(d[-outcomes], y = y)))
fit <- function(x) gls(y ~ arm * visit, x, method = "REML",
  correlation = corSymm(form = ~ place | id), weights = varIdent(form = ~ 1 | visit))
seconds <- min(replicate(3, sum(system.time(fits <<- lapply(each, fit))[1:2])))
cat(seconds, sapply(fits, function(f) coef(f)[["armg1"]]), fill = 1000)
"""


def trial_with_gaps(n: int) -> dict[str, Array]:
    """20 outcomes of n patients in two groups on 4 visits. After the first, 15% are missing."""
    rng = np.random.default_rng(1)
    subject, visit = np.indices((n, 4))
    values = courses(n, 4, 20, rng)
    values[:, 1:][rng.random((n, 3, 20)) < 0.15] = np.nan
    labels = {"arm": named("g", subject % 2), "id": named("s", subject), "visit": named("T", visit)}
    return labels | {f"y{j}": y for j, y in enumerate(values.reshape(-1, 20).T)}


def mixed() -> Iterator[str]:
    """Processor time, with the reading left out on both sides."""
    import pandas

    def fitting(n: int) -> Callable[[], compcov.Mixed]:
        table = trial_with_gaps(n)
        groups = compcov.read(table, "arm", subject="id", occasion="visit", keep_gaps=True)
        return partial(compcov.mixed, groups, matrices="pooled", resamples=0)

    work = "`MIXED`, 20 outcomes of 60 patients on 4 visits with gaps"
    ours, fit = timed(fitting(60), 15, time.process_time)
    if shutil.which("Rscript"):
        with tempfile.TemporaryDirectory() as folder:
            pandas.DataFrame(trial_with_gaps(60)).to_csv(path := Path(folder, "a.csv"), index=False)
            baseline, *peer = map(float, process(["Rscript", "-e", GLS, str(path)])[0].split())
        last = [variable.groups[1].value - variable.groups[0].value for variable in fit.variables]
        assert np.allclose(last, peer, rtol=0, atol=1e-4)
        yield row(work, ours, baseline, "30", f"difference {last[0]:.4f}, {peer[0]:.4f}")
    else:
        yield f"| {work} | {ours:.3g} s | | | 30 | not compared: it needs R with nlme |"
    for n in (600, 6000):
        ours, _ = timed(fit_all := fitting(n), 3, time.process_time)
        tracemalloc.start()
        fit_all()
        memory = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        target = "in line with the patients"
        yield f"| The same, {n:,} patients | {ours:.3g} s | | | {target} | {memory:.1f} MB |"


def main() -> None:
    # The baselines start from compiled modules, as pip leaves them; so shall we.
    compileall.compile_dir(Path(compcov.__file__).parent, quiet=1)
    print(
        f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"NumPy {np.__version__}\n"
    )
    print("| Work | compcov | Baseline | Times faster | Target | Answers: ours, baseline's |")
    print("| --- | --: | --: | --: | --- | --- |")
    for part in (
        common_axes,
        resampling,
        hierarchy,
        start,
        guide,
        large_file,
        manova,
        permanova,
        procrustes,
        mixed,
    ):
        if len(sys.argv) == 1 or part.__name__ in sys.argv:
            for line in part():
                print(line, flush=True)


if __name__ == "__main__":
    main()
