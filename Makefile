PYTHON ?= python3
BIN := .venv/bin
INSTALLER ?= $(BIN)/python -m pip install
INSTALL := $(INSTALLER) --quiet --constraint constraints.txt
# Many tests wait for a server, so three keep even two cores busy.
SIDE_BY_SIDE := --numprocesses 3 --dist worksteal

.PHONY: run test pytest lint benchmark screenshot lock lowest

run: .venv/installed
	$(BIN)/cyclic-dash

test: lint pytest

pytest: .venv/developing
	$(BIN)/python -m scripts.fetch_chromium
	$(BIN)/pytest $(SIDE_BY_SIDE)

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

# Needs uv. Runs the tests with the oldest version of each dependency that pyproject.toml allows.
lowest:
	uv venv --quiet --clear --python $(PYTHON) .venv/lowest
	uv pip compile pyproject.toml --quiet --all-extras --resolution lowest-direct \
		--python .venv/lowest --output-file .venv/lowest/pins.txt
	uv pip install --quiet --python .venv/lowest --constraint .venv/lowest/pins.txt \
		--editable . --all-extras --requirements pyproject.toml --group dev
	.venv/lowest/bin/pytest $(SIDE_BY_SIDE)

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
	$(INSTALL) --editable ".[celery,images]" --group dev
	touch $@
