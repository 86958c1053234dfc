#!/usr/bin/env bash
# Runs each C test four ways: on OpenSSL (which proves the expectations), preloaded,
# linked ahead of OpenSSL, and standalone. All four share one object file, compiled with
# OpenSSL's headers. Then it runs them under the memory checkers that CHECKS names.
#
# usage: run.sh [FOLDER | FOLDER/NAME]...
. "$(dirname "$0")/support/common.sh"

CHECKS=${CHECKS-valgrind sanitizers}
MODES=${MODES-openssl preloaded linked standalone}
mapfile -t names < <(c_tests "$@")

# link MODE PROGRAM ARGUMENTS...
link() {
	local libraries=("${HOST[@]}")
	[ "$1" != linked ] || libraries=("-Wl,--no-as-needed" "${OURS[@]}" "${HOST[@]}")
	[ "$1" != standalone ] || libraries=("${OURS[@]}")
	compile "${@:3}" "${libraries[@]}" -o "$2"
}

# run MODE COMMAND...
run() {
	local preload=
	[ "$1" != preloaded ] || preload=$LIBRARY
	timeout 600 env TEST_MODE="$1" LD_PRELOAD="$preload" "${@:2}"
}

for name in "${names[@]}"; do
	source=$ROOT/ctests/$name.c
	compile -c "$source" -o "$WORK/test.o"
	for mode in $MODES; do
		link "$mode" "$WORK/test" "$WORK/test.o"
		check "$name, $mode" run "$mode" "$WORK/test"
		if [[ $CHECKS = *valgrind* && ($mode = standalone || $mode = preloaded) ]]; then
			check "$name, $mode, valgrind" run "$mode" valgrind --quiet --error-exitcode=99 \
				--leak-check=full --show-leak-kinds=definite,indirect,possible \
				--errors-for-leak-kinds=definite,indirect,possible "$WORK/test"
		fi
		if [[ $CHECKS = *sanitizers* && ($mode = standalone || $mode = linked) ]]; then
			link "$mode" "$WORK/test" -fsanitize=address "$source"
			check "$name, $mode, AddressSanitizer and LeakSanitizer" run "$mode" "$WORK/test"
		fi
	done
done
summarize ctests
