# The library's tests on Linux, macOS and Windows, and the workflow's on the first two.
name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  everything:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {system: ubuntu-latest, python: "3.11"}
          - {system: ubuntu-latest, python: "3.13"}
          # An Arm processor, which takes the kernels' portable path.
          - {system: macos-latest, python: "3.13"}
          # An Intel processor, for which the lock file names an older Numba.
          - {system: macos-15-intel, python: "3.12"}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: make test

  # The workflow and the Makefile need a POSIX system.
  library-on-windows:
    runs-on: windows-latest
    timeout-minutes: 45
    env:
      OPENBLAS_NUM_THREADS: "1"
      # The tests write their own text files without naming an encoding.
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --no-deps --requirement requirements.lock
      - run: python -m pip install --no-deps --no-build-isolation --editable .
      - run: python -m pytest -n auto --dist worksteal tests/jofc
