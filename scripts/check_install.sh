#!/usr/bin/env bash
# Installs the wheel, and then the last commit by git, each in a new environment outside the checkout,
# and runs `init` and `run` with it. --quick checks the wheel alone, on the dependencies of .venv.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
python=$root/.venv/bin/python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

packages() { "$1" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

check() {
  "$1/bin/python" -c "import centricomp_fit as c, sys; assert c.__file__.startswith(sys.prefix), c.__file__"
  "$1/bin/centricomp-fit" init "$1-work" >/dev/null
  "$1/bin/centricomp-fit" -C "$1-work" run >"$1.log" 2>&1 || { cat "$1.log"; exit 1; }
  grep -q "general@" "$1-work/reports/index.html"
  echo "Installed from the $1, init and run work."
}

"$python" -m pip wheel --quiet --no-deps --wheel-dir dist "$root"
"$python" -m venv --without-pip wheel
if [ "${1:-}" = --quick ]; then
  "$python" -m pip --python wheel/bin/python install --quiet --no-deps dist/*.whl
  packages "$python" >"$(packages wheel/bin/python)/dependencies.pth"
  check wheel
else
  "$python" -m pip --python wheel/bin/python install --quiet dist/*.whl
  check wheel
  "$python" -m venv --without-pip repository
  "$python" -m pip --python repository/bin/python install --quiet "git+file://$root"
  check repository
fi
