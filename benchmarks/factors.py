"""The level and the power of the guide's tests of crossed factors, on simulated experiments."""

import argparse
from typing import NamedTuple

import numpy as np

import compcov


class Experiment(NamedTuple):
    name: str
    sizes: tuple[int, ...]  # of the six cells of 2 by 3
    deviations: tuple[float, ...] = (1,) * 6
    kind: str = "plain"


EXPERIMENTS = (
    Experiment("4 a cell", (4,) * 6),
    Experiment("10 a cell", (10,) * 6),
    Experiment("6 to 18 a cell; the smallest, SD × 2.5", (6, 9, 12, 12, 15, 18), (2.5, *[1] * 5)),
    Experiment("10 a cell; skewed", (10,) * 6, kind="skewed"),
    Experiment("8 a cell; a covariate", (8,) * 6, kind="covariate"),
    Experiment("12 a cell; a score of 0 to 3", (12,) * 6, kind="score"),
    Experiment("4 blocks", (4,) * 6, kind="blocks"),
    Experiment("5 blocks, split", (5,) * 6, kind="split"),
)


def p_values(experiment: Experiment, shift: float, rng: np.random.Generator) -> list[float]:
    """Of the first factor, which has the `shift`, of the second, and of their interaction."""
    cell, kind = np.repeat(np.arange(6), experiment.sizes), experiment.kind
    errors = rng.exponential(size=len(cell)) - 1 if kind == "skewed" else rng.normal(size=len(cell))
    y = errors * np.array(experiment.deviations)[cell] + shift * (cell < 3)
    columns = {"a": np.array(list("xy"))[cell // 3], "b": np.array(list("uvw"))[cell % 3]}
    roles: dict[str, object] = {}
    if kind == "covariate":
        columns["w"], roles["covariates"] = rng.normal(size=len(cell)), "w"
        y += columns["w"]
    if kind == "score":
        y, roles["scores"] = np.digitize(y, [-0.5, 0.5, 1.3]), "y"
    if kind in ("blocks", "split"):
        blocks = experiment.sizes[0]
        columns["block"] = np.tile(np.arange(blocks), 6)
        y += rng.normal(size=blocks)[columns["block"]]
        roles |= {"subject": "block", "paired": True}
    if kind == "split":
        y += 0.7 * rng.normal(size=(2, experiment.sizes[0]))[cell // 3, columns["block"]]
        roles["whole_plots"] = "a"
    result = compcov.guide(compcov.read(columns | {"y": y}, "a,b", **roles), resamples=0)
    by_name = {effect.name: effect.p_value for effect in result.effects}
    return [by_name.get(name, 1.0) for name in ("a", "b", "a:b")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=600)
    runs, rng = parser.parse_args().runs, np.random.default_rng(2026)
    print("| Design | Level: first factor | second | interaction | Power |")
    print("| --- | --: | --: | --: | --: |")
    for experiment in EXPERIMENTS:
        null = np.array([p_values(experiment, 0, rng) for _ in range(runs)])
        shifted = np.array([p_values(experiment, 1, rng)[0] for _ in range(runs // 3)])
        rates = 100 * np.array([*(null <= 0.05).mean(axis=0), (shifted <= 0.05).mean()])
        print(f"| {experiment.name} | {' | '.join(f'{x:.1f}' for x in rates)} |", flush=True)


if __name__ == "__main__":
    main()
