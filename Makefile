PYTHON ?= python3
BIN := .venv/bin
# The two test processes have a core each, so more threads for NumPy would only spin.
PYTEST := -m pytest -n 2 --dist worksteal
test test-all test-lowest coverage: export OPENBLAS_NUM_THREADS = 1

.PHONY: run kernels test test-all test-lowest coverage lint screenshots

run: .venv/installed
	$(BIN)/streamlit run app.py

kernels: .venv/installed-dev
	$(BIN)/python -c "from pmu_planner.solver import warm_up; warm_up()"
	$(BIN)/python -c "from pmu_planner.electrical.first_calls import call_kernels; call_kernels()"

# The kernels are compiled first, so that the two test processes do not both compile them.
test: kernels
	$(BIN)/python $(PYTEST) -m "not slow"

test-all: kernels
	$(BIN)/python $(PYTEST)

test-lowest: .venv/installed-dev
	.ci/lowest

coverage: kernels
	$(BIN)/coverage erase
	$(BIN)/coverage run $(PYTEST)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage html --quiet
	$(BIN)/coverage report

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	.ci/eslint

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
