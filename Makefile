PYTHON ?= python3
BIN := .venv/bin
# pip compiles an ordinary install, but not an editable one.
COMPILE := $(BIN)/python -m compileall -q bbn_sr

.PHONY: demo test lint bench

demo: .venv/.installed
	$(BIN)/bbn-sr assess idips-rps --goal 1e-4

test: .venv/.installed-test
	$(COMPILE)
	$(BIN)/python -m pytest -q -n auto --dist worksteal $(if $(BBN_SR_ALL_TESTS),,-m "not slow")

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.installed-test
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	$(COMPILE)
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	$(COMPILE)
	touch $@
