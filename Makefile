PYTHON ?= python3
FUZZ_SECONDS ?= 600
BIN := .venv/bin
VITAL := $(wildcard native/vital/*.c)
BENCH := $(wildcard native/bench/*.[ch] native/bench/private/*.h)
HEADERS := $(wildcard native/vital/*.h native/vital/private/*.h)
C_TESTS := $(patsubst tests/native/%.c,build/sanitized/%,$(wildcard tests/native/test_*.c))
ANALYSED := $(patsubst native/vital/%.c,build/analysed/%.o,$(VITAL))
STRICT := -std=c11 -O1 -g -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wvla -Wstrict-prototypes \
	-Wmissing-prototypes -Werror -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

.PHONY: demo test test-long test-c test-install test-kernel lint analyse coverage mutate fuzz bench conformance \
	studies install clean

demo: install
	$(BIN)/evc run

test: install
	$(BIN)/pytest -q -n auto --dist worksteal -m "not long"

test-long: install
	$(BIN)/pytest -q -n auto --dist worksteal -m long

test-c: $(C_TESTS)
	@set -e; for test in $^; do echo $$test; $$test; done

test-install: install
	tests/install.sh

test-kernel: install
	$(BIN)/python -m tests.kernel

fuzz: install .venv/fuzzing
	$(BIN)/python -m tests.fuzz --seconds $(FUZZ_SECONDS) $(FUZZER)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

analyse: $(ANALYSED)
	cppcheck --quiet --std=c11 --enable=warning,style,performance,portability --inconclusive --inline-suppr \
		--error-exitcode=1 -Inative/vital $(VITAL)

coverage: install
	$(BIN)/python -m tests.mutation.coverage

mutate: install
	$(BIN)/python -m tests.mutation

bench: install
	$(BIN)/python -m tests.benchmarks

conformance: install
	$(BIN)/python -m tests.conformance.page

studies: install
	$(BIN)/python -m tests.hil.studies.page

install: .venv/built

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/built

.venv/fuzzing: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[fuzz]'
	@touch $@

.venv/built: .venv/installed native/build.py $(VITAL) $(HEADERS) $(BENCH)
	$(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@

build/sanitized/%: tests/native/%.c $(VITAL) $(HEADERS) $(wildcard tests/native/*.h)
	@mkdir -p $(@D)
	$(CC) $(STRICT) -Inative/vital $< $(VITAL) -lm -o $@

build/sanitized/test_balise_search: STRICT += -Wl,--allow-multiple-definition

build/sanitized/test_planning: tests/native/test_planning.c $(BENCH) $(wildcard tests/native/*.h)
	@mkdir -p $(@D)
	$(CC) $(STRICT) -Inative/bench $< $(filter %.c,$(BENCH)) -lm -o $@

# The analyser is gcc's own, whatever CC is, and does not run under -fsyntax-only.
build/analysed/%.o: native/vital/%.c $(HEADERS) Makefile
	@mkdir -p $(@D)
	gcc -std=c11 -fanalyzer -Wall -Wextra -Werror -Inative/vital -c $< -o $@

clean:
	rm -rf .venv build dist evc/*.so hil/*.so *.egg-info
