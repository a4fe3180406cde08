# Every target sets up what it needs in .venv. PYTHON=python3.12 picks the interpreter.
PYTHON ?= python3
BIN := .venv/bin
CORE := $(shell find core -name '*.cpp' -o -name '*.hpp')
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lint format thorough sanitize systems package site bench figures results clean

demo: .venv/installed
	$(BIN)/python examples/demo.py

test: .venv/test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal

lint: .venv/test .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/clang-format --dry-run --Werror $(CORE)
	printf '%s\n' $(filter %.cpp,$(CORE)) | xargs -P 2 -I {} $(BIN)/clang-tidy --quiet {} -- \
	  -std=c++20 -Icore -isystem "$$($(BIN)/python -m nanobind --include_dir)" \
	  -isystem "$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')"

format: .venv/lint
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(CORE)

# Everything from here to `package` takes too long for a developer's loop, and is run by CI.
thorough: .venv/test
	ENSPACE_THOROUGH=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 -m scalable

# The core's own tests, under AddressSanitizer with UBSan, and under ThreadSanitizer.
sanitized = $(BIN)/cmake -S . -B build/$1 -G Ninja --log-level=WARNING \
  -DCMAKE_CXX_FLAGS="-O1 -g1 $2 -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS" && \
  $(BIN)/cmake --build build/$1 -j 2 && build/$1/core_tests

sanitize: .venv/installed
	$(call sanitized,address,-fsanitize=address -fsanitize=undefined)
	$(call sanitized,thread,-fsanitize=thread)

systems: .venv/cross
	bash .ci/systems

package: .venv/lint
	PYTHON=$(PYTHON) bash .ci/package

site: .venv/site
	$(BIN)/mkdocs build

bench: .venv/installed
	$(BIN)/python -m benchmarks $(ARGS)

figures: .venv/test
	$(BIN)/python -m benchmarks.paper $(ARGS)

results: .venv/installed
	$(BIN)/python -m results $(ARGS)

clean:
	rm -rf .venv build dist

.venv/tools:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet 'scikit-build-core>=0.11' 'nanobind>=2.4' cmake ninja
	touch $@

INSTALL = $(BIN)/pip install --quiet --no-build-isolation --config-settings build-dir=build/python

.venv/installed: .venv/tools pyproject.toml CMakeLists.txt $(CORE)
	@echo "Compiling the C++ core. The first time, this takes one to three minutes of processor time."
	$(INSTALL) --editable .
	$(BIN)/python -m compileall -q src
	touch $@

.venv/test .venv/lint .venv/cross .venv/sage .venv/classifier .venv/site: .venv/installed
	$(INSTALL) --editable '.[$(@F)]'
	touch $@
