PYTHON ?= python3
BIN := .venv/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 8
# Notebooks that run side by side start no workers of their own.
ONE_CORE := SPARSENORM_ONE_CORE=1
OTHER_MODEL := -p d 600 -p replications 60 -p seed 11 -p sigma 2.5 -p noise ar1:0.6

.PHONY: reproduce lab lint units check test test-slow paper site benchmark

reproduce: .venv/ready
	$(BIN)/sparsenorm reproduce

lab: .venv/lab
	$(BIN)/jupyter lab notebooks

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

units: .venv/ready
	$(PYTEST) -m 'not slow' --dist worksteal

check: .venv/ready
	$(MAKE) -j 2 lint units

test: check
	$(BIN)/python -m paper.build --check
	$(ONE_CORE) $(PYTEST) --nbval --nbval-current-env --dist loadfile --no-loadscope-reorder notebooks

test-slow: .venv/ready
	$(PYTEST) -m slow --dist worksteal
	$(BIN)/sparsenorm reproduce $(OTHER_MODEL) --out build/other-model
	$(BIN)/python -m docs.site build/site
	$(BIN)/tox -e floors,citation,workflow

paper: .venv/ready
	$(BIN)/python -m paper.build

site: .venv/ready
	$(BIN)/python -m docs.site

benchmark: .venv/ready
	$(BIN)/python -m benchmarks

.venv/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

.venv/lab: .venv/ready
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[lab]'
	touch $@
