#!/usr/bin/env bash
# A resumed session gets around neither value of X509CHECK_REQUIRE_NAME.
. "$(dirname "$0")/../support/common.sh"

compile "$ROOT/ctests/hosted/resumption.c" "${HOST[@]}" -o "$WORK/test"
preloaded=(env TEST_MODE=preloaded LD_PRELOAD="$LIBRARY")

check "on OpenSSL, every session resumes" env TEST_MODE=openssl "$WORK/test"
check "and with no setting" "${preloaded[@]}" "$WORK/test"
check "1" "${preloaded[@]}" X509CHECK_REQUIRE_NAME=1 "$WORK/test"
check "known" "${preloaded[@]}" X509CHECK_REQUIRE_NAME=known "$WORK/test"
check "known, under rust" "${preloaded[@]}" X509CHECK_REQUIRE_NAME=known X509CHECK_VERIFIER=rust "$WORK/test"
check "audit resumes, and logs the name" prints '"wrong.test","verdict":"audit"' \
	"${preloaded[@]}" X509CHECK_REQUIRE_NAME=known X509CHECK_AUDIT=1 "$WORK/test"
summarize resumption
