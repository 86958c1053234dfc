#!/usr/bin/env bash
# --fetch-issuers and --crl-fetch, against a server on loopback.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

in_work
echo http >steps
start_server steps
url=http://127.0.0.1:$port
# naming NAME: extensions with the addresses NAME.cer and NAME.crl.
naming() {
	printf 'authorityInfoAccess=caIssuers;URI:%s\ncrlDistributionPoints=URI:ldap:///none,URI:%s\n' "$url/$1.cer" "$url/$1.crl"
}
# crl FILE ISSUER [REVOKED [CRL EXTENSIONS]]
crl() {
	local ca=(openssl ca -cert "$2.pem" -keyfile "$2.key" -config ca.cnf)
	printf '[ca]\ndefault_ca=ca\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=%s\ncrl_extensions=more\n[more]\n%s\n' \
		"${days:-30}" "${4:-authorityKeyIdentifier=keyid}" >ca.cnf
	: >index
	{ [ -z "${3:-}" ] || "${ca[@]}" -revoke "$3.pem"; } 2>/dev/null
	"${ca[@]}" -gencrl 2>/dev/null | openssl crl -outform DER -out "$1"
}
requests() {
	test "$(xargs <server.log)" = "$1" || { cat server.log && return 1; }
	: >server.log
}
: >server.log

mint upper root /CN=Upper "$CA"$'\n'"$(naming root)"
mint lower upper /CN=Lower "$CA"$'\n'"$(naming upper)"
mint leaf lower /CN=leaf "$(naming lower)"
cp root.pem root.cer
openssl x509 -in lower.pem -outform DER -out lower.cer
openssl crl2pkcs7 -nocrl -certfile upper.pem -outform DER -out upper.cer
cat leaf.pem lower.pem upper.pem >chain.pem

table x509check verify <<CASES
1|$url/lower.cer|leaf.pem --ca root.pem
1|download it with --fetch-issuers|leaf.pem --ca root.pem
0|^valid|chain.pem --ca root.pem --fetch-issuers
1|names no responder, but a CRL at $url/lower.crl; use --crl-fetch|chain.pem --ca root.pem --ocsp-fetch
1|no CRL was fetched|chain.pem --ca stranger.pem --crl-fetch
2|required arguments|chain.pem --fetch-timeout 1
CASES
check "none of those made a request" requests ''
issuers=(verify leaf.pem --fetch-issuers)
check "two omitted intermediates" json 0 '[.warnings[] | [.warning, .depth]] == [["fetch", 1], ["fetch", 2]] and
	[.chain[].trusted] == [false, false, false, true] and (.fetched | length) == 2' "${issuers[@]}" --ca root.pem
check "took two requests" requests 'get lower.cer get upper.cer'
check "a fetched root is not trusted" json 1 '[.errors[].code] == [19] and any(.warnings[]; .sentence | test("CA is unknown"))' \
	"${issuers[@]}" --ca stranger.pem
check "nor does it end a partial chain" says 1 'error 19' x509check "${issuers[@]}" --ca stranger.pem --partial-chain

# replying STATUS PATTERN STEP...: the leaf's issuer is asked of a server that takes these steps.
replying() {
	printf '%s\n' "${@:3}" >lower.cer.steps
	check "a reply: $2" says "$1" "$2" x509check "${issuers[@]}" --ca root.pem --fetch-timeout "${seconds:-60}"
}
ok='say HTTP/1.1 200 OK\r\n'
cp lower.pem moved
replying 0 ^valid 'say HTTP/1.1 302 Found\r\nLocation: /a/moved\r\n\r\n'
replying 0 ^valid "say HTTP/1.1 301 Moved\\r\\nlocation: $url/moved\\r\\n\\r\\n"
replying 1 'redirects more than 3 times' 'say HTTP/1.1 302 Found\r\nLocation: lower.cer\r\n\r\n'
replying 1 'plain http' "say HTTP/1.1 302 Found\\r\\nLocation: https://127.0.0.1:$port/\\r\\n\\r\\n"
replying 1 'which is not the issuer' 'say HTTP/1.1 302 Found\r\nLocation: stranger.pem\r\n\r\n'
replying 1 'HTTP status 404' 'say HTTP/1.1 404 Not Found\r\n\r\n'
replying 1 'an HTML or XML page' "$ok"'\r\n<html>'
replying 1 'cut short' "$ok"'Content-Length: 9\r\n\r\nshort'
replying 1 'over 1048576 bytes' "$ok"'Content-Length: 1048577\r\n\r\n' wait
replying 1 'over 1048576 bytes' "$ok"'\r\n' 'flood 0123456789'
replying 1 'headers are over' "$ok" 'flood A: b\r\n'
seconds=1 replying 1 'timed out' wait
seconds=1 replying 1 'timed out' "$ok"'\r\n' 'drip 0'
rm lower.cer.steps
mint many lower /CN=many "authorityInfoAccess=$(for n in {1..20}; do echo "caIssuers;URI:$url/$n"; done | paste -sd,)"
check "a count of downloads" json 1 '(.fetched | length) == 8 and any(.warnings[]; .sentence | test("limit of 8"))' \
	verify many.pem --ca root.pem --fetch-issuers

