#!/usr/bin/env bash
# scripts/nightly keeps a history, and fails on a regression until that is accepted.
# shellcheck source=tests/end_to_end/common.bash
source "$(dirname "$0")/common.bash"

night() { "$root/scripts/nightly" nights s22 --tol 1e-6 --repetitions 0 --solver "$1"; }

night radau,bdf
night radau,bdf
expect_status 1 night radau
grep -q missing nights/*/changes.md
printf '%s\n' '[[accept]]' 'solver = "bdf"' 'reason = "retired"' >nights/accepted.toml
night radau
grep -q '4 nights' nights/history.html
