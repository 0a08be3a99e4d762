PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: run test lint benchmark screenshot lock

run: .venv/installed
	$(BIN)/cyclic-dash

test: lint
	$(BIN)/python -m scripts.fetch_chromium
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/developing
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m scripts.lint_javascript

benchmark: .venv/developing
	$(INSTALL) --group benchmarks
	$(BIN)/python -m benchmarks $(ONLY)

screenshot: .venv/developing
	$(BIN)/python -m scripts.screenshot

# Needs uv.
lock:
	uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --all-extras \
		--group dev --group benchmarks --no-annotate --no-header --output-file constraints.txt

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/developing: .venv/installed
	$(INSTALL) "pip>=25.1"
	$(INSTALL) --editable ".[celery]" --group dev
	touch $@
