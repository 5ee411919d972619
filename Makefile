PYTHON ?= python3
BIN := .venv/bin

.PHONY: reproduce test paper site benchmark

reproduce: .venv/ready
	$(BIN)/sparsenorm reproduce

test: .venv/ready
	$(BIN)/tox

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
