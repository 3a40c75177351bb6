PYTHON ?= python3
STUDY ?= quick
BIN := .venv/bin

.PHONY: install test lint docs reproduce figures benchmark

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 15) else \
		"hckm needs Python 3.11 to 3.14. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation --editable .
	touch $@

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/deptry hckm experiments

docs: install
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/sphinx . site
	@echo "Open site/index.html in a browser."

reproduce: install
	$(BIN)/hckm-reproduce $(STUDY)

figures: install
	$(BIN)/hckm-report results --figures paper_figures
	$(BIN)/python -m hckm_experiments.study.quoting docs/findings.md results/tables

benchmark: install
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt \
		--requirement tests/benchmarks/requirements.txt
	$(BIN)/pytest tests/benchmarks --save-figures
