#!/usr/bin/env bash
# Fuzzes each target, JOBS at a time, starting from its corpus, and keeps the smallest inputs that reach all
# that was reached. A corpus is one file, with an input in base64 on each line.
# It needs cargo-fuzz (`cargo install cargo-fuzz`). The core is safe Rust, so no sanitizer is used.
#
# usage: run.sh SECONDS [TARGET...]
. "$(dirname "$0")/../ctests/support/common.sh"

cd "$ROOT"
seconds=${1:?usage: run.sh SECONDS [TARGET...]}
shift
[ $# -gt 0 ] || mapfile -t targets < <(cargo fuzz list)
compile fuzz/oracle.c "${HOST[@]}" -o "$WORK/oracle"
export ORACLE=$WORK/oracle
cargo fuzz build --sanitizer none --debug-assertions --release

fuzz() {
	local target=$1 fuzzer=fuzz/target/x86_64-unknown-linux-gnu/release/$1 input
	mkdir -p "$WORK/$target" "$WORK/$target.kept" fuzz/artifacts
	while read -r input; do
		base64 -d <<<"$input" >"$(mktemp -p "$WORK/$target")"
	done <"fuzz/corpus/$target.b64"
	check "$target" "$fuzzer" -max_total_time="$seconds" -timeout=5 -artifact_prefix="fuzz/artifacts/$target-" "$WORK/$target"
	show_last_line
	"$fuzzer" -set_cover_merge=1 -use_counters=0 "$WORK/$target.kept" "$WORK/$target" 2>/dev/null
	find "$WORK/$target.kept" -type f -exec base64 -w0 {} \; -printf '\n' | LC_ALL=C sort >"fuzz/corpus/$target.b64"
}

side_by_side fuzz "$@" "${targets[@]}"
summarize fuzz
