PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

.PHONY: run quick test lint

run: .venv/.compiled
	$(BIN)/python -m engine app

quick: .venv/.installed-dev .venv/.compiled
	$(PYTEST) -m "not slow" --ignore tests/browser

test: .venv/.installed-dev .venv/.compiled .venv/.installed-cpsat
	$(PYTEST)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

.venv/.installed: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Cloudplan needs Python 3.11 or newer: try make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/.compiled: .venv/.installed
	$(BIN)/python -m engine.warm_up
	touch $@

.venv/.installed-dev: .venv/.installed requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

.venv/.installed-cpsat: .venv/.installed requirements-cpsat.txt
	$(BIN)/python -m benchmarks.rivals.processes
	touch $@
