#!/usr/bin/env bash
# Input past a limit is refused clearly within a 1 GB cap on memory.
# shellcheck source=tests/end_to_end/common.bash
source "$(dirname "$0")/common.bash"

# AddressSanitizer reserves terabytes of address space.
[[ $compiler_flags == *-fsanitize=address* ]] || ulimit -v 1000000

expect_refusal() {
  expect_status 2 "$STIFFBENCH" solve "$@" 2>message
  grep -q 'limit' message || fail "$(cat message)"
}

echo '1000000000000 1' >claim.tra
printf '%s\n' '%%MatrixMarket matrix coordinate real general' '1000000000000 1000000000000 1' >claim.mtx
printf '%s\n' '@type: CTMC' '@nr_states' 1000000000000 '@model' >claim.drn
truncate -s 3G huge.csv
{
  echo ctmc
  for i in {1..8}; do echo "module m$i x$i : [0..999]; [] x$i<999 -> 1 : (x$i'=x$i+1); endmodule"; done
} >explodes.sm
for model in claim.tra claim.mtx claim.drn huge.csv explodes.sm; do expect_refusal $model --time 1; done
# Wide ranges alone are no explosion.
echo "ctmc module m x : [0..99999]; y : [0..99999]; [] x<1100 -> 1 : (x'=x+1); [] y<999 -> 1 : (y'=y+1); endmodule" >wide.sm
"$STIFFBENCH" classify wide.sm --format json | grep -q '"states": *1101000'
expect_refusal s22 --time 0:1e-6:1000
"$STIFFBENCH" solve s22 --time 500 >answer
grep -q availability answer
