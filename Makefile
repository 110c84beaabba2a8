PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test check bench

run: .venv/has-compcov
	@$(BIN)/compcov

test: .venv/has-test
	$(BIN)/python -m pytest -q -n auto

check: .venv/has-dev .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-bench
	$(BIN)/python -m benchmarks.speed

.venv/has-compcov: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("compcov needs Python 3.11 or later: try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	@echo "Setting up .venv; this takes a minute, the first time only."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	@touch $@

.venv/has-%: .venv/has-compcov
	$(BIN)/python -m pip install -q -e ".[$*]"
	@touch $@
