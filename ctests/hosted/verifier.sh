#!/usr/bin/env bash
# X509CHECK_VERIFIER and X509CHECK_EXPLAIN, preloaded.
. "$(dirname "$0")/../support/common.sh"
. "$ROOT/ctests/support/symbolic.sh"

compile "$ROOT/ctests/hosted/steps.c" -Wl,--as-needed "${HOST[@]}" -o "$WORK/steps"
compile "$ROOT/ctests/x509/midway.c" -Wl,--as-needed "${HOST[@]}" -o "$WORK/midway"
cd "$FIXTURES"
log=$WORK/log
good=(file=root.pem "verify=server intermediate")
# OpenSSL takes the first issuer that it is sent, which may not name this server.
backtracked=(file=root.pem "verify=server barred intermediate")
CRL_CHECK=4 NOTIFY_POLICY=0x800 SUITE_B=0x30000

# under SETTINGS STEPS...: SETTINGS are such as "VERIFIER=rust AUDIT=1". The log follows the output, on its line.
under() {
	local settings=()
	for setting in $1; do settings+=("X509CHECK_$setting"); done
	: >"$log"
	env X509CHECK_LOG="$log" "${settings[@]}" LD_PRELOAD="$LIBRARY" "$WORK/steps" "${@:2}" 2>&1 | tr '\n' ' '
	tr '\n' ' ' <"$log"
}

# Under rust, the program sees what OpenSSL alone shows it.
alike() {
	local expected
	expected=$("$WORK/steps" "$@" show=chain)
	diff <(echo "${expected}the host did not run ") \
		<(X509CHECK_VERIFIER=rust LD_PRELOAD=$LIBRARY "$WORK/steps" "$@" show=chain show=hosts-work)
}

check "callbacks, chain and peername" alike callback=trace host=a.wild.example.com "${good[@]}"
check "the same with no callback" alike host=www.example.com "${good[@]}"
check "a wrong name" alike callback=trace host=wrong.test "${good[@]}"
check "a wrong name, forgiven" alike callback=forgive host=wrong.test "${good[@]}"
check "a wrong purpose" alike callback=trace purpose=1 "${good[@]}"
check "a missing issuer" alike callback=trace file=root.pem verify=server
check "the store's copy of a root that was sent" alike file=root.pem "verify=server intermediate root"
check "a hashed directory" alike dir=hashed verify=server
check "a trusted stack, in the store's place" alike file=stranger.pem trusted=root "verify=server intermediate"
check "which hides the store" alike file=root.pem trusted=stranger "verify=server intermediate"
check "the context's CRLs" alike callback=trace flags=$CRL_CHECK crl=revoked-crl.pem "${good[@]}"
check "the store's CRLs" alike callback=trace flags=$CRL_CHECK dir=hashed verify=server
check "trust settings" alike purpose=1 file=root-for-servers.pem "verify=client intermediate"
check "a deferred bundle" alike "sh=cat rsa-*-ca.pem root.pem >$WORK/large.pem" "file=$WORK/large.pem" "verify=server intermediate"
for algorithm in rsa-md5 rsa-sha1 dsa pss-key rsa-pss ed25519; do
	check "a signature with $algorithm" alike "file=$algorithm-ca.pem" "verify=$algorithm-leaf"
done
for algorithm in rsa-md5 rsa-sha512; do
	check "a forged one with $algorithm" prints '^0/7@0' under VERIFIER=rust "file=$algorithm-ca.pem" \
		"sh=openssl x509 -in $algorithm-leaf.pem -badsig -out $WORK/forged.pem" "verify=$(realpath --relative-to=. "$WORK")/forged"
done
openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:sect283k1 -out "$WORK/rare.key"
openssl req -x509 -key "$WORK/rare.key" -subj /CN=rare -config /dev/null -addext basicConstraints=CA:TRUE -out "$WORK/rare.pem"
openssl req -new -key "$WORK/rare.key" -subj /CN=leaf -config /dev/null |
	openssl x509 -req -CA "$WORK/rare.pem" -CAkey "$WORK/rare.key" -out "$WORK/rare-leaf.pem" 2>/dev/null
FIXTURES=$WORK check "a curve that only the host knows" prints '^1/0@0 the host did not run' \
	under VERIFIER=rust "file=$WORK/rare.pem" verify=rare-leaf show=hosts-work

