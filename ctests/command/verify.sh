#!/usr/bin/env bash
# x509check verify: chains, names, times and CRLs.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

chain=(../server-chain.pem --ca root.pem)
while IFS='|' read -r status pattern arguments; do
	read -ra words <<<"${arguments/CHAIN/${chain[*]}}"
	check "verify $arguments" says "$status" "$pattern" x509check verify "${words[@]}"
done <<'CASES'
0|^   `- 2 O=Example, CN=Example Root \(trusted\)$|CHAIN --name www.example.com
0|no name was checked|CHAIN
0|^valid|chain.p7c --ca root.pem --name 127.0.0.1 --policy webpki
0|^valid|server.pem --ca ../hashed
0|^valid|server.der --intermediate intermediate.pem --ca stranger.pem --ca root.pem
1|error 19: .*not among the trusted CAs|chain.p7b --ca stranger.pem
1|error 20: .*needs its issuer, O=Example, CN=Example Root|../server-chain.pem
1|error 20: .*needs its issuer, O=Example, CN=Example Intermediate|server.pem --ca root.pem
1|turned down .*Example Intermediate.*key identifier|server.pem --ca root.pem --intermediate rekeyed.pem
1|with this command: .*--partial-chain|server.pem --ca intermediate.pem
0|^valid|server.pem --ca intermediate.pem --partial-chain
1|error 62: .*covers one label|CHAIN --name a.b.wild.example.com
1|error 64|CHAIN --name 192.0.2.1
1|error 63|CHAIN --name user@example.com
1|error 50: .*no name of this kind|CHAIN --name spiffe://example.com/web
0|^valid|names.pem --intermediate intermediate.pem --ca root.pem --name spiffe://example.com/web
1|error 26|CHAIN --purpose client
0|^valid|../client-chain.pem --ca root.pem --name user@example.com --purpose client
0|^valid|../server-chain.pem --ca ../root-for-servers.pem --purpose server
1|certificate 2: certificate rejected|../client-chain.pem --ca ../root-for-servers.pem --purpose client
1|error 10: .*ended at|CHAIN --at 2999-01-01
1|error 9: .*starts at|CHAIN --at @0
1|webpki_alt_names|../cn-only-chain.pem --ca root.pem --policy webpki
0|no CRL covers certificate 1|CHAIN --crl ../clean-crl.pem
1|certificate 1: unable to get certificate CRL|CHAIN --crl ../clean-crl.pem --crl-all
0|^valid|CHAIN --crl ../clean-crl.pem --crl ../root-crl.pem --crl-all
1|certificate 0: unable to get certificate CRL|CHAIN --crl ../root-crl.pem
1|error 23: .*lists it.* since|CHAIN --crl ../revoked-crl.der
1|certificate 1: certificate revoked|CHAIN --crl ../clean-crl.pem --crl intermediate-revoked.crl
0|holds a CRL, which counts only|server.pem --ca ../bundle.pem
2|expected a CRL, but this is a certificate|CHAIN --crl root.pem
2|root.key: .*private key|server.pem --ca root.key
2|openssl rehash|server.pem --ca .
2|write an existing time|CHAIN --at 01/02/2030
2|required arguments|CHAIN --crl-all
CASES

check "a CA of another name is no plausible issuer" lacks 'turned down' x509check verify server.pem --ca root.pem
check "the system's CAs follow SSL_CERT_FILE" says 0 '^valid' env SSL_CERT_FILE=root.pem x509check verify ../server-chain.pem
check "--ca replaces the system's CAs" says 1 'error 20' \
	env SSL_CERT_FILE=root.pem x509check verify ../server-chain.pem --ca stranger.pem
check "an empty SSL_CERT_FILE stands for no file, not for the system's" lacks 'came from: .*\.(crt|pem)' \
	env SSL_CERT_FILE= x509check verify ../server-chain.pem
check "standard input twice" says 2 'one file only' sh -c 'x509check verify - --ca - <server.pem'

namesakes=()
for name in rekeyed expired not-ca orphan intermediate; do
	namesakes+=(--intermediate "$name.pem")
done
check "each namesake has its own reason" json 0 '[.chain[0].turned_down[].reason] ==
	["akid_skid_mismatch", "cert_has_expired", "invalid_ca", "unable_to_get_issuer_cert_locally"]' \
	verify server.pem --ca root.pem "${namesakes[@]}"
check "JSON of a valid chain" json 0 '.valid and .errors == [] and .purpose == "server" and .name.match and
	.ocsp == null and [.chain[].trusted] == [false, false, true]' verify "${chain[@]}" --name localhost
check "JSON names the certificate at fault" json 1 '.valid == false and
	[.errors[] | [.depth, .code, .reason]] == [[1, 10, "cert_has_expired"]]' \
	verify server.pem --ca root.pem --intermediate expired.pem

# The first error and its depth are those of `openssl verify`.
agrees_with_openssl() {
	local first
	first=$(openssl verify -no-CApath -no-CAstore -CAfile root.pem -untrusted "$1" server.pem 2>&1 |
		sed -nE '0,/^error /s/^error ([0-9]+) at ([0-9]+) .*/[\1, \2]/p') || true
	json 1 ".errors[0] | [.code, .depth] == $first" verify server.pem --ca root.pem --intermediate "$1"
}
for issuer in rekeyed.pem expired.pem not-ca.pem orphan.pem ../barred.pem; do
	check "the first error under $issuer is OpenSSL's" agrees_with_openssl "$issuer"
done

summarize command-verify
