#!/usr/bin/env bash
# Sourced by each test, whose argument is the build folder. The test then runs in a scratch folder.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$1
export root build STIFFBENCH=$build/stiffbench
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

compiler_flags=$(sed -n 's/^CMAKE_CXX_FLAGS:STRING=//p' "$build/CMakeCache.txt")
export compiler_flags

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Usage: expect_status STATUS COMMAND...
expect_status() {
  local wanted=$1 status=0
  shift
  "$@" || status=$?
  ((status == wanted)) || fail "status $status, not $wanted: $*"
}

# A results file's runs, without what may differ from one run to the next.
accuracy_of() {
  /usr/bin/python3 -c '
import json, sys
for run in json.load(open(sys.argv[1]))["runs"]:
    print({key: value for key, value in run.items() if key not in ("time", "peak_memory_bytes")})' "$1/results.json"
}
