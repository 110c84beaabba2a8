"""Level and power of each test: python -m benchmarks.calibration [RUNS [TEST ...]]

Prints the tables of docs/calibration.md.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

import compcov
from benchmarks.populations import LAWS, draw
from compcov.stats.covariance.axes import find_axes
from compcov.stats.covariance.hierarchy import resample_rung

SIZES = ((30, 40, 50), (12, 15, 40))
RESAMPLES = 99  # rejecting at p <= 0.05 is then an exact 5% for an exact test
PValues = tuple[float | None, float | None]  # classical, then resampled or adjusted


class Study(NamedTuple):
    true: str
    false: str
    run: Callable[..., PValues]


def both(
    test: Callable[..., Any], pick: Callable[[Any], Any] = lambda result: result
) -> Callable[..., PValues]:
    def run(groups: compcov.Groups, seed: int) -> PValues:
        found = pick(test(groups, resamples=RESAMPLES, rng=seed))
        return found.p_value, found.resampled.p_value

    return run


def step(rung: int, groups: compcov.Groups, seed: int) -> PValues:
    drawn = resample_rung(groups, False, rung, find_axes(groups).axes, RESAMPLES, seed)
    return compcov.hierarchy(groups).steps[rung].p_value, drawn[1].p_value


def manova(groups: compcov.Groups, seed: int) -> PValues:
    effect = compcov.manova(groups, resamples=RESAMPLES, rng=seed).effects[0]
    return effect.wilks.p_value, effect.resampled and effect.resampled.p_value


def ranks(groups: compcov.Groups, seed: int) -> PValues:
    found = compcov.dispersion(groups)
    assert found.sen_puri and found.sen_puri_adjusted
    return found.sen_puri.p_value, found.sen_puri_adjusted.p_value


def on_correlations(groups: compcov.Groups, **options: Any) -> Any:
    return compcov.common_components(groups.to_correlations(), **options)


STUDIES = {
    "E": Study("E", "DST", both(compcov.equality)),
    "P": Study("P", "DST", both(compcov.proportionality)),
    "DST": Study("DST", "turned", both(compcov.common_components)),
    "DSP(1)": Study("DSP(1)", "turned", both(partial(compcov.partial_components, q=1))),
    "ESP_F(2)": Study("plane", "turned", both(partial(compcov.common_subspace, q=2))),
    "ESP_S(2)": Study("plane", "turned", both(partial(compcov.leading_subspace, q=2))),
    "step E vs P": Study("E", "P", partial(step, 0)),
    "step P vs DST": Study("P", "DST", partial(step, 1)),
    "step DST vs DSP(2)": Study("DST", "DSP(2)", partial(step, 2)),
    "DST after CORR": Study("correlations", "correlations turned", both(on_correlations)),
    "Jennrich": Study("P", "turned", both(compcov.correlation, lambda found: found.jennrich)),
    "Larntz-Perlman": Study(
        "P", "turned", both(compcov.correlation, lambda found: found.larntz_perlman)
    ),
    "Sen-Puri": Study("E", "P", ranks),
    "Levene": Study("E", "P", lambda groups, _: (compcov.dispersion(groups).levene.p_value, None)),
    "MANOVA": Study("E", "E+shift", manova),
    "Johansen": Study("P", "P+shift", lambda groups, _: (compcov.welch(groups).p_value, None)),
}


def rates(job: tuple[str, tuple[int, ...], str, bool, int]) -> list[float | None]:
    """The percentage of runs that reject at 5%, by each kind of p-value that exists."""
    name, sizes, law, holds, runs = job
    study = STUDIES[name]
    rng = np.random.default_rng([list(STUDIES).index(name), *sizes, LAWS.index(law), holds])
    truth = study.true if holds else study.false
    found = [study.run(draw(truth, law, sizes, rng), seed) for seed in range(runs)]
    return [
        100 * sum(p is not None and p <= 0.05 for p in kind) / runs if set(kind) != {None} else None
        for kind in zip(*found, strict=True)
    ]


def cell(found: list[float | None], holds: bool) -> str:
    words = [f"{rate:.{int(holds)}f}" for rate in found if rate is not None]
    if holds and not 3 <= float(words[-1]) <= 7:
        words[-1] = f"**{words[-1]}**"
    return " / ".join(words)


def main() -> None:
    runs, names = int(sys.argv[1]) if sys.argv[1:] else 2000, sys.argv[2:] or list(STUDIES)
    with ProcessPoolExecutor() as pool:
        for holds, count in ((True, runs), (False, runs // 5)):
            print(f"\n{'Level' if holds else 'Power'}, {count} runs a cell\n")
            print(f"| Test | Sizes | {' | '.join(LAWS)} |\n| --- | --- |{' --: |' * len(LAWS)}")
            rows = list(product(names, SIZES))
            results = pool.map(rates, [(*row, law, holds, count) for row in rows for law in LAWS])
            for name, sizes in rows:
                cells = " | ".join(cell(next(results), holds) for _ in LAWS)
                print(f"| {name} | {', '.join(map(str, sizes))} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
