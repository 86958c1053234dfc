#!/usr/bin/env bash
# The X509CHECK_* settings, in each mode.
. "$(dirname "$0")/../support/common.sh"

compile -c "$ROOT/ctests/hosted/ask.c" -o "$WORK/ask.o"
compile "$WORK/ask.o" "${HOST[@]}" -o "$WORK/preloaded"
compile "$WORK/ask.o" -Wl,--no-as-needed "${OURS[@]}" "${HOST[@]}" -o "$WORK/linked"
modes=(preloaded linked)
if [ -z "${OPENSSL_PREFIX:-}" ]; then
	compile "$WORK/ask.o" "${OURS[@]}" -o "$WORK/standalone"
	modes+=(standalone)
fi
log=$WORK/log

# ask SETTINGS ARGUMENTS...: SETTINGS are such as "POLICY=webpki AUDIT=1".
ask() {
	local settings=() preload=
	for setting in $1; do settings+=("X509CHECK_$setting"); done
	[ "$mode" != preloaded ] || preload=$LIBRARY
	env "${settings[@]}" LD_PRELOAD="$preload" "$WORK/$mode" "${@:2}"
}

# logs EXPRESSION SETTINGS ARGUMENTS...: the log has one line, whose fields satisfy the Python expression.
logs() {
	rm -f "$log"
	ask "$2 LOG=$log" "${@:3}" && cat "$log" &&
		python3 -c 'import json, sys; [line] = open(sys.argv[1]); assert eval(sys.argv[2], json.loads(line))' "$log" "$1"
}

lines_stay_whole() {
	rm -f "$log"
	local names
	names=$(printf 'DNS:\x01\x02"\\%030d ' {1..12})
	for _ in {1..8}; do ask "LOG=$log" host "$names" "$(printf '\x01%.0s' {1..600})" 0 100 >/dev/null & done
	wait
	python3 -c '
import json, sys
lines = open(sys.argv[1], "rb").readlines()
assert len(lines) == 800 and all(len(line) <= 4096 and json.loads(line)["presented_count"] == 12 for line in lines)' "$log"
}

survives_a_closed_pipe() {
	python3 -c '
import os, subprocess, sys
reader, writer = os.pipe()
os.close(reader)
subprocess.run(sys.argv[1:], stderr=writer, check=True)' \
		env X509CHECK_LOG=stderr LD_PRELOAD="$LIBRARY" "$WORK/$mode" host DNS:a.test a.test
}

