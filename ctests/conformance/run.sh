#!/usr/bin/env bash
# Runs the public suites (pkits, limbo, web) through the standalone library.
# exceptions.tsv lists every case that departs from the rule of its run, with the reason.
#
# usage: run.sh FOLDER
. "$(dirname "$0")/../support/common.sh"

here=$ROOT/ctests/conformance
suites=$(cd "${1:?usage: run.sh FOLDER}" && pwd)
compile -I"$ROOT/include/x509check" "$here/verify.c" "${OURS[@]}" -o "$WORK/verify"

# judge SUITE POLICY RULE LEAST: at least LEAST cases agree with the suite, and each keeps the rule.
#   suite:   our verdict is the suite's
#   either:  it is the suite's or OpenSSL's
# Under compat, a refusal that OpenSSL shares must also have its code and depth.
judge() {
	(cd "$suites/$1" && X509CHECK_POLICY=$2 "$WORK/verify" <cases.tsv) >"$WORK/outcomes" || return
	awk -F'\t' -v run="$1 $2" -v policy="$2" -v rule="$3" -v least="$4" '
		FNR == NR { if ($1 == run) listed[$2] = $3; next }
		{
			agrees = ($2 == "accept") == ($4 == "ok")
			fine = agrees || (rule == "either" && ($3 == "ok") == ($4 == "ok"))
			if (policy == "compat" && $3 != "ok" && $4 != "ok" && $3 != $4) fine = 0
			if ($1 in listed ? fine || listed[$1] != $4 : !fine) {
				print $1 ": the suite says " $2 ", OpenSSL " $3 ", we " $4 ($1 in listed ? "; its exception is stale" : "")
				wrong++
			}
			agreed += agrees
		}
		END { print agreed " of " FNR " agree with the suite"; exit wrong || agreed < least }
	' "$here/exceptions.tsv" "$WORK/outcomes"
}

while read -r suite policy rule least; do
	check "$suite under $policy" judge "$suite" "$policy" "$rule" "$least"
	show_last_line
done <<'RUNS'
pkits compat suite 249
web compat suite 14
limbo compat either 124
web webpki suite 14
limbo webpki suite 160
RUNS
summarize conformance