# A namesake over our size limit must not hide the store's distrust of the intermediate.
openssl x509 -in intermediate.pem -addreject anyExtendedKeyUsage -out "$WORK/rejected.pem"
{ printf '1.2.3=DER:' && head -c $((9 << 20)) /dev/zero | tr '\0' 0 && echo; } >"$WORK/huge.conf"
openssl req -new -key stranger.key -subj "/O=Example/CN=Example Intermediate" -config /dev/null |
	openssl x509 -req -key stranger.key -extfile "$WORK/huge.conf" -out "$WORK/huge.pem" 2>/dev/null
check "an unreadable certificate in the store refuses" prints '^0/1@' \
	under VERIFIER=rust "file=$WORK/rejected.pem" "file=$WORK/huge.pem" "${good[@]}"

# What OpenSSL refuses because of a change in memory, we refuse too or leave to it.
while read -r what crl leaf ours; do
	edited=("edit=$what" trusted=root "flags=$CRL_CHECK" "crl=$crl-crl.pem" "verify=$leaf intermediate")
	check "$what: unchanged, it passes" prints '^1/0@0' under VERIFIER=rust "${edited[@]:1}"
	check "$what: OpenSSL refuses" prints '^0/' "$WORK/steps" "${edited[@]}"
	check "$what: so does rust" prints "^0/$ours" under VERIFIER=rust "${edited[@]}"
done <<CASES
leaf-end clean server [1-9]
leaf-issuer clean server [1-9]
leaf-extension clean server [1-9]
root-start clean server [1-9]
root-key clean server [1-9]
crl-end clean server [1-9]
proxy clean server 40@0 .*altered_objects
crl-entry revoked client 23@0 .*altered_objects
crl-method clean server 23@0 .*altered_objects
CASES
check "a proxy that the callback marks" prints '^0/1@' under VERIFIER=rust callback=proxy "${good[@]}"
check "a flag that we lack, which the callback sets" prints '^0/1@' under VERIFIER=rust callback=suite-b "${good[@]}"

openssl req -x509 -key stranger.key -subj /CN=mail -config /dev/null -addext subjectAltName=email:a@b.test -out "$WORK/mail.pem"
FIXTURES=$WORK check "a mailbox" prints '^1/0@0' under VERIFIER=rust "file=$WORK/mail.pem" mail=a@b.test verify=mail
FIXTURES=$WORK check "is not cut at a NUL" prints '^(0/63@0|no mailbox)' under VERIFIER=rust "file=$WORK/mail.pem" "mail=a@b.test|.evil" verify=mail

# hashed FILE...: makes $WORK/hashed hold just these certificates and CRLs.
hashed() {
	rm -rf "$WORK/hashed" && mkdir "$WORK/hashed" && cp "$@" "$WORK/hashed" && openssl rehash "$WORK/hashed"
}
# A stale copy of the intermediate, which leads to no anchor.
openssl req -x509 -key intermediate.key -subj "/O=Example/CN=Example Intermediate" -config /dev/null \
	-addext basicConstraints=CA:TRUE -CA stranger.pem -CAkey stranger.key -out "$WORK/lost.pem" 2>/dev/null
folder=dir=$WORK/hashed emptied="sh=rm $WORK/hashed/*"
hashed intermediate.pem
check "a stale CA is passed over" prints '^1/0@0' under VERIFIER=rust "file=$WORK/lost.pem" "$folder" "${good[@]}"
for copy in barred.pem "$WORK/rejected.pem"; do
	hashed "$copy"
	check "but hides no word of a directory" prints '^0/2@1' under VERIFIER=rust "file=$WORK/lost.pem" "$folder" "${good[@]}"
done

hashed root.pem
check "a directory that the host refused gives no anchor" prints '^0/2@1' \
	under VERIFIER=rust "file=$WORK/lost.pem" "refused-$folder" "${good[1]}"

# The store keeps nothing from a directory that OpenSSL would not have read.
for verifier in both rust; do
	[[ $(openssl version) = "OpenSSL 3"* ]] || { echo "skip  $verifier: OpenSSL 4's store is asked as usual" && continue; }
	hashed root.pem
	check "$verifier: after backtracking" prints ' 0/18@0' under "VERIFIER=$verifier LOG=" "file=$WORK/lost.pem" "$folder" "${good[1]}" "$emptied" verify=root
	hashed root.pem
	check "$verifier: after a weak key" prints '^0/66@0 0/20@1' under "VERIFIER=$verifier" level=5 "$folder" "${good[1]}" "$emptied" level=0 "${good[1]}"
	hashed clean-crl.pem
	check "$verifier: after a wrong name" prints '^0/62@0 0/3@0' \
		under "VERIFIER=$verifier" "$folder" flags=$CRL_CHECK host=wrong.test "${good[@]}" "$emptied" host=www.example.com "${good[1]}"
done

