#!/usr/bin/env bash
# A resumed session gets around neither value of X509CHECK_REQUIRE_NAME, nor a client's policy.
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

compile "$ROOT/ctests/hosted/stored_session.c" "${HOST[@]}" -o "$WORK/stored"
# stored MAKER USER IDENTITY [HOST]: one process stores a session and the next offers it, each under such
# settings as "POLICY=webpki AUDIT=1". A process with no settings asks for no HOST.
stored() {
	local settings
	rm -f "$WORK/session"
	for settings in "$1" "$2"; do
		read -ra settings <<<"$settings"
		"${preloaded[@]}" "${settings[@]/#/X509CHECK_}" "$WORK/stored" "$WORK/session" "$version" "$3" ${settings[0]:+"${@:4}"}
	done
}
webpki="POLICY=webpki VERIFIER=rust"
for version in 1.2 1.3; do
	check "$version: a stored session does not get around a policy" prints ^refused/62 stored "" POLICY=rfc9525 cn-only www.example.com
	check "$version: it resumes if its certificate suits" prints ^resumed/0 stored "" POLICY=rfc9525 server www.example.com
	check "$version: or under audit, which logs it" prints '"audit","rule":"subject_fallback"' stored "" "POLICY=rfc9525 AUDIT=1" cn-only www.example.com
	check "$version: nor around the rules on chains" prints ^refused/28 stored VERIFIER=rust "$webpki" tls-ed25519
	check "$version: even if an audit made it" prints ^refused/28 stored "$webpki AUDIT=1" "$webpki" tls-ed25519
	check "$version: it resumes if it was held to them" prints ^resumed/0 stored "$webpki" "$webpki" server
	check "$version: nor around a bad setting" prints ^refused/50 stored "" POLICY=mistyped server
	check "$version: one for another name is dropped" prints ^refused/62 stored "" REQUIRE_NAME=known server wrong.test
	check "$version: but not under audit" prints ^resumed/0 stored "" "REQUIRE_NAME=known AUDIT=1" server wrong.test
	check "$version: which logs it" prints '"audit","rule":"session_of_other_name"' stored "" "REQUIRE_NAME=known AUDIT=1" server wrong.test
done
summarize resumption
