#!/usr/bin/env bash
# Unmodified clients, preloaded, against servers on loopback. The log proves that our code ran.
. "$(dirname "$0")/../support/common.sh"

cd "$FIXTURES"
log=$WORK/log

# serve CERTIFICATE [OPTIONS...]: sets `port`.
serve() {
	port=$(free_port)
	openssl s_server -quiet -www -accept "127.0.0.1:$port" -cert "$1.pem" -key "$1.key" -cert_chain intermediate.pem \
		"${@:2}" </dev/null >/dev/null 2>&1 &
	wait_for_port "$port"
}

preloaded() {
	rm -f "$log"
	LD_PRELOAD=$LIBRARY X509CHECK_LOG=$log timeout 60 "$@"
}

# logged PATTERN CHECK...: the check holds, and its one decision was ours.
logged() {
	"${@:2}" && cat "$log" && [ "$(wc -l <"$log")" = 1 ] && grep -Eq "\"mode\":\"hosted\".*$1" "$log"
}

s_client() {
	preloaded openssl s_client -brief -connect "127.0.0.1:$port" -CAfile root.pem -verify_return_error "$@" </dev/null
}

# python_client NAME [unchecked]
python_client() {
	preloaded python3 -c '
import socket, ssl, sys
context = ssl.create_default_context(cafile="root.pem")
context.check_hostname = len(sys.argv) == 3
try:
    context.wrap_socket(socket.create_connection(("127.0.0.1", sys.argv[1])), server_hostname=sys.argv[2]).close()
except ssl.SSLCertVerificationError as error:
    sys.exit(f"error {error.verify_code}: {error}")
print("connected")' "$port" "$@"
}

# curl checks names itself, after the handshake. The required name brings that to us.
curl_client() {
	preloaded curl --silent --show-error --cacert root.pem --resolve "$1:$port:127.0.0.1" "https://$1:$port/" "${@:2}"
}

serve server
check "s_client: the right name" logged '"match"' prints "Verified peername: \*.wild" s_client -verify_hostname a.wild.example.com
check "s_client: a wrong name" logged '"refuse"' fails_with "num=62:hostname mismatch" s_client -verify_hostname wrong.test
check "s_client: a wrong address" fails_with "num=64" s_client -verify_ip 192.0.2.1
check "s_client: no name is checked by default" prints "Verification: OK" s_client -servername wrong.test

export X509CHECK_REQUIRE_NAME=1
check "required: the server name" logged '"match"' prints "Verification: OK" s_client -servername www.example.com
check "required: a wrong server name" logged '"refuse"' fails_with "num=62" s_client -servername wrong.test
check "required: else the address" logged '"127.0.0.1".*"match"' prints "Verification: OK" s_client -noservername
check "required: not when a name is set" prints "Verification: OK" s_client -servername wrong.test -verify_hostname localhost
X509CHECK_AUDIT=1 check "required: audit" logged '"audit"' prints "Verification: OK" s_client -servername wrong.test

digest=$(openssl x509 -in server.pem -noout -pubkey | openssl pkey -pubin -outform DER | sha256sum | cut -d' ' -f1)
dane=(-dane_tlsa_domain wrong.test -dane_tlsa_rrdata "3 1 1 $digest")
X509CHECK_POLICY=rfc9525 check "DANE keeps its exemption" prints "DANE TLSA 3 1 1" s_client "${dane[@]}" -dane_ee_no_namechecks
check "DANE without it checks the name" fails_with "num=62" s_client "${dane[@]}"
X509CHECK_VERIFIER=rust check "DANE is the host's under rust too" fails_with "num=65" \
	s_client -dane_tlsa_domain www.example.com -dane_tlsa_rrdata "3 1 1 ${digest//?/0}"
check "and that is logged" grep '"stepped_aside","rule":"dane"' "$log"

export X509CHECK_REQUIRE_NAME=known
for verifier in host rust; do
	export X509CHECK_VERIFIER=$verifier
	check "known, $verifier: the server name" logged '"match"' prints "Verified peername: localhost" s_client -verify_hostname localhost
	check "known, $verifier: a wrong one" logged '"refuse"' fails_with "num=62" s_client -servername wrong.test
	check "known, $verifier: none" logged '"unverified","rule":"no_server_name"' prints "Verification: OK" s_client -noservername
done
unset X509CHECK_REQUIRE_NAME X509CHECK_VERIFIER

if [ -z "${OPENSSL_PREFIX:-}" ]; then
	check "Python: the right name" logged '"match"' prints connected python_client www.example.com
	check "Python: a wrong name" logged '"refuse"' fails_with "error 62.*Hostname mismatch" python_client wrong.test
	check "Python: check_hostname = False connects" prints connected python_client wrong.test unchecked
	X509CHECK_POLICY=rfc9525 check "Python: loose IPv4 text" fails_with "error 62" python_client 127.0.0.01
	check "curl: the right name" prints "<HTML>" curl_client www.example.com
	check "curl: a wrong name" fails_with "\(60\).*no alternative certificate subject name" curl_client wrong.test
	export X509CHECK_REQUIRE_NAME=1
	check "Python: the required name stops it" logged '"refuse"' fails_with "error 62" python_client wrong.test unchecked
	check "curl: the right name, by us" logged '"match"' prints "<HTML>" curl_client www.example.com
	check "curl: a wrong name, by us" logged '"refuse"' fails_with "\(60\).*hostname mismatch" curl_client wrong.test
	check "curl: with verification off it connects" prints "<HTML>" curl_client wrong.test --insecure
	check "curl: and that is logged" grep '"verdict":"unverified","rule":"verification_off"' "$log"
	preloaded openssl s_client -connect "127.0.0.1:$port" -CAfile root.pem </dev/null >/dev/null 2>&1
	check "a client that may read the result later is not called off" grep '"unverified","rule":"left_to_program"' "$log"
	unset X509CHECK_REQUIRE_NAME
fi

serve cn-only
X509CHECK_REQUIRE_NAME=1 check "required: a wrong address" logged '"refuse"' fails_with "num=64" s_client -noservername
if [[ $(openssl version) = "OpenSSL 3"* ]]; then
	check "CN only: passes under compat" logged '"subject"' prints "Verification: OK" s_client -verify_hostname www.example.com
	X509CHECK_POLICY=rfc9525 X509CHECK_AUDIT=1 check "CN only: logged under audit" \
		logged '"audit"' prints "Verification: OK" s_client -verify_hostname www.example.com
fi
X509CHECK_POLICY=rfc9525 check "CN only: fails under rfc9525" logged '"refuse"' fails_with "num=62" s_client -verify_hostname www.example.com

serve partial-wildcard
check "a partial wildcard passes" prints "Verification: OK" s_client -verify_hostname www.example.com
X509CHECK_POLICY=rfc9525 check "but not under rfc9525" logged '"partial_wildcard"' fails_with "num=62" s_client -verify_hostname www.example.com

LD_PRELOAD=$LIBRARY X509CHECK_REQUIRE_NAME=1 serve server -CAfile root.pem -Verify 5 -verify_return_error
check "required: a server's check of its client is untouched" prints "<HTML>" timeout 60 openssl s_client -quiet \
	-connect "127.0.0.1:$port" -servername wrong.test -cert client.pem -key client.key -cert_chain intermediate.pem <<<$'GET / HTTP/1.0\r\n\r'
summarize clients
