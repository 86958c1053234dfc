#!/usr/bin/env bash
# C++ exceptions from the callbacks of BIOs, stacks, errors and ex_data, on OpenSSL and standalone.
. "$(dirname "$0")/../support/common.sh"

compile -c "$ROOT/ctests/programs/exceptions.cc" -o "$WORK/test.o"
compile "$WORK/test.o" "${HOST[@]}" -lstdc++ -o "$WORK/openssl"
compile "$WORK/test.o" "${OURS[@]}" -lstdc++ -o "$WORK/standalone"
for mode in openssl standalone; do
	check "exceptions, $mode" env TEST_MODE=$mode "$WORK/$mode"
done
summarize exceptions
