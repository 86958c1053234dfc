#!/usr/bin/env bash
# Callbacks that switch coroutine or thread, jump, throw or end their thread, under a preload.
. "$(dirname "$0")/../support/common.sh"

compile "$ROOT/ctests/hosted/callbacks.c" "${HOST[@]}" -o "$WORK/callbacks"
compile "$ROOT/ctests/hosted/exception.cc" "${HOST[@]}" -lstdc++ -o "$WORK/exception"
preloaded=(env TEST_MODE=preloaded LD_PRELOAD="$LIBRARY")

for test in callbacks exception; do
	check "$test, on OpenSSL" env TEST_MODE=openssl "$WORK/$test"
	check "$test, with no setting" "${preloaded[@]}" "$WORK/$test"
	for verifier in host both rust; do
		check "$test, under a policy, verifier $verifier" \
			"${preloaded[@]}" X509CHECK_POLICY=rfc9525 X509CHECK_VERIFIER=$verifier "$WORK/$test"
	done
done
summarize callbacks
