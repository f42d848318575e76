# make          set up .venv and run the default suite
# make test     set up and run the tests
# make test-pages  test the HTML pages in the chromium on PATH
# make lint     ruff, mypy and the import contracts
# make docs     build the manual in build/docs, and fail on a broken link
# make results  remake results/paper from nothing (about half an hour, on a quiet machine)
# make lock     remake requirements.lock from pyproject.toml (needs uv)

PYTHON ?= python3
BIN := .venv/bin
# A virtual environment breaks when it is moved, so the stamp names its place.
READY := .venv/ready-$(shell pwd -P | cksum | cut -d ' ' -f 1)
ADD_EXTRA := $(BIN)/python -m pip install --quiet --disable-pip-version-check \
	--constraint requirements.lock --no-build-isolation --editable

.PHONY: run test test-pages lint docs results lock

run: $(READY)
	$(BIN)/jofc run

# Each core runs its own tests, so more BLAS threads would only compete with them.
test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

test-pages: $(READY)
	$(ADD_EXTRA) '.[browser]'
	$(BIN)/pytest tests/jofc/cli/browser_checks.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(ADD_EXTRA) '.[docs]'
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . build/docs
	@echo "The manual is in build/docs/docs/index.html"

# A results folder of its own, so that no earlier timing is reused.
results: $(READY)
	$(ADD_EXTRA) '.[peers]'
	rm -rf results/paper build/results
	$(BIN)/jofc run suite=paper results_dir=build/results page_dir=results/paper

lock:
	uv pip compile pyproject.toml --extra dev --extra slurm --universal --python-version 3.11 \
		--no-header --no-annotate --output-file requirements.lock

# Bytecode halves the time that each job spends on imports. pip would compile it on one core, and
# for the packages' own tests too. A few packages hold files that do not compile, and are not used.
$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("jofc needs Python 3.11 or later; try: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(if $(filter-out $(READY),$(wildcard .venv/ready-*)),--clear) .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile -r requirements.lock
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation --editable .
	$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/' .venv/lib jofc experiments || true
	$(BIN)/python -m jofc.cli.precompile
	touch $@
