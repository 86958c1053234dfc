#!/usr/bin/env bash
# Runs each C test four ways: on OpenSSL (which proves the expectations), preloaded,
# linked ahead of OpenSSL, and standalone. All four share one object file, compiled with
# OpenSSL's headers. Then it runs them under the checkers that CHECKS names. With no
# argument, it also fails if a working export has no test.
#
# usage: run.sh [FOLDER | FOLDER/NAME]...
. "$(dirname "$0")/support/common.sh"
. "$(dirname "$0")/abi/sweeps.sh"

CHECKS=${CHECKS-valgrind sanitizers queue}
MODES=${MODES-openssl preloaded linked standalone}
mapfile -t names < <(c_tests "$@")

# link MODE OBJECT PROGRAM [FLAGS...]
link() {
	local libraries=("${HOST[@]}")
	[ "$1" != linked ] || libraries=("-Wl,--no-as-needed" "${OURS[@]}" "${HOST[@]}")
	[ "$1" != standalone ] || libraries=("${OURS[@]}")
	compile "$2" "${@:4}" "${libraries[@]}" -o "$3"
}

# run MODE COMMAND...: EMULATOR runs programs of another architecture, and must not get the preload itself.
run() {
	local preload=
	[ "$1" != preloaded ] || preload=$LIBRARY
	timeout 900 env TEST_MODE="$1" "${EMULATOR:+QEMU_SET_ENV=}LD_PRELOAD=$preload" ${EMULATOR:+"$EMULATOR"} "${@:2}"
}

test_in_each_mode() {
	local name=$1 source=$ROOT/ctests/$1.c mode
	compile -c "$source" -o "$WORK/test.o"
	note_calls "$WORK/test.o"
	[[ $CHECKS != *queue* ]] || check "$name, standalone, the error queue" keeps_the_queue "$WORK/test.o"
	[[ $CHECKS != *sanitizers* ]] || compile -fsanitize=address -c "$source" -o "$WORK/sanitized.o"
	for mode in $MODES; do
		link "$mode" "$WORK/test.o" "$WORK/test"
		check "$name, $mode" run "$mode" "$WORK/test"
		if [[ $CHECKS = *valgrind* && ($mode = standalone || $mode = preloaded) ]]; then
			check "$name, $mode, valgrind" run "$mode" valgrind --quiet --error-exitcode=99 \
				--read-inline-info=no --leak-check=full --show-leak-kinds=definite,indirect,possible \
				--errors-for-leak-kinds=definite,indirect,possible "$WORK/test"
		fi
		if [[ $CHECKS = *sanitizers* && ($mode = standalone || $mode = linked) ]]; then
			link "$mode" "$WORK/sanitized.o" "$WORK/test" -fsanitize=address
			check "$name, $mode, AddressSanitizer and LeakSanitizer" run "$mode" "$WORK/test"
		fi
	done
}

[[ $CHECKS != *queue* ]] || build_watcher
side_by_side test_in_each_mode "${names[@]}"
[ $# -gt 0 ] || check "a C test calls every working export" every_export_is_tested
summarize ctests
