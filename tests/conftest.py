import json
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

import compcov
from compcov.cli import main
from tests.support import run_menus

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("COMPCOV_EXAMPLES", "100")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    """No test sees the user's journals, or writes outside its own folder."""
    monkeypatch.setenv("COMPCOV_JOURNALS", str(tmp_path / "journals"))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def iris():
    return compcov.read("sample:iris", "species")


@pytest.fixture(scope="session")
def palm_iris(iris):
    """In the order of Palm's tables."""
    return iris.select(variables="petal_length,petal_width,sepal_length,sepal_width")


@pytest.fixture(scope="session")
def orthodontic():
    return compcov.read("sample:orthodontic")


@pytest.fixture(scope="session")
def dental():
    return compcov.read("sample:dental_growth", "sex")


class Program:
    def __init__(self, capsys):
        self.capsys = capsys

    def __call__(self, *words, exit=0):
        code = main([str(word) for word in words])
        out, err = self.capsys.readouterr()
        assert code == exit, err
        return out if exit == 0 else err

    def json(self, *words):
        return json.loads(self(*words, "--json"))

    def refuses(self, *words):
        message = self(*words, exit=2)
        assert message.count("\n") == 1
        return message


@pytest.fixture
def program(capsys):
    return Program(capsys)


@pytest.fixture
def menus(capsys):
    """Runs the menus on a list of answers. An exception among them is raised at that question."""

    def play(*answers, files=(), terminal=False):
        left = list(answers)

        def reader(prompt, completing):
            answer = left.pop(0) if left else EOFError
            print(prompt, answer if isinstance(answer, str) else "")
            if not isinstance(answer, str):
                raise answer
            return answer

        session = run_menus(reader, files, terminal=terminal)
        assert not left
        session.text = " ".join(capsys.readouterr().out.split())
        return session

    return play
