#!/usr/bin/env bash
# X509CHECK_CRLS, under each verifier and standalone, in a process that keeps running.
. "$(dirname "$0")/../support/common.sh"

compile "$ROOT/ctests/hosted/steps.c" "${HOST[@]}" -o "$WORK/hosted"
compile "$ROOT/ctests/hosted/crl_sessions.c" "${HOST[@]}" -o "$WORK/hosted-sessions"
modes=(host rust)
if [ -z "${OPENSSL_PREFIX:-}" ]; then
	compile -DSTANDALONE "$ROOT/ctests/hosted/steps.c" "${OURS[@]}" -o "$WORK/standalone"
	compile -DSTANDALONE "$ROOT/ctests/hosted/crl_sessions.c" "${OURS[@]}" -o "$WORK/standalone-sessions"
	modes+=(standalone)
fi
cd "$FIXTURES"
folder=$WORK/crls
server="verify=server intermediate"

# crl NAME CA KEY REVOKED [OPTIONS...]
crl() {
	printf '[ca]\ndefault_ca=ca\ndatabase=%s\ndefault_md=sha256\ndefault_crl_days=30\n' "$WORK/$1.index" >"$WORK/ca.conf"
	touch "$WORK/$1.index"
	local ca=(openssl ca -config "$WORK/ca.conf" -cert "$2" -keyfile "$3")
	"${ca[@]}" -revoke "$4" && "${ca[@]}" -gencrl -out "$WORK/$1.pem" "${@:5}"
} 2>/dev/null
crl early intermediate.pem intermediate.key server.pem -crl_lastupdate "$(date -u -d +1hour +%Y%m%d%H%M%SZ)"
crl md5 rsa-sha384-ca.pem rsa-sha384-ca.key rsa-sha384-leaf.pem -md md5
crl against-client intermediate.pem intermediate.key client.pem
openssl req -x509 -key intermediate.key -subj "/O=Example/CN=Example Intermediate" -config /dev/null \
	-addext basicConstraints=CA:TRUE -CA stranger.pem -CAkey stranger.key -out "$WORK/lost.pem" 2>/dev/null
crl against-lost stranger.pem stranger.key "$WORK/lost.pem"
openssl req -x509 -newkey rsa:1024 -pkeyopt rsa_keygen_pubexp:1099511627791 -noenc -subj /CN=wide -config /dev/null \
	-keyout "$WORK/wide.key" -out "$WORK/wide.pem" 2>/dev/null
crl against-wide "$WORK/wide.pem" "$WORK/wide.key" "$WORK/wide.pem"
crl against-ca root.pem root.key intermediate.pem
openssl req -x509 -key stranger.key -subj "/O=Example/CN=Example Intermediate" -config /dev/null -out "$WORK/impostor.pem"
crl forged "$WORK/impostor.pem" stranger.key server.pem

# start ENDING ARGUMENTS...: runs this mode's program with that ending, on an empty folder.
start() {
	rm -rf "$folder" && mkdir "$folder"
	if [ "$mode" = standalone ]; then
		TEST_MODE=standalone X509CHECK_CRLS=$folder "$WORK/standalone$1" "${@:2}"
	else
		TEST_MODE=preloaded X509CHECK_CRLS=$folder X509CHECK_VERIFIER=$mode LD_PRELOAD=$LIBRARY "$WORK/hosted$1" "${@:2}"
	fi
}
run() { start "" file=root.pem "$@"; }
put() { echo "sh=cat $1 >$folder/${2:-a.crl}"; }

for mode in "${modes[@]}"; do
	check "$mode: a new file is noticed, and its removal" prints '^1/0@0 0/23@0 1/0@0 1/0@0 $' \
		run "$server" "$(put revoked-crl.pem)" "$server" "verify=client intermediate" "sh=rm $folder/a.crl" "$server"
	check "$mode: so is one rewritten in place, as DER" prints '^1/0@0 0/23@0 $' \
		run "$(put clean-crl.pem)" "$server" "$(put revoked-crl.der)" "$server"
	check "$mode: a file caught half written keeps its word" prints '^0/23@0 0/23@0 0/23@0 $' \
		run "$(put revoked-crl.pem)" "$server" "sh=truncate -s 200 $folder/a.crl" "$server" "$(put /dev/null)" "$server"
	check "$mode: a clean CRL beside it does not help, nor do other files" prints '^0/23@0 $' \
		run "$(put clean-crl.pem)" "$(put "root.pem root-crl.pem revoked-crl.pem" b)" "$(put root.key c)" "sh=mkfifo $folder/d" "$server"
	check "$mode: among many files" prints '^1/0@0 0/23@0 $' \
		run "sh=cd $folder && touch \$(seq 100) && sleep 0.05" "$server" "$(put revoked-crl.pem)" "$server"
	check "$mode: a revoked CA" prints '^0/23@1 $' run "$(put "$WORK/against-ca.pem")" "$server"
	check "$mode: also as the anchor of a partial chain" prints '^0/23@1 $' \
		run file=intermediate.pem flags=0x80000 "$(put "$WORK/against-ca.pem")" "$server"
	check "$mode: or as a copy in the store that leads nowhere" prints '^0/2@1 $' run "file=$WORK/lost.pem" "$(put "$WORK/against-lost.pem")" "$server"
	check "$mode: sessions end with a revocation" start -sessions "$PWD/revoked-crl.pem" "$WORK/against-client.pem"
	X509CHECK_AUDIT=1 check "$mode: but not under audit" start -sessions "$PWD/revoked-crl.pem" "$WORK/against-client.pem"
	check "$mode: a CRL that is ahead of the clock" prints '^0/23@0 $' run "$(put "$WORK/early.pem")" "$server"
	check "$mode: one saved as UTF-16" prints '^0/23@0 $' run "sh=iconv -t UTF-16 revoked-crl.pem >$folder/a" "$server"
	check "$mode: one with a hash that we lack" prints '^0/23@0 $' run "$(put "$WORK/md5.pem")" file=rsa-sha384-ca.pem verify=rsa-sha384-leaf
	FIXTURES=$WORK check "$mode: or an RSA exponent" prints '^0/23@0 $' run "$(put "$WORK/against-wide.pem")" "file=$WORK/wide.pem" verify=wide
	check "$mode: a forged CRL revokes nothing" prints '^1/0@0 $' run "$(put "$WORK/forged.pem")" "$server"
	check "$mode: the callback hears of it" prints '^\[0 23@0 www.example.com ' run callback=trace "$(put revoked-crl.pem)" "$server"
	check "$mode: a missing folder refuses" prints '^0/3@0 $' run "sh=rmdir $folder" "$server"
	X509CHECK_LOG=stderr check "$mode: it is logged" prints '"refuse","rule":"cert_revoked"' run "$(put revoked-crl.pem)" "$server"
	X509CHECK_EXPLAIN=1 check "$mode: and explained" prints 'why: .*keyCompromise' run "$(put revoked-crl.pem)" "$server"
	X509CHECK_AUDIT=1 check "$mode: audit lets it through" prints '^1/0@0 $' run "$(put revoked-crl.pem)" "$server"
	X509CHECK_AUDIT=1 check "$mode: and says so" prints '"audit","rule":"cert_revoked"' run "$(put revoked-crl.pem)" "$server"
done
summarize crls
