PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo ui test lint

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev,cluster]"
	touch $@

demo: install
	$(BIN)/meter-assets demo

ui: install
	$(BIN)/meter-assets ui

test: install
	$(BIN)/pytest -q -n 3 --dist loadfile --no-loadscope-reorder

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
