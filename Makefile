PYTHON ?= python3
BIN := .venv/bin

.PHONY: install example test test-slow lint bench soak fuzz

install: .venv/.installed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q boundscheck passes solver
	touch $@

# The example has a bug, so exit status 1 is what is wanted.
example: install
	cd examples/ring && { ../../$(BIN)/boundscheck main.c ring.c -- -DSLOTS=8; test $$? = 1; }

test: install
	$(BIN)/pytest -n auto

# Clean installs, pre-commit's own environment and Chromium. Needs the package index.
test-slow: install
	$(BIN)/pytest -m slow

# Needs Debian's clang-22, duktape-dev, libstb-dev and zlib1g-dev, and a quiet machine.
bench: install
	$(BIN)/python bench/speed.py
	$(BIN)/python bench/points_to.py
	$(BIN)/python bench/reruns.py
	$(BIN)/python bench/extremes.py

# Generated programs, run before two judges. Needs clang with AddressSanitizer, and llvm-symbolizer.
soak: install
	PYTHONPATH=tests $(BIN)/python -m soak $(SOAK)

# Needs csmith.
fuzz: install
	for source in csmith stress mutants; do PYTHONPATH=tests $(BIN)/python -m fuzz.modules $$source || exit; done
	PYTHONPATH=tests $(BIN)/python -m fuzz.settings

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
