PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
# One notebook or test file on each core, so each gets one thread.
PYTEST := NUMBA_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q

.PHONY: book test setup lint unit nbval notebooks stored-book test-book test-install bench clean

book: $(READY)
	$(BIN)/python -m book.build

test: lint unit nbval

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -c constraints.txt -e '.[book,test,dask,tiff]'
	touch $@

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

unit: $(READY)
	$(PYTEST) -n auto --dist loadfile -m 'not browser and not install'

nbval: $(READY)
	$(PYTEST) -n auto --dist loadscope --nbval --nbval-current-env notebooks

notebooks: $(READY)
	$(BIN)/jupytext --quiet --sync notebooks/*.py
	$(BIN)/python -m book.build --refresh

stored-book: $(READY)
	$(BIN)/python -m book.build --stored

test-book: $(READY)
	$(PYTEST) -m browser

test-install: $(READY)
	$(PYTEST) -m install

bench: $(READY)
	$(BIN)/python -m pip install -q -c constraints.txt -e '.[bench]'
	$(BIN)/python -m tests.benchmarks book/benchmark.txt

clean:
	rm -rf _build
