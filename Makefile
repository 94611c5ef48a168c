# Each target installs what it needs into one virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint bench bench-peers notebooks check-install

demo: $(VENV)/.has-core
	$(BIN)/symbolic-pcl derive paper_examples/section6.toml

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -n 2

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.has-plot
	$(BIN)/python benchmarks/run.py

bench-peers: $(VENV)/.has-peers bench

# Runs the notebooks again and stores their outputs, and redraws the README's picture.
notebooks: $(VENV)/.has-test
	$(BIN)/python notebooks/refresh.py

check-install: $(VENV)/.has-test
	PYTHON=$(BIN)/python bash .ci/check-install

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".$(if $(filter core,$*),,[$*])"
	touch $@
