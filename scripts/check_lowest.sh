#!/usr/bin/env bash
# Installs the lowest release of each dependency that pyproject.toml allows, in a throwaway environment,
# and runs the tests there. Arguments go to pytest. Use the oldest Python that the project supports.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
python=$scratch/lowest/bin/python
uv() { "$scratch/tools/bin/uv" --quiet --cache-dir "$scratch/cache" "$@"; }

"${PYTHON:-python3}" -m venv "$scratch/tools"
"$scratch/tools/bin/pip" install --quiet uv
"${PYTHON:-python3}" -m venv --without-pip "$scratch/lowest"

# The test tools have no bounds, so they come second, at their newest, and may change nothing.
uv pip install --python "$python" --resolution lowest-direct --only-binary :all: --requirements pyproject.toml
"$scratch/tools/bin/uv" pip freeze --python "$python" 2>/dev/null | tee "$scratch/lowest.txt" | paste -sd ' '
uv pip install --python "$python" --constraints "$scratch/lowest.txt" --editable . \
  httpx hypothesis playwright pytest pytest-xdist

# No working schemathesis installs beside these releases, so the test that uses it is left out.
OPENBLAS_NUM_THREADS=1 "$python" -m pytest -q -p no:cacheprovider --ignore tests/service/test_schema.py "$@"
