# conda env create --file environment.yml
# The same packages as `make` installs, in a conda environment.
name: jofc
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -r requirements.lock
      - -e .