for mode in "${modes[@]}"; do
	side=hosted
	[ "$mode" != standalone ] || side=standalone
	# Flag 1 asks for the subject, which OpenSSL 4.1 otherwise ignores. Flag 8 allows several labels.
	while IFS='|' read -r call certificate name flags results; do
		policies=(compat rfc9525 webpki)
		for result in $results; do
			check "$mode, ${policies[0]}: $certificate for $name" \
				prints "^result $result$" ask "POLICY=${policies[0]}" "$call" "$certificate" "$name" "$flags"
			policies=("${policies[@]:1}")
		done
	done <<-'CASES'
		host|DNS:*.example.com|a.example.com|0|1 1 1
		host|CN:a.test|a.test|1|1 0 0
		email|emailAddress:a@a.test|a@a.test|1|1 0 0
		host|DNS:a*.example.com|ab.example.com|0|1 0 0
		host|DNS:*.example.com|a.b.example.com|8|1 0 0
		host|DNS:192.0.2.1|192.0.2.1|0|1 0 0
		host|DNS:*.0.2.1|192.0.2.1|0|1 0 0
		host|DNS:*.co.uk|a.co.uk|0|1 1 0
	CASES
	check "$mode: loose IPv4 text is malformed" prints "^result -2" ask POLICY=rfc9525 ip IP:192.0.2.1 192.0.2.01

	cn=(verify-host "cn-only intermediate" www.example.com 1)
	check "$mode: a common name verifies" prints "^result 1, peer www.example.com, queue 0" ask "" "${cn[@]}"
	check "$mode: a policy's refusal looks like the host's" prints "^callback 62@0, result 0, peer none, queue 0" ask POLICY=rfc9525 "${cn[@]}"
	OVERRIDE=1 check "$mode: it is reported once, and can be overridden" prints "^callback 62@0, result 1" ask POLICY=rfc9525 "${cn[@]}"
	OVERRIDE=1 check "$mode: so is a plain mismatch" prints "^callback 62@0, result 1" \
		ask POLICY=rfc9525 verify-host "server intermediate" wrong.test
	if [ -z "${OPENSSL_PREFIX:-}" ]; then
		check "$mode: loose IPv4 text verifies" prints "^result 1" ask "" verify-ip "server intermediate" 127.0.0.01
		check "$mode: but not under a policy" prints "^callback 64@0, result 0" ask POLICY=rfc9525 verify-ip "server intermediate" 127.0.0.01
	fi
	check "$mode: a required name leaves other verification alone" prints "^result 1" ask REQUIRE_NAME=1 verify "server intermediate" -

	check "$mode: audit lets it through, and says so" prints '"verdict":"audit"' ask "POLICY=rfc9525 AUDIT=1" "${cn[@]}"
	check "$mode: audit keeps the result" prints "^result 1, peer www.example.com" ask "POLICY=rfc9525 AUDIT=1" "${cn[@]}"
	check "$mode: audit keeps a mismatch" prints "^result 0" ask "POLICY=rfc9525 AUDIT=1" host DNS:a.test b.test
	for bad in POLICY=strict "POLICY=RFC9525 AUDIT=1" AUDIT=yes REQUIRE_NAME=true; do
		check "$mode: $bad refuses a name" prints "^result 0" ask "$bad" host DNS:a.test a.test
		check "$mode: $bad refuses a chain" prints "^callback 50@0, result 0" ask "$bad" verify "server intermediate" -
	done
	check "$mode: an unknown value is named once" \
		test "$(ask POLICY=strict host DNS:a.test a.test 0 3 2>&1 | grep -c 'X509CHECK_POLICY=strict is not one of')" = 1

	check "$mode: a match is logged" logs "(program, mode, reference, presented, verdict, rule) == \
		('$mode', '$side', 'a.example.com', ['DNS:*.example.com'], 'match', 'wildcard')" "" host 'DNS:*.example.com' a.example.com
	check "$mode: a refusal is logged with its rule" logs "(verdict, rule) == ('refuse', 'wildcard_spans_labels')" \
		"" host 'DNS:*.example.com' a.b.example.com
	check "$mode: a verification is logged once" logs "(verdict, rule, policy) == ('refuse', 'subject_fallback', 'rfc9525')" POLICY=rfc9525 "${cn[@]}"
	check "$mode: lines from many processes stay whole" lines_stay_whole
	for target in /no/such/folder/log /dev/full "$WORK"; do
		check "$mode: a log at $(basename "$target") changes nothing" prints "^result 1$" ask "LOG=$target" host DNS:a.test a.test
	done
	check "$mode: a closed standard error does not kill" prints "result 1" survives_a_closed_pipe
	if [ "$mode" = standalone ]; then
		check "webpki refuses a chain that breaks its rules" prints "^callback 87@0, result 0" ask POLICY=webpki verify "cn-only intermediate" -
		OVERRIDE=1 check "and reports every one" prints "^callback 68@0, callback 26@0, callback 87@0, result 1" \
			ask POLICY=webpki verify "sha1-client intermediate" -
		check "and under audit logs it" logs "(verdict, rule) == ('audit', 'webpki_alt_names')" "POLICY=webpki AUDIT=1" verify "cn-only intermediate" -
	fi
done >"$WORK/report"
grep -v '^ok' "$WORK/report" || true
summarize settings
