# Paths stay relative, so that the checkout's own path may hold spaces.
PYTHON ?= python3
BIN := .venv/bin

# Compiling numba or Postgres takes long and mostly fails, so only wheels are taken, unless FROM_SOURCE=1.
CHECK := $(if $(FROM_SOURCE),-c '',- < app/platform/supported.py)
INSTALL := $(BIN)/python -m pip install --quiet $(if $(FROM_SOURCE),,--only-binary :all:) --constraint constraints.txt
HINT := { echo 'If no distribution was found, see the supported machines in docs/administrators/install.md.' >&2; exit 1; }

.PHONY: run test drills lint messages schema screenshots constraints

run: .venv/.installed
	@exec $(BIN)/python -m app serve $(ARGS)

# Each test process has a Postgres of its own. ARGS=-n0 runs everything in one.
# Tests start many processes, which would each compile the program where PYTHONDONTWRITEBYTECODE is set.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest \
	--numprocesses=auto --maxprocesses=4 --dist=loadgroup --no-loadscope-reorder
DRILLS := tests/deploy tests/crashes tests/robustness

test: .venv/.installed-dev
	$(PYTEST) $(addprefix --ignore=,$(DRILLS)) $(ARGS)

drills: .venv/.installed-dev
	$(PYTEST) $(or $(ARGS),$(DRILLS))

lint: .venv/.installed-dev
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports

# Brings the translation files into line with the texts in the code and the templates.
messages: .venv/.installed-dev
	$(BIN)/python -m app.language.extraction

schema: .venv/.installed-dev
	$(BIN)/python -m tests.support.schema

# Takes the manual's pictures in Chromium. ARGS names some of them.
screenshots: .venv/.installed-dev
	$(BIN)/python -m screenshots $(ARGS)

# Pins the newest versions that pyproject.toml allows. Run it with the oldest Python that we support.
constraints: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --dry-run --ignore-installed --report .venv/resolved.json '.[dev]'
	$(BIN)/python -c "$$PINS" < .venv/resolved.json > .venv/constraints.txt
	mv .venv/constraints.txt constraints.txt

define PINS
import json, sys
packages = [entry["metadata"] for entry in json.load(sys.stdin.buffer)["install"] if not entry["is_direct"]]
print("# The versions that Parapet is tested with. `make constraints` refreshes them.")
print(*sorted("{name}=={version}".format_map(package).lower() for package in packages), sep="\n")
endef
constraints: export PINS := $(PINS)

$(BIN)/python:
	@$(PYTHON) $(CHECK)
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@$(BIN)/python $(CHECK)
	@echo 'Installing into .venv. The first time takes a minute or two.'
	@$(INSTALL) --editable . || $(HINT)
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	@touch .venv/.installed $@
