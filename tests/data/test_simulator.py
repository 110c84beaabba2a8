import pytest

import compcov
from tests.support import close


@pytest.mark.parametrize("model", ["E", "P", "DST", "DSP(2)", "DSP(1)", "unrelated"])
def test_each_model_holds_and_the_next_simpler_does_not(model):
    models = compcov.hierarchy(
        compcov.simulate(model, sizes=[200] * 3, exact=True, rng=1), best=True
    ).models
    at = [own.name for own in models].index(model)
    assert models[at].statistic == close(0, 1e-5)
    assert at == 0 or models[at - 1].statistic > 10


def test_the_shift_is_a_mahalanobis_distance():
    assert compcov.means(compcov.simulate("DST", shift=1.5, exact=True, rng=1)).pairs[
        0
    ].d2 == close(2.25)


def test_the_command_writes_what_the_function_draws(program):
    program("simulate", "--model", "dsp(1)", "--sizes", "20,30", "--seed", "7", "-o", "s.csv")
    assert (
        compcov.read("s.csv", "group").rows.values
        == compcov.simulate("DSP(1)", sizes=[20, 30], rng=7).rows.values
    ).all()
    assert "--force" in program.refuses("simulate", "-o", "s.csv")
    assert "DSP(3)" in program.refuses("simulate", "--model", "DSP(3)")
