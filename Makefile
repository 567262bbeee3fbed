PYTHON ?= python3
BIN := .venv/bin
EXTRAS_data := data
EXTRAS_test := data,dask,test
EXTRAS_lint := lint

.PHONY: report test lint

report: .venv/installed-data
	$(BIN)/coxcert verify --out report

test: .venv/installed-test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "coxcert needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$(EXTRAS_$*)]'
	@touch $@
