PYTHON ?= python3
BIN := .venv/bin

.PHONY: run kernels test test-lowest lint screenshots

run: .venv/installed
	$(BIN)/streamlit run app.py

kernels: .venv/installed-dev
	$(BIN)/python -c "from pmu_planner.solver import warm_up; warm_up()"

# The kernels are compiled first, so that the two test processes do not both compile them.
test: kernels
	$(BIN)/pytest -n 2 --dist loadfile

test-lowest: .venv/installed-dev
	.ci/lowest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

screenshots: kernels
	$(BIN)/python -m tests.browser.screenshots

$(BIN)/python:
	@$(PYTHON) -c "import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit('PMU Planner needs Python 3.11 to 3.14: try make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python -e ".[dev]"
	touch $@ .venv/installed
