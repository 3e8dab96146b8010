# `make` derives and verifies the formulas, and writes every generated file.

PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := -m pip install --quiet --no-compile --disable-pip-version-check
INSTALL := $(BIN)/python $(PIP_INSTALL) -c constraints.txt
# Libraries are compiled when first imported. Unless that is kept, each test's process does it again.
unexport PYTHONDONTWRITEBYTECODE
INSTALLED := .venv/.installed
# How many composed models `crosscheck` tries, beside a tenth as many disguised ones.
MODELS ?= 100
# The folders of derivations/ whose studies `simulations` runs. If none is named, it runs all.
STUDIES ?=
# The environment of `lowest`, and the tests that it runs there.
LOWEST := .build/lowest
TESTS ?= tests --ignore tests/test_build.py -m "not slow"
# The list of what the last build wrote. It is also that build's time stamp.
BUILT := .build/outputs

INPUTS := $(shell find src templates derivations -type f -not -name '*.pyc')
OUTPUTS := $(shell cat $(BUILT) 2>/dev/null)

.PHONY: all check lint test lowest docs crosscheck bench simulations
.DELETE_ON_ERROR:

all: $(BUILT)

$(BUILT): $(INSTALLED) $(INPUTS) $(OUTPUTS)
	$(BIN)/python -m derivations
	@touch $@

# A missing output counts as changed.
$(OUTPUTS):

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fadeout needs Python 3.11 or later: make PYTHON=python3.12")'
	@mkdir -p generated
	$(PYTHON) -m venv .venv
	$(INSTALL) -e '.[dev]'
	@touch $@

check: $(INSTALLED)
	$(BIN)/python -m derivations --check

lint: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy src generated derivations

# One of the tests does what `check` does, from an empty tree.
test: lint
	$(BIN)/python -m pytest -q -n auto --dist loadgroup -m "not slow"

# Generated files are the same only at the pinned versions, so the build is not tested here.
lowest: $(LOWEST)/.installed
	FADEOUT_TEST_CACHE=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/python -m pytest -q $(TESTS)

$(LOWEST)/.installed: pyproject.toml tests/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) tests/lowest.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python $(PIP_INSTALL) -c $(LOWEST)/pins.txt -e '.[simulate,plot,cluster,pandas,sbml]' \
		build ipykernel nbclient networkx pytest pytest-xdist
	@touch $@

# The manual, in .build/manual. Any warning fails it.
docs: $(INSTALLED)-docs
	$(BIN)/mkdocs build

$(INSTALLED)-docs: $(INSTALLED)
	$(INSTALL) -e '.[docs]'
	@touch $@

crosscheck: docs
	$(BIN)/python -m pytest -q -n auto -m slow
	PYTHONPATH=tests $(BIN)/python -m crosscheck --models $(MODELS)

bench: $(INSTALLED)
	$(INSTALL) rebop gillespy2 stormpy tqdm  # the first release needs tqdm
	$(BIN)/python -m benchmarks

simulations: $(INSTALLED)
	$(BIN)/python -m derivations.studies $(STUDIES)
