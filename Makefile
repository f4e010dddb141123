PYTHON ?= python3
BIN := .venv/bin

.PHONY: install test test-slow lint

install: .venv/.installed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q boundscheck passes solver
	touch $@

test: install
	$(BIN)/pytest -n auto

# Clean installs, pre-commit's own environment and Chromium. Needs the package index.
test-slow: install
	$(BIN)/pytest -m slow

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
