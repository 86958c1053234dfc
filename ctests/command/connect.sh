#!/usr/bin/env bash
# x509check connect: handshakes, chains as they are sent, client certificates and staples.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

in_work
start_server steps
server=127.0.0.1:$port
connect=(connect "$server" --ca root.pem)
# sends FILE...: the server sends these certificates, in this order.
sends() {
	cat "$@" >sent.pem
	echo "tls sent.pem ${1%.pem}.key" >steps
}

sends server.pem intermediate.pem
table x509check "${connect[@]}" <<'CASES'
0|^127.0.0.1:[0-9]+ at 127.0.0.1: TLSv1.3, TLS_AES_256_GCM_SHA384, secp256r1|
0|^OCSP staple: none|
1|error 62: .*covers one label|--name a.b.wild.example.com
1|error 10|--at 2999-01-01
1|error 26|--purpose client
1|error 23|--crl intermediate-revoked.crl
2|cannot save the chain|--save absent/chain.pem
2|--save needs a file|--save -
2|not in 1|--timeout 0
CASES
check "JSON is verify's, and the connection" json 0 '.valid and .purpose == "server" and .name.kind == "ip" and
	.warnings == [] and (.connection | .version == "TLSv1.3" and .server_name == null and .problems == [] and
	.staple.status == "none" and (.sent | length) == 2)' "${connect[@]}"
check "an address is not sent as a name" test "$(tail -n 1 server.log)" = "name None"
check "--name is checked" json 0 '.name.matched == "www.example.com"' "${connect[@]}" --name WWW.example.com.
check "and sent" test "$(tail -n 1 server.log)" = "name www.example.com"
check "a URL" says 0 '^localhost: match' x509check connect "https://user:secret@localhost:$port/a?b" --ca root.pem
check "an unknown CA" says 1 'error 20' x509check connect "$server" --ca stranger.pem --save saved.pem
check "--save writes the chain as it was sent, valid or not" cmp saved.pem sent.pem
echo "tls server-rsa-chain.pem server-rsa.key TLSv1_2" >steps
check "TLS 1.2" says 0 'TLSv1.2, ECDHE-RSA-AES256-GCM-SHA384, secp256r1' x509check "${connect[@]}"

while read -r status problems files; do
	read -ra files <<<"$files"
	sends "${files[@]}"
	check "sending ${files[*]}" json "$status" "[.connection.problems[].problem] == $problems" "${connect[@]}"
done <<'CASES'
1 ["missing"] server.pem
0 [] server.pem intermediate.pem root.pem
0 ["out_of_order"] server.pem root.pem intermediate.pem
0 ["extra"] server.pem intermediate.pem stranger.pem
0 ["duplicate"] server.pem server.pem intermediate.pem
1 ["extra"] server.pem rekeyed.pem
CASES
sends names.pem intermediate.pem
check "an address that reaches a default certificate" says 1 'no host name was sent' x509check "${connect[@]}"
sends server.pem
for flag in --intermediate --ca; do
	check "an intermediate from $flag is still missing" says 0 'warning: .*Example Intermediate is missing' \
		x509check "${connect[@]}" "$flag" intermediate.pem
done

openssl genpkey -quiet -algorithm RSA -pkeyopt rsa_keygen_bits:1024 -out small.key
mint small intermediate /CN=small subjectAltName=IP:127.0.0.1
sends small.pem intermediate.pem
check "a weak key is explained" says 0 'warning: .*level 2.*1024' x509check "${connect[@]}"

sends server.pem intermediate.pem
for _ in {1..200}; do cat root.pem; done >>sent.pem
check "a chain over the limit" says 2 'over the limit of 64 KiB' x509check "${connect[@]}"

# The server's public key beside another secret, which OpenSSL loads without noticing.
{ head -c 7 ec-key.der && printf %032d 1 && tail -c +40 ec-key.der; } | openssl ec -inform DER -out impostor.key 2>/dev/null
for version in TLSv1_2 TLSv1_3; do
	echo "tls server-chain.pem impostor.key $version" >steps
	check "$version: a server without the key is not valid" says 1 'error 50: .*did not sign the handshake' x509check "${connect[@]}"

	echo "tls server-chain.pem server.key $version root.pem" >steps
	table x509check "${connect[@]}" <<-'CASES'
		0|warning: the server requires a client certificate|
		0|did not refuse it|--cert client-chain.pem --key client.key
		1|error 50: .*client certificate was refused.*UnknownCA|--cert stranger.pem --key stranger.key
	CASES
