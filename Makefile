PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
QUICK := centricomp_fit tests/correlations tests/commands/test_interface.py tests/fitting/test_factors.py \
	tests/meanline/test_stage.py tests/meanline/test_predict.py tests/meanline/test_surge.py \
	tests/ingest/test_readings.py tests/store/test_datasets.py tests/sizing/test_colwell.py

.PHONY: demo test quick bench

demo: $(INSTALLED)
	@$(BIN)/centricomp-fit run

test: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

quick: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist loadfile $(QUICK)

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks.peers

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
