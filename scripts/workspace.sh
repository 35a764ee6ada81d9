# shellcheck shell=bash
# Sourced by the other scripts. Moves to the repository's root and sets $target to Cargo's target folder.

target=${CARGO_TARGET_DIR:-}
[[ -z $target || $target == /* ]] || target=$PWD/$target
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
target=${target:-$PWD/target}
export CARGO_TARGET_DIR=$target

# use_python NAME REQUIREMENTS: puts a virtual environment with those packages first on PATH.
use_python() {
  local venv=$target/venv-$1
  "$venv/bin/python" -m pip --version >/dev/null 2>&1 || python3 -m venv --clear "$venv"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --requirement "$2"
  PATH=$venv/bin:$PATH
}

# Installs the packages that the lock file in this folder names.
npm_ci() {
  npm ci --prefer-offline --ignore-scripts --no-audit --no-fund --loglevel=error
}

# Builds this checkout and sets $PERSPECT to its binary, unless that names another.
use_perspect() {
  if [[ -z ${PERSPECT:-} ]]; then
    scripts/setup
    # The whole workspace, as the tests build it, or wasmtime would be compiled again with other features.
    cargo build --release --locked --workspace
    export PERSPECT=$target/release/perspect
  fi
}