check "rust backtracks" prints '^1/0@0 +$' under VERIFIER=rust "${backtracked[@]}"
check "the host does not" prints '^0/48@0 ' under "" "${backtracked[@]}"
check "rust has the whole webpki policy" prints '^0/87@0 .*"mode":"hosted".*"refuse","rule":"webpki_alt_names"' \
	under "VERIFIER=rust POLICY=webpki" file=root.pem "verify=cn-only intermediate"
check "audit lets the host's yes stand" prints '^1/0@0 the host ran .*"verdict":"audit".*"error":87' \
	under "VERIFIER=rust POLICY=webpki AUDIT=1" file=root.pem "verify=cn-only intermediate" show=hosts-work
check "and its no" prints '^0/48@0 .*"disagree"' under "VERIFIER=rust AUDIT=1" "${backtracked[@]}"
check "both: agreement is silent" prints '^1/0@0 the host ran +$' under VERIFIER=both "${good[@]}" show=hosts-work
check "both: we accept more" prints '^0/48@0 .*"disagree".*"host_error":48' under VERIFIER=both "${backtracked[@]}"
check "both: we refuse more" prints '^1/0@0 .*"disagree".*"error":87' \
	under "VERIFIER=both POLICY=webpki" file=root.pem "verify=cn-only intermediate"
check "both: the callback hears only the host" \
	test "$(under VERIFIER=both callback=trace "${good[@]}")" = "$(under "" callback=trace "${good[@]}")"
check "a bad value refuses" prints '0/50@0' under VERIFIER=Rust "${good[@]}"

while read -r rule cause; do
	check "stepping aside for $rule" prints "the host ran .*\"stepped_aside\",\"rule\":\"$rule\"" \
		under VERIFIER=rust "$cause" "${good[@]}" show=hosts-work
done <<CASES
replaced_function replace=1
unknown_flag flags=0x40000000
unknown_flag flags=$SUITE_B
policy_tree flags=$NOTIFY_POLICY
fips properties=fips=yes
CASES
check "the policy on names holds even then" prints '^0/62@0' \
	under "VERIFIER=rust POLICY=rfc9525" replace=1 host=www.example.com file=root.pem "verify=partial-wildcard intermediate"

for verifier in host both rust; do
	failing=(file=stranger.pem file=no-such.pem dir=sites "verify=server intermediate")
	check "$verifier: a chain failure is logged once, with its sentence" \
		prints '^0/20@1 +\{[^{]*"kind":"chain".*"refuse"[^{]*"sentence":"[^"]*Example Root[^{]*$' under "VERIFIER=$verifier" "${failing[@]}"
	check "$verifier: it is explained, with the trust that was loaded" \
		prints "Example Root.*loaded from: $(pwd -P)/stranger.pem.*no-such.pem \(failed.*sites" under "VERIFIER=$verifier EXPLAIN=1" "${failing[@]}"
	check "$verifier: so is a name" prints 'wrong\.test.*www\.example\.com' \
		under "VERIFIER=$verifier EXPLAIN=1 LOG=" host=wrong.test "${good[@]}"
	check "$verifier: success is not" prints '^1/0@0 +$' under "VERIFIER=$verifier EXPLAIN=1" "${good[@]}"
	check "$verifier: x509check_explain" prints '^0/20@1 +x509check: .*Example Root.*stranger.pem.*1/0@0 +nothing to explain' \
		under "VERIFIER=$verifier LOG=" "${failing[@]}" show=explanation "${good[@]}" show=explanation
done

watched() {
	X509CHECK_VERIFIER=rust X509CHECK_EXPLAIN=1 LD_PRELOAD=$LIBRARY valgrind --quiet --error-exitcode=99 \
		--leak-check=full --show-leak-kinds=definite,indirect --errors-for-leak-kinds=definite,indirect "$@"
}
TEST_MODE=preloaded check "what a callback changes holds" watched "$WORK/midway"
check "no leak" watched "$WORK/steps" \
	callback=trace host=www.example.com "${good[@]}" show=chain flags=$CRL_CHECK crl=revoked-crl.pem "verify=server intermediate" show=chain

find_symbolic_host
export LD_LIBRARY_PATH=$SYMBOLIC
check "on a -Bsymbolic host, its verifier leaves a trace" prints '^1/0@0 the host ran' under "" "${good[@]}" show=hosts-work
check "and under rust there is none" prints '^1/0@0 the host did not run' under VERIFIER=rust "${good[@]}" show=hosts-work
check "nor after a refusal" prints '^0/20@0 the host did not run' under VERIFIER=rust file=root.pem verify=server show=hosts-work
summarize verifier