done
echo "unfinished server-chain.pem server.key TLSv1_3 root.pem" >steps
check "a server that asks for a certificate and never finishes" says 2 'handshake failed: .*closed' x509check "${connect[@]}"
echo "tls server-chain.pem server.key TLSv1_3 root.pem" >steps
export SECRET=sesame
openssl pkcs12 -export -in client-chain.pem -inkey client.key -passout env:SECRET -out client.p12
openssl pkcs8 -topk8 -in client.key -passout env:SECRET -out pbes2.key
openssl pkcs8 -topk8 -in client.key -passout env:SECRET -v1 PBE-SHA1-3DES -out pbe.key
openssl ec -in client.key -aes128 -passout env:SECRET -out traditional.key 2>/dev/null
openssl pkey -in client.key -outform DER -out client-key.der
cat intermediate.pem client.key client.pem >both.pem
sed 's/^/  /' both.pem >indented.pem
table x509check "${connect[@]}" <<'CASES'
0|did not refuse it|--cert both.pem
0|did not refuse it|--cert indented.pem
0|did not refuse it|--cert client.p12 --password-env SECRET
0|did not refuse it|--cert client-chain.pem --key pbes2.key --password-env SECRET
0|did not refuse it|--cert client-chain.pem --key pbe.key --password-env SECRET
0|did not refuse it|--cert client-chain.pem --key traditional.key --password-env SECRET
0|did not refuse it|--cert client-chain.pem --key client-key.der
2|pbes2.key: the password is wrong|--cert client-chain.pem --key pbes2.key --password-env PATH
2|needs a password|--cert client-chain.pem --key pbes2.key
2|holds no private key|--cert client-chain.pem
2|belongs to no certificate in client-chain.pem|--cert client-chain.pem --key server.key
CASES

mint must intermediate /CN=must $'subjectAltName=IP:127.0.0.1\ntlsfeature=status_request'
sends must.pem intermediate.pem
check "must-staple with no staple" says 0 'warning: .*must-staple' x509check "${connect[@]}"
while read -r status word warnings file version; do
	port=$(free_port)
	openssl s_server -accept "127.0.0.1:$port" -cert server.pem -key server.key -cert_chain intermediate.pem \
		-status_file "$file" "$version" -www -naccept 1 </dev/null >/dev/null 2>&1 &
	wait_for_port "$port"
	check "a staple: $file" json "$status" ".connection.staple.status == \"$word\" and [.warnings[].warning] == $warnings" \
		connect "127.0.0.1:$port" --ca root.pem
done <<'CASES'
0 good [] good.ocsp -tls1_3
1 revoked [] revoked.ocsp -tls1_3
1 revoked [] revoked.ocsp -tls1_2
0 invalid ["staple"] stranger.ocsp -tls1_2
0 unknown ["staple"] unknown.ocsp -tls1_3
CASES

port=$(free_port)
openssl s_server -accept "127.0.0.1:$port" -cert server.pem -key server.key -cert_chain intermediate.pem \
	-verify 2 -client_sigalgs rsa_pss_rsae_sha256 -www -naccept 1 </dev/null >/dev/null 2>&1 &
wait_for_port "$port"
check "a client certificate that cannot be sent" says 1 'error 50: .*client certificate was not sent' \
	x509check connect "127.0.0.1:$port" --ca root.pem --cert client-chain.pem --key client.key

port=$(free_port)
compile -shared -fPIC "$ROOT/ctests/programs/bind_loopback.c" -o bind_loopback.so
LD_PRELOAD=$WORK/bind_loopback.so gnutls-serv --port "$port" \
	--x509certfile "$FIXTURES/tls-agreement-chain.pem" --x509keyfile "$FIXTURES/tls-agreement.key" \
	--disable-client-cert --priority NORMAL:-VERS-TLS1.3:%DEBUG_ALLOW_KEY_USAGE_VIOLATIONS >/dev/null 2>&1 &
wait_for_port "$port"
check "a key that may not sign" says 1 'error 50: .*digitalSignature' x509check connect "127.0.0.1:$port" --ca root.pem
check "which OpenSSL refuses too" fails_with 'not for signing' openssl s_client -connect "127.0.0.1:$port" </dev/null

summarize command-connect
