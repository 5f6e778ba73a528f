# Every target sets up what it needs in .venv. The machine needs only Rust and Python.
PYTHON ?= python3
export VIRTUAL_ENV := $(CURDIR)/.venv
export PATH := $(VIRTUAL_ENV)/bin:$(PATH)
export PYO3_PYTHON := $(VIRTUAL_ENV)/bin/python
export PIP_QUIET := 1
RUN := $(VIRTUAL_ENV)/bin

# Many container images set this. Each of the tests' processes would then compile NumPy, pandas and Dask anew.
unexport PYTHONDONTWRITEBYTECODE

# A crate in one piece is much quicker to build once. To rebuild after each edit, export CARGO_INCREMENTAL=1.
ifneq ($(CARGO_INCREMENTAL),1)
export CARGO_INCREMENTAL := 0
export CARGO_PROFILE_DEV_CODEGEN_UNITS := 1
endif

# Any warning fails it, and a broken link is one.
SITE := $(RUN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/site

.PHONY: demo test docs notices extension extension-release
.PHONY: bench-speed bench-evaluations bench-bayesian bench-models bench-structured bench-changes bench-papers

demo: extension .venv/demo.installed
	mkdir -p build && cd build && $(RUN)/python ../examples/i_beam.py

# The Rust comments hold no examples, and without --tests cargo would compile the core once more to look for some.
test: .venv/test.installed
	cargo fmt --check
	$(RUN)/ruff format --check .
	$(RUN)/ruff check .
	cargo clippy --workspace --all-targets -- -D warnings
	cargo test --workspace --tests
	$(RUN)/maturin develop
	$(RUN)/lint-imports --no-logo
	$(RUN)/mypy
	$(RUN)/python -m mypy.stubtest moors._core
	$(SITE)
	OPENBLAS_NUM_THREADS=1 $(RUN)/pytest -n auto --dist loadfile

docs: extension .venv/docs.installed
	$(SITE)

# Run this when a test says that a crate lacks its notice. The tool takes minutes to build, so `test` does without it.
notices:
	cargo install cargo-about@0.9.3 --locked --features cli --root build/tools
	cargo fetch --locked
	build/tools/bin/cargo-about generate --offline --locked --fail --manifest-path rust/binding/Cargo.toml \
		--config rust/notices/about.toml --output-file LICENSE-THIRD-PARTY rust/notices/notices.hbs

bench-speed: extension-release .venv/bench.installed
	$(RUN)/python -m benches.speed $(ARGS)

bench-evaluations: extension-release .venv/bench.installed
	$(RUN)/python -m benches.quality $(ARGS)

bench-bayesian: extension-release .venv/bench.installed .venv/optuna.installed
	$(RUN)/python -m benches.quality.samplers $(ARGS)

bench-models: extension-release .venv/learning.installed
	$(RUN)/python -m benches.learning $(ARGS)

bench-structured: extension-release .venv/bench.installed
	$(RUN)/python -m benches.stating $(ARGS)

bench-changes: extension-release .venv/bench.installed
	$(RUN)/python -m benches.changes $(ARGS)

bench-papers: extension-release .venv/demo.installed
	$(RUN)/python -m benches.papers $(ARGS)

extension: .venv/build.installed
	$(RUN)/maturin develop

extension-release: .venv/build.installed
	$(RUN)/maturin develop --release

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv
	$(RUN)/python -m pip install "pip>=25.1"

# One dependency group of pyproject.toml.
.PRECIOUS: .venv/%.installed
.venv/%.installed: pyproject.toml | .venv/pyvenv.cfg
	$(RUN)/python -m pip install --no-compile --group $*
	touch $@
