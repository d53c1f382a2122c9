PYTHON ?= python3
VENV ?= .venv
PEERS ?= $(VENV)/peers
BIN := $(VENV)/bin

.PHONY: demo test test-peers lint bench bench-large

demo: $(VENV)/.installed
	mkdir -p build
	"$(BIN)/capgen" build digits -n 9 -q 23 -o build/digits.h5 --force
	"$(BIN)/capgen" build edel -n 6 -q 11 --projective -o build/edel.h5 --force

# With worksteal the workers start far apart, and seldom compile the same kernel at once.
test: $(VENV)/.installed-dev
	"$(BIN)/python" -m pytest -n auto --dist worksteal

test-peers: $(VENV)/.installed-dev $(PEERS)/.installed
	CAPGEN_SAGE_PYTHON="$(abspath $(PEERS))/bin/python" "$(BIN)/python" -m pytest tests/peers --no-skips

lint: $(VENV)/.installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

bench: $(VENV)/.installed-dev
	"$(BIN)/python" -m pytest bench --benchmark-quiet

bench-large: $(VENV)/.installed-dev
	"$(BIN)/python" -m pytest bench/bench_large.py --benchmark-quiet

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "capgen needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv "$(VENV)" || { rm -f "$@"; exit 2; }

$(VENV)/.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet -e .
	touch "$@"

$(VENV)/.installed-dev: pyproject.toml | $(VENV)/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet -e ".[$$("$(BIN)/python" .ci/requirements.py extras)]"
	touch "$@" "$(VENV)/.installed"

$(PEERS)/.installed: tests/peers/requirements.txt
	$(PYTHON) -m venv "$(PEERS)"
	"$(PEERS)/bin/python" -m pip install --quiet --only-binary :all: --requirement $<
	touch "$@"
