#!/usr/bin/env bash
# Runs the public suites on OpenSSL, preloaded under X509CHECK_VERIFIER=rust. Every outcome must be the
# standalone one, but for the legacy signatures that the host judges, and we may never step aside.
#
# usage: preloaded.sh FOLDER
. "$(dirname "$0")/../support/common.sh"

here=$ROOT/ctests/conformance
suites=$(cd "${1:?usage: preloaded.sh FOLDER}" && pwd)
compile -I"$ROOT/include/x509check" "$here/verify.c" "${OURS[@]}" -o "$WORK/standalone"
compile "$here/verify.c" "${HOST[@]}" -o "$WORK/hosted"

# OpenSSL cannot use a DSA key that inherits its parameters.
LEGACY='^[^	]*(DSAParameterInheritance|4\.1\.5)'

same_outcomes() {
	cd "$suites/$1"
	: >"$WORK/log"
	X509CHECK_POLICY=$2 "$WORK/standalone" <cases.tsv | grep -Ev "$LEGACY" >"$WORK/expected" &&
		X509CHECK_POLICY=$2 X509CHECK_VERIFIER=rust X509CHECK_LOG=$WORK/log LD_PRELOAD=$LIBRARY "$WORK/hosted" <cases.tsv |
		grep -Ev "$LEGACY" | diff "$WORK/expected" - && ! grep stepped_aside "$WORK/log" &&
		echo "$(wc -l <"$WORK/expected") of $(grep -vc '^#' cases.tsv) cases compared"
}

for run in "pkits compat" "web compat" "limbo compat" "web webpki" "limbo webpki"; do
	check "${run% *} under ${run#* }, preloaded" same_outcomes "${run% *}" "${run#* }"
	show_last_line
done
summarize "conformance, preloaded"
