# make          set up .venv and run the default suite
# make test     set up and run the tests, or only some, as in: make test TESTS=tests/jofc
# make test-lowest  run the tests with the lowest versions that pyproject.toml allows (needs uv)
# make test-portable  run the library's tests with the kernels that Arm processors take
# make test-pages  test the HTML pages in the chromium on PATH
# make lint     ruff, mypy and the import contracts
# make docs     build the manual in build/docs, and fail on a broken link
# make results  remake results/paper from nothing (about 40 minutes, on a quiet machine)
# make lock     remake requirements.lock from pyproject.toml (needs uv)

PYTHON ?= python3
TESTS ?= tests
BIN := .venv/bin
LOWEST := build/lowest
# A virtual environment breaks when it is moved, so the stamp names its place.
READY := .venv/ready-$(shell pwd -P | cksum | cut -d ' ' -f 1)
KERNELS := $(READY)-kernels
ADD_EXTRA := $(BIN)/python -m pip install --quiet --disable-pip-version-check \
	--constraint requirements.lock --no-build-isolation --editable
# Each core runs its own tests, so more BLAS threads would only compete with them.
ONE_THREAD := OPENBLAS_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1
ON_ALL_CORES := -n auto --dist worksteal

.PHONY: run kernels test test-lowest test-portable test-pages lint docs results lock

run: kernels
	$(BIN)/jofc run

test: kernels
	$(ONE_THREAD) $(BIN)/pytest $(ON_ALL_CORES) $(TESTS)

# The oldest Python, since old versions have no wheels for newer ones. The kernels get a cache of
# their own, since two versions of Numba would replace each other's.
test-lowest:
	uv venv --quiet --clear --python 3.11 $(LOWEST)
	uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --compile-bytecode \
		--editable '.[dev]'
	$(ONE_THREAD) NUMBA_CACHE_DIR='$(CURDIR)/$(LOWEST)/kernels' \
		$(LOWEST)/bin/pytest $(ON_ALL_CORES) $(TESTS)

test-portable: $(READY)
	$(ONE_THREAD) NUMBA_CPU_NAME=generic $(BIN)/pytest $(ON_ALL_CORES) tests/jofc

test-pages: kernels
	$(ADD_EXTRA) '.[browser]'
	$(BIN)/pytest tests/jofc/cli/browser_checks.py tests/experiments/browser_checks.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(ADD_EXTRA) '.[docs]'
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . build/docs
	@echo "The manual is in build/docs/docs/index.html"

# A results folder of its own, so that no earlier timing is reused. On most systems pip builds s_gd2
# with a C++ compiler. For vegan, Rscript must be on the path with that package installed.
results: kernels
	$(ADD_EXTRA) '.[peers]' || echo "Going on. The benchmark's page will name the rivals that are absent."
	rm -rf results/paper build/results
	$(BIN)/jofc run suite=paper results_dir=build/results page_dir=results/paper

lock:
	uv pip compile pyproject.toml --extra dev --extra slurm --universal --python-version 3.11 \
		--no-header --no-annotate --output-file requirements.lock

# Bytecode halves the time that each job spends on imports. pip would compile it on one core, and
# for the packages' own tests too. A few packages hold files that do not compile, and are not used.
$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or sys.exit("jofc needs Python 3.11, 3.12 or 3.13, and this is %d.%d. Install one of those and name it, as in: make PYTHON=python3.13" % sys.version_info[:2])'
	$(PYTHON) -m venv $(if $(filter-out $(READY)%,$(wildcard .venv/ready-*)),--clear) .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile -r requirements.lock
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation --editable .
	$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/' .venv/lib jofc experiments || true
	touch $@

# Compiling takes one core, so it is a step of its own that can run beside the linters.
kernels: $(KERNELS)
$(KERNELS): $(READY)
	$(BIN)/python -m jofc.cli.precompile
	touch $@
