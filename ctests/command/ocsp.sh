#!/usr/bin/env bash
# x509check verify with saved OCSP responses, and with a responder on loopback.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

verify=(verify ../server-chain.pem --ca root.pem)
while IFS='|' read -r status word code pattern file; do
	check "a saved response: $file" json "$status" \
		".ocsp.status == \"$word\" and [.errors[].code] == [$code] and (.ocsp.sentence | test(\"$pattern\"))" \
		"${verify[@]}" --ocsp-response "$file"
done <<'CASES'
0|good||Example Intermediate vouches|good.ocsp
0|good||CN=Responder vouches|delegated.ocsp
1|revoked|23|revoked at .*keyCompromise|revoked.ocsp
1|unknown|75|does not know|unknown.ocsp
1|invalid|74|another certificate|other.ocsp
1|invalid|74|not trusted|stranger.ocsp
1|invalid|74|lacks the OCSP signing usage|no-usage.ocsp
CASES
check "a stale response" says 1 'error 74: .*has expired' \
	x509check "${verify[@]}" --ocsp-response good.ocsp --at "$(date -u -d '+10 days' +%F)"
base64 good.ocsp >"$WORK/good.b64"
{ echo '-----BEGIN OCSP RESPONSE-----' && base64 good.ocsp && echo '-----END OCSP RESPONSE-----'; } >"$WORK/good.pem"
head -c 100 good.ocsp >"$WORK/cut"
cat good.ocsp revoked.ocsp >"$WORK/two"
check "a response as base64" says 0 '^OCSP from .*: good' x509check "${verify[@]}" --ocsp-response "$WORK/good.b64"
check "a response as PEM" says 0 '^OCSP from .*: good' x509check "${verify[@]}" --ocsp-response "$WORK/good.pem"
check "a cut response" says 2 'cut short' x509check "${verify[@]}" --ocsp-response "$WORK/cut"
check "two responses" says 2 'more than one' x509check "${verify[@]}" --ocsp-response "$WORK/two"
check "a certificate for a response" says 2 'this is a certificate' x509check "${verify[@]}" --ocsp-response root.pem

# /NAME.index answers from that database, /NAME.ocsp replays that file, and /silent never answers.
port=$(free_port)
url=http://127.0.0.1:$port
python3 - "$port" "$WORK/requests" 2>/dev/null <<'SERVER' &
import http.server, subprocess, sys

class Responder(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        name, request = self.path[1:], self.rfile.read(int(self.headers["Content-Length"]))
        with open(sys.argv[2], "a") as log:
            print(name, file=log)
        if name == "silent":
            return self.rfile.read()
        if name in ("good.index", "revoked.index"):
            command = "openssl ocsp -CA intermediate.pem -rsigner delegate.pem -rkey delegate.key -reqin - -respout - -index"
            body = subprocess.check_output(command.split() + [name], input=request)
        elif name == "good.ocsp":
            body = open(name, "rb").read()
        else:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Type", "application/ocsp-response")
        self.end_headers()
        self.wfile.write(body)

http.server.ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1])), Responder).serve_forever()
SERVER
wait_for_port "$port"

# The server's serial number again, in a certificate that names the responder.
openssl req -new -key server.key -subj /CN=www.example.com |
	openssl x509 -req -CA intermediate.pem -CAkey intermediate.key -set_serial 0x1234 -out "$WORK/leaf.pem" \
		-extfile <(echo "authorityInfoAccess=OCSP;URI:$url/good.index") 2>/dev/null
own=(x509check verify "$WORK/leaf.pem" --intermediate intermediate.pem)
check "without the flag, revocation is not checked" says 0 'revocation was not checked' "${own[@]}" --ca root.pem
check "an untrusted certificate is not looked up" says 1 'OCSP was not checked' "${own[@]}" --ca stranger.pem --ocsp-fetch
check "a URL alone is not the flag" says 2 'ocsp-fetch' "${own[@]}" --ca root.pem --ocsp-url "$url/good.index"
check "none of those made a request" test ! -e "$WORK/requests"
check "the certificate's own responder" says 0 "OCSP from $url/good.index: good" "${own[@]}" --ca root.pem --ocsp-fetch
check "that made one request" test "$(cat "$WORK/requests")" = good.index

fetch=(x509check "${verify[@]}" --ocsp-fetch)
check "no responder" says 1 'error 73: .*names no responder' "${fetch[@]}"
check "revoked" says 1 'error 23: .*keyCompromise' "${fetch[@]}" --ocsp-url "$url/revoked.index"
check "a replayed answer" says 1 "error 74: .*lacks the request's nonce" "${fetch[@]}" --ocsp-url "$url/good.ocsp"
check "a prepared answer, with no nonce" says 0 ': good' "${fetch[@]}" --ocsp-url "$url/good.ocsp" --ocsp-no-nonce
check "an HTTP error" says 1 'error 73: .*HTTP status 404' "${fetch[@]}" --ocsp-url "$url/absent"
check "a silent responder" says 1 'error 73: .*timed out' "${fetch[@]}" --ocsp-url "$url/silent" --ocsp-timeout 1
check "an https responder" says 2 'plain http' "${fetch[@]}" --ocsp-url "https://127.0.0.1:$port/"
check "a time-out of zero" says 2 'not in 1' "${fetch[@]}" --ocsp-timeout 0
check "both sources" says 2 'cannot be used with' "${fetch[@]}" --ocsp-response good.ocsp

summarize command-ocsp
