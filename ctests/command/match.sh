#!/usr/bin/env bash
# x509check match, the files that it reads, and its output.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

table x509check match <<'CASES'
0|DNS \*.example.com matches www.example.com|names.pem www.example.com
1|covers one label, while a.b.example.com has two|names.pem a.b.example.com
1|does not cover its bare parent|names.pem example.com
1|^example.net: no match|names.pem www.example.com example.net
1|ignored because a DNS SAN exists|shadowed.pem cn.example.com
0|--policy rfc9525 would refuse.*whole label|names.pem www.partial.example.org
1|whole label|names.pem www.partial.example.org --policy rfc9525
0|--policy webpki would refuse.*public suffix|names.pem example.co.uk
1|from the subject|../cn-only.pem www.example.com --policy rfc9525
0|need this name spelled www.example.com$|names.pem www.example.com.
0|need this name spelled xn--bcher-kva.example$|names.pem bücher.example
0|need this name spelled 2001:db8::1$|names.pem [2001:db8::1%eth0]
0|email user@example.com matches|names.pem user@EXAMPLE.com
1|case-sensitive|names.pem User@example.com
0|URI spiffe://example.com/web matches|names.pem spiffe://example.com/web
1|give its host name alone|names.pem https://www.example.com/
0|SRV _imaps.example.com matches|names.pem _imaps._tcp.example.com
0|SRV _imaps.example.com matches|names.pem _imaps.example.com --kind srv
1|leave out the port|names.pem www.example.com:443
0|a name that the wildcard should cover|names.pem *.example.com
1|a name that the wildcard should cover|names.pem *.example.net
1|X509_check_host differs: it reads a leading dot|names.pem www.example.com .example.com
1|not a valid host name or IP|server.pem 127.0.0.01
2|not a valid mailbox|names.pem example.com --kind email
0|needs X509_check_ip|server.pem 127.0.0.1
0|CN project:db1 matches|odd-subject.pem project:db1
1|no match|odd-subject.pem project:db2
1|X509_check_host differs|odd-subject.pem project:db1 --policy rfc9525
1|DNS dot.example.com. has a trailing dot|odd-names.pem dot.example.com.
1|X509_check_host differs.*it matches|odd-names.pem dot.example.com.
1|X509_check_host differs.*it matches|odd-names.pem 192.0.2.1
0|: match|odd-names.pem a..b
2|required arguments|names.pem
2|possible values: compat, rfc9525, webpki|names.pem www.example.com --policy strict
0|: match|server.der www.example.com
0|holds 3 certificates; checked number ., CN=www.example.com$|chain.p7b www.example.com
0|: match|chain.p7c www.example.com
2|pick with --index|two-leaves.p7b www.example.com
2|no certificate 3, only 2|two-leaves.p7b www.example.com --index 3
1|checked number 2, .*Intermediate|../server-chain.pem www.example.com --index 2
2|this is a private key|server.key a
2|this is a private key|encrypted.key a
2|this is a private key|ec-key.der a
2|this is a private key|rsa-key.der a
2|this is a private key|pkcs8-key.der a
2|this is a private key|encrypted-key.der a
2|this is a public key|public.pem a
2|this is a public key|public.der a
2|this is a certificate request|request.pem a
2|this is a certificate request|request.der a
2|this is a PKCS#12 file|server.p12 a
2|this is a CRL|intermediate-revoked.crl a
2|this is an OCSP response|good.ocsp a
2|this is neither PEM nor DER|good.index a
2|this is empty|/dev/null a
2|over the size limit of 16 MiB|/dev/zero a
2|absent.pem: No such file|absent.pem a
2|Is a directory|. a
CASES

# piped COMMAND...: matches www.example.com against what the command prints.
piped() {
	"$@" | x509check match - www.example.com
}
check "a key first, on standard input" says 0 ': match' piped cat server.key server.pem
check "UTF-16" says 0 ': match' piped iconv -t UTF-16 server.pem
check "a text dump in front" says 0 ': match' piped openssl x509 -in server.pem -text
check "a chain with its root first" says 0 'number 3.*send first' piped cat root.pem intermediate.pem server.pem
check "of two leaves only the first counts" says 1 'checked number 1' piped cat shadowed.pem server.pem
check "cut PEM" says 2 'standard input: line 1: .*no matching END' piped head -n 4 server.pem
check "cut DER" says 2 'cut short' piped head -c 200 server.der
check "a compressed file" says 2 'this is a compressed file' piped gzip -c server.pem

check "the environment narrows the policy" says 1 'from the subject' \
	env X509CHECK_POLICY=rfc9525 x509check match ../cn-only.pem www.example.com --policy compat
check "audit does not soften the answer" says 1 'no match' \
	env X509CHECK_AUDIT=1 x509check match ../cn-only.pem www.example.com --policy rfc9525
check "an unknown setting" says 2 'X509CHECK_POLICY=lax' env X509CHECK_POLICY=lax x509check match server.pem localhost

check "JSON of a match" json 0 '.match and .policy == "compat" and .certificate.serial == "1234" and (.names[0] |
	.kind == "dns" and .matched == "*.wild.example.com" and .reason == null and .refused_by == [] and
	.openssl_spelling == "a.wild.example.com")' match server.pem a.wild.example.com.
check "JSON of a mismatch" json 1 '.match == false and (.names[0] | .reason == "subject_ignored" and .matched == null and
	[.presented[] | [.source, .reason]] == [["DNS", "different"], ["CN", "subject_ignored"]])' match shadowed.pem cn.example.com
check "JSON of stricter policies" json 0 '[.names[0].refused_by[].policy] == ["rfc9525", "webpki"]' \
	match ../cn-only.pem www.example.com
check "JSON of an error" json 2 '.error | test("private key")' match server.key a

is_plain_text() {
	x509check "$@" >"$WORK/text" || true
	cat -v "$WORK/text"
	grep -q 'x1b' "$WORK/text" && ! LC_ALL=C grep -q '[^ -~]' "$WORK/text"
}
check "a certificate's control characters are escaped" is_plain_text match escapes.pem a
check "and in a chain" is_plain_text verify escapes.pem --ca root.pem
check "and in JSON" is_plain_text match escapes.pem a --json

check "colour on a terminal" prints $'\e\\[32mmatch' on_terminal x509check match server.pem localhost
check "no colour with NO_COLOR" prints 'localhost: match' on_terminal env NO_COLOR=1 x509check match server.pem localhost

into_closed_pipe() {
	python3 -c 'import os, subprocess, sys
reader, writer = os.pipe()
os.close(reader)
print("status", subprocess.call(sys.argv[1:], stdout=writer, stderr=writer))' x509check "$@"
}
check "a closed pipe keeps a yes" prints '^status 0$' into_closed_pipe match server.pem localhost
check "a closed pipe keeps a no" prints '^status 1$' into_closed_pipe match server.pem example.net
check "a closed pipe keeps an error" prints '^status 2$' into_closed_pipe match server.key a --json
check "a full disk" says 2 'cannot write the result' sh -c 'x509check match server.pem localhost >/dev/full'

summarize command-match
