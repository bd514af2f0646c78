# Each target sets up what it needs in $(VENV). `make test PYTHON=python3.13 VENV=.venv-3.13` tries another Python.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-input

.PHONY: run test lint bench

run: $(VENV)/.console
	@$(BIN)/ngqlite $(ARGS)

test: $(VENV)/.group-test
	$(BIN)/python -m pytest -q -n auto $(ARGS)

lint: $(VENV)/.group-lint $(VENV)/.group-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# PEERS=bench leaves FalkorDBLite out.
PEERS ?= bench falkordb
bench: $(PEERS:%=$(VENV)/.group-%)
	$(BIN)/python -m benchmarks $(ARGS)

$(VENV)/.console: pyproject.toml
	@echo "Setting up $(VENV) ..." >&2
	@$(PYTHON) -m venv $(VENV)
	@$(INSTALL) --editable '.[analytics]' >&2
	@touch $@

# pip knows dependency groups from 25.1 on.
$(VENV)/.group-%: $(VENV)/.console
	$(INSTALL) 'pip>=25.1'
	$(INSTALL) --editable '.[all]' --group $*
	@touch $@
