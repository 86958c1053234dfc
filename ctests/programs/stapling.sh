#!/usr/bin/env bash
# examples/stapling_client.c against `openssl s_server`: built on OpenSSL, which proves the
# expectations, and built on our headers and library alone.
. "$(dirname "$0")/../support/common.sh"

cd "$FIXTURES/ocsp"
example=$ROOT/examples/stapling_client.c
compile "$example" "${HOST[@]}" -o "$WORK/openssl"
HOST_HEADERS=(-I"$ROOT/include/x509check")
compile "$example" "${OURS[@]}" -o "$WORK/standalone"

# The server is always the system's: OpenSSL 4.1's withholds several of these staples.
PATH=${PATH#"${OPENSSL_PREFIX:-}/bin:"}

# serve CERTIFICATE [OPTIONS...]: sets $address.
serve() {
	local port
	port=$(free_port)
	address=127.0.0.1:$port
	openssl s_server -accept "$address" -www -cert "$1.pem" -key "$1.key" -cert_chain intermediate.pem "${@:2}" \
		</dev/null >/dev/null 2>&1 &
	wait_for_port "$port"
}

# expect DESCRIPTION prints|fails_with PATTERN [NAME [ANCHOR]]
expect() {
	for client in openssl standalone; do
		check "$1, $client" "$2" "$3" timeout 120 "$WORK/$client" "$address" "${4-www.example.com}" "${5:-root}.pem"
	done
}

loads_no_openssl() {
	LD_DEBUG=files "$WORK/standalone" "$address" www.example.com root.pem 2>"$WORK/loaded" &&
		grep -q libx509check "$WORK/loaded" && ! grep -E 'lib(ssl|crypto)\.so' "$WORK/loaded"
}

good='name matches, not revoked'
serve good -status_file good.der
expect "good" prints "$good"
expect "another name" fails_with 'hostname mismatch' other.example.com
expect "an empty name" fails_with 'bad name' ''
expect "another anchor" fails_with 'unable to get local issuer' www.example.com stranger
check "no OpenSSL is loaded" loads_no_openssl

serve good -status_file by-delegate.der -tls1_2
expect "a delegate, TLS 1.2" prints "$good"
serve good -status_file sha256.der
expect "an id under SHA-256" prints "$good"
serve good
expect "no staple" fails_with 'no staple'

while read -r certificate staple pattern; do
	serve "$certificate" -status_file "$staple.der"
	expect "$staple for $certificate" fails_with "$pattern"
done <<'CASES'
revoked revoked revoked: keyCompromise
unknown unknown status is unknown
good stale status expired
good by-impostor-delegate certificate verify error
good by-no-usage missing ocspsigning usage
revoked good about another certificate
good try-later no answer: trylater
CASES
summarize ocsp_stapling