crls=(verify chain.pem --ca root.pem --crl-fetch)
crl root.crl root && crl upper.crl upper && crl lower.crl lower
: >server.log
check "every CRL of a chain" json 0 '.warnings == [] and [.fetched[].kind] == ["crl", "crl", "crl"]' "${crls[@]}" --crl-all
check "one that is given is not fetched" says 0 ^valid x509check "${crls[@]}" --crl upper.crl
check "those took five requests" requests 'get root.crl get upper.crl get lower.crl get root.crl get lower.crl'
check "with fetched issuers" says 0 ^valid x509check "${issuers[@]}" --ca root.pem --crl-fetch
check "a leaf that names no CRL" says 1 'error 3' x509check verify server-chain.pem --ca root.pem --crl-fetch
mint sharing-ca root /CN=Sharing "$CA"$'\n'"$(naming shared)"
mint sharing sharing-ca /CN=leaf "$(naming shared)"
crl shared.crl sharing-ca && cat root.crl >>shared.crl
check "one address for a leaf and its CA" json 0 '.warnings == []' verify sharing.pem --intermediate sharing-ca.pem --ca root.pem --crl-fetch
crl before.crl upper && crl upper.crl upper lower
check "a revoked CA" json 1 '[.errors[] | [.depth, .code]] == [[1, 23]]' "${crls[@]}"
cat before.crl >>lower.crl
check "which serves its issuer's older CRL with its own" json 1 '[.errors[] | [.depth, .code]] == [[1, 23]]' "${crls[@]}"
rm upper.crl
check "a CA's CRL that cannot be had" json 1 '[.errors[] | [.depth, .code]] == [[1, 3]]' "${crls[@]}"
crl upper.crl upper && crl lower.crl lower leaf
check "a revoked leaf" json 1 '[.errors[] | [.depth, .code]] == [[0, 23]]' "${crls[@]}"
mint forger forger /CN=Lower "$CA"
crl lower.crl forger '' 1.2.3.4=DER:05:00
check "a forged CRL" json 1 '[.errors[].code] == [8]' "${crls[@]}"
crl lower.crl lower '' $'2.5.29.20=DER:02:01:02\n'"freshestCRL=URI:$url/delta.crl"
# delta NUMBER BASE: the extensions of a delta CRL.
delta() {
	printf '2.5.29.20=DER:02:01:%02x\n2.5.29.27=critical,DER:02:01:%02x\n' "$@"
}
crl delta.crl lower leaf "$(delta 3 2)"
check "a revocation in a delta CRL" json 1 '[.errors[].code] == [23]' "${crls[@]}"
crl delta.crl lower '' "$(delta 2 1)"
check "a delta that was issued with its base" json 0 '.warnings == []' "${crls[@]}"
no_delta() {
	json 1 '[.errors[].code] == [3] and any(.warnings[]; .sentence | test("for want of its delta"))' "${crls[@]}" "$@"
}
cp lower.crl delta.crl
check "the base in its delta's place" no_delta
crl delta.crl upper '' "$(delta 3 2)"
check "another CA's delta" no_delta
crl delta.crl forger '' "$(delta 3 2)"$'\nauthorityKeyIdentifier=keyid'
check "a forged delta" no_delta
crl delta.crl lower '' "$(delta 4 3)"
check "the delta of a later base" no_delta
crl delta.crl lower '' "$(delta 3 2)"$'\nissuingDistributionPoint=critical,onlyCA:TRUE'
check "a delta of another scope" no_delta
days=1 crl delta.crl lower '' "$(delta 3 2)"
check "a delta that has expired" no_delta --at "$(date -u -d '+10 days' +%F)"
rm delta.crl
check "a delta CRL that cannot be had" json 1 '[.errors[].code] == [3]' "${crls[@]}"

crl small.crl lower
for _ in {1..33}; do cat small.crl; done >lower.crl
check "a count of CRLs in one download" says 1 'holds 33 CRLs' x509check "${crls[@]}"
{ cat small.crl && head -c 2000000 /dev/zero; } >lower.crl
check "progress on a terminal" prints 'downloading the CRL: [0-9.]+ of 1.9 MiB' on_terminal x509check "${crls[@]}"
check "and nowhere else" lacks downloading x509check "${crls[@]}"
printf '%s\n' "$ok"'Content-Length: 268435457\r\n\r\n' wait >lower.crl.steps
check "a CRL over the limit" says 1 'body is over 26843[0-9]{4} bytes' x509check "${crls[@]}"

summarize command-fetch
