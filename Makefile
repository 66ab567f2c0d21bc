# Each target makes its own virtual environment. All that is needed is Python 3.11+ and a C++ compiler.
PYTHON ?= python3
SOURCES := pyproject.toml CMakeLists.txt $(shell find native -type f)
CXX_FILES := $(shell find native -name '*.h' -o -name '*.cc')

# Packages are installed without bytecode, and would else be compiled again at every start.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test sanitize lint format bench clean

demo: .venv/built
	.venv/bin/qmitten design --min-distance 8 --min-k 24 --max-qubits 140

test: .venv/test
	.venv/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

# The instrumented copy has an environment of its own, which borrows the packages of .venv.
SITE = -c 'import sysconfig; print(sysconfig.get_path("platlib"))'
sanitize: .venv/test
	.venv/bin/python -m venv --without-pip build/sanitize/venv
	site="$$(build/sanitize/venv/bin/python $(SITE))" && \
	.venv/bin/python $(SITE) > "$$site/borrowed.pth" && \
	$(PIP_INSTALL) --no-deps --upgrade --target "$$site" --config-settings=build-dir=build/sanitize \
		--config-settings=cmake.build-type=Debug --config-settings=cmake.define.QMITTEN_SANITIZE=ON .
	scripts/test_sanitized.sh build/sanitize/venv/bin/python $(ARGS)

lint: .venv/lint
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports
	.venv/bin/clang-format --dry-run --Werror $(CXX_FILES)

format: .venv/lint
	.venv/bin/ruff format .
	.venv/bin/clang-format -i $(CXX_FILES)

bench: .venv/bench
	.venv/bin/python benchmarks/decoder_speed.py
	.venv/bin/python benchmarks/distance_speed.py
	.venv/bin/python benchmarks/search_speed.py

clean:
	rm -rf .venv build

.venv/tools: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --no-compile scikit-build-core nanobind cmake ninja
	touch $@

# The build folder is kept, so a change to one kernel recompiles only that.
PIP_INSTALL = PATH="$(CURDIR)/.venv/bin:$$PATH" .venv/bin/python -m pip install --quiet \
	--no-compile --no-build-isolation
INSTALL = $(PIP_INSTALL) --config-settings=build-dir=build --editable

.venv/built: .venv/tools $(SOURCES)
	@echo "Building qmitten and installing its dependencies..."
	$(INSTALL) .
	touch $@

.venv/test .venv/lint .venv/bench: .venv/%: .venv/tools | .venv/built
	$(INSTALL) ".[$*]"
	touch $@
