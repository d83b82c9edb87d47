PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install -q -c constraints.txt
# Each marks a finished install: enough to build the book, and everything.
BOOK_READY := .venv/book-ready
READY := .venv/ready
# One notebook or test file on each core, so each gets one thread.
THREADS ?= 1
# glibc would return each large array's memory to the system and fetch it again, which slows the fits by about 3%.
export MALLOC_MMAP_THRESHOLD_ ?= 33554432
export MALLOC_TRIM_THRESHOLD_ ?= 268435456
PYTEST := NUMBA_NUM_THREADS=$(THREADS) OPENBLAS_NUM_THREADS=$(THREADS) $(BIN)/pytest -q
# The notebooks that _toc.yml lists. Any other file in notebooks/ is its author's own affair.
LISTED := listed=$$($(BIN)/python -m notebook_kit.contents)
LINTED := mutation_lib notebook_kit tests book $$listed $$(echo "$$listed" | sed -n '/^notebooks/s/ipynb$$/py/p')
PORT ?= 8000
UNIT := $(PYTEST) -n auto --dist worksteal -m 'not browser and not install and not oldest'
NBVAL := $(PYTEST) -n auto --dist loadscope --no-loadscope-reorder --nbval --nbval-current-env
# What `make quick` runs. With lint, it must stay within 3 minutes on two cores.
QUICK_TESTS := tests/forward tests/data tests/inverse tests/kit/test_execution.py tests/kit/test_pairs.py \
	tests/kit/test_progress.py tests/test_packaging.py
QUICK_NOTEBOOKS := notebooks/fig1_schematic.ipynb notebooks/fig2_local_case_i.ipynb notebooks/forward_local.ipynb

.PHONY: book figures stored-book serve lab quick test setup lint lint-js kernels unit nbval notebooks test-book test-install test-oldest bench clean

book: $(BOOK_READY)
	$(BIN)/python -m notebook_kit.build

figures: $(BOOK_READY)
	$(BIN)/python -m notebook_kit.build --figures

stored-book: $(BOOK_READY)
	$(BIN)/jupyter-book build . -W --keep-going

serve:
	@test -f _build/html/index.html || { echo "There is no book to serve yet: run make stored-book" >&2; exit 1; }
	$(PYTHON) -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

lab: $(READY)
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter lab --LabApp.default_url=/lab/tree/notebooks/fig2_local_case_i.ipynb

quick: lint kernels
	$(UNIT) $(QUICK_TESTS)
	$(NBVAL) $(QUICK_NOTEBOOKS)

test: lint unit nbval

setup: $(READY)

# The pinned versions have wheels for these Pythons only. For a later one, pip would try to compile them.
WRONG_PYTHON := Python 3.11 to 3.14 is needed, and this is %d.%d. Name another, as in: make PYTHON=python3.13
$(BOOK_READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; v = sys.version_info[:2]; (3, 11) <= v <= (3, 14) or sys.exit("$(WRONG_PYTHON)" % v)'
	$(PYTHON) -m venv .venv
	$(INSTALL) -e '.[book]'
	touch $@

# JupyterLab brings rfc3987-syntax, which it can do without. It would slow every import of nbformat by over a second.
$(READY): $(BOOK_READY)
	$(INSTALL) -e '.[test]'
	$(BIN)/python -m pip uninstall -qy rfc3987-syntax
	cp notebooks/jupyter_server_config.json .venv/etc/jupyter/
	touch $@

lint: $(READY)
	$(LISTED) && $(BIN)/ruff check $(LINTED) && $(BIN)/ruff format --check $(LINTED)
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The only target that needs Node.js. The scripts of a page share their names, so none counts as unused.
lint-js:
	npx --yes @biomejs/biome@2.3.8 ci --error-on-warnings

kernels: $(READY)
	$(BIN)/python -m notebook_kit.warm_up

unit: kernels
	$(UNIT)

nbval: kernels
	$(LISTED) && $(NBVAL) $$listed

notebooks: $(BOOK_READY)
	$(BIN)/python -m notebook_kit.build --refresh

test-book: $(READY)
	$(PYTEST) -n auto -m browser

test-install: $(READY)
	$(PYTEST) -m install

test-oldest: $(READY)
	$(PYTEST) -m oldest

bench: $(READY)
	$(INSTALL) -e '.[bench]'
	$(BIN)/python -m tests.benchmarks book/benchmark.txt
	$(BIN)/python -m tests.benchmarks.trials book/trials.txt
	$(BIN)/python -m tests.benchmarks.measured book/measured.txt
	$(BIN)/python -m tests.benchmarks.profiles book/profiles.txt
	$(BIN)/python -m tests.benchmarks.scorecard local book/scorecard.txt
	$(BIN)/python -m tests.benchmarks.scorecard nonlocal book/scorecard_nonlocal.txt
	$(BIN)/python -m tests.benchmarks.intervals book/intervals.txt
	$(BIN)/python -m tests.benchmarks.clones book/clones.txt
	$(BIN)/python -m tests.benchmarks.claims book
	$(BIN)/python -m tests.benchmarks.experiment book/experiment.txt
	$(BIN)/python -m tests.benchmarks.recipe book/recipe.txt
	$(BIN)/python -m notebook_kit.build --stored --refresh

clean:
	rm -rf _build
