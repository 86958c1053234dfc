#!/usr/bin/env bash
# x509check show, PKCS#12 files and their passwords, and hostile text in every field.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

in_work
mint full root /CN=Full 'basicConstraints=critical,CA:TRUE,pathlen:2
keyUsage=digitalSignature,keyCertSign,decipherOnly
extendedKeyUsage=serverAuth,1.2.3.4
nameConstraints=permitted;DNS:.example.com,excluded;IP:192.0.2.0/255.255.255.0
certificatePolicies=2.23.140.1.2.1
authorityInfoAccess=OCSP;URI:http://localhost/ocsp,caIssuers;URI:http://localhost/ca
crlDistributionPoints=URI:http://localhost/crl'
openssl x509 -in root.pem -addtrust emailProtection -addreject serverAuth -out trust.pem
table x509check show <<'CASES'
0|^  Names +DNS:\*\.example\.com$|names.pem
0|^ +IP:2001:db8::1$|names.pem
0|^  Key +RSA, 2048 bits$|server-rsa-chain.pem
0|^Certificate 3 of 3$|chain.p7b
0|^  Dates +expired$|expired.pem
0|^  Extensions +basicConstraints \(critical\), keyUsage, |full.pem
0|^  Rejected for +serverAuth$|trust.pem
0|^  Revoked +[0-9a-f]+ 20..-|intermediate-revoked.crl
0|BEGIN TRUSTED CERTIFICATE|trust.pem --pem
2|expected a certificate or a CRL, but this is a private key|server.key
2|this is a private key|server.key --pem
2|this is empty|/dev/null
CASES
check "a certificate's fields" json 0 '.crls == [] and (.certificates[0] | .ca and .path_length == 2 and .version == 3 and
	.key_usage == ["digitalSignature", "keyCertSign", "decipherOnly"] and .extended_key_usage == ["serverAuth", "1.2.3.4"] and
	.permitted_names == ["DNS:.example.com"] and .excluded_names == ["IP:192.0.2.0/24"] and .policies == ["2.23.140.1.2.1"] and
	[.issuer_urls, .ocsp_urls, .crl_urls | .[0][17:]] == ["ca", "ocsp", "crl"] and .dates == "current")' show full.pem
digest() {
	openssl x509 -in full.pem -noout "$@" | cut -d= -f2 | tr -d : | tr A-F a-f
}
pin=$(openssl pkey -in full.key -pubout -outform DER | openssl sha256 -binary | base64)
check "fingerprints are OpenSSL's" json 0 ".certificates[0] | [.sha256, .sha1, .key_pin] ==
	[\"$(digest -fingerprint -sha256)\", \"$(digest -fingerprint -sha1)\", \"sha256//$pin\"]" show full.pem
check "a CRL's fields" json 0 ".crls[0] | .revoked_count == 1 and .dates == \"current\" and
	.revoked[0].serial == $(x509check show intermediate.pem --json | jq '.certificates[0].serial')" show intermediate-revoked.crl

export SECRET=sésame
export_chain() {
	openssl pkcs12 -export -in server.pem -inkey server.key -certfile <(cat root.pem intermediate.pem) -name web "$@"
}
export_chain -passout env:SECRET -out chain.p12
export_chain -passout pass: -out empty.p12
export_chain -passout env:SECRET -legacy -out legacy.p12
openssl pkcs12 -export -nokeys -in root.pem -passout pass: -out roots.p12
printf '%s\nmore\n' "$SECRET" >password
printf '\xef\xbb\xbf%s\r\n' "$SECRET" >windows
printf '%s\r\n' "$SECRET" | iconv -f UTF-8 -t UTF-16 >powershell
echo "$SECRET " >spaced
printf 's\xe9same\n' >code-page
base64 chain.p12 >chain.b64
{ echo '-----BEGIN PKCS12-----' && cat chain.b64 && echo '-----END PKCS12-----'; } >armoured.p12
head -c 500 chain.p12 >cut.p12
cat empty.p12 empty.p12 >two.p12
table x509check <<'CASES'
0|Friendly name +web|show empty.p12
0|holds a private key, which is not shown|show chain.p12 --password-file password
0|3 of 3|show chain.p12 --password-file windows
0|3 of 3|show chain.p12 --password-file powershell
0|3 of 3|show chain.b64 --password-env SECRET
0|3 of 3|show armoured.p12 --password-env SECRET
0|: match|match chain.p12 localhost --password-env SECRET
0|^valid|verify chain.p12 --ca roots.p12 --password-env SECRET
0|^valid|verify server.pem --intermediate empty.p12 --ca root.pem
0|warning: OpenSSL 3 cannot read legacy.p12|verify legacy.p12 --ca root.pem --password-env SECRET
2|needs a password: use --password-file|show chain.p12
2|the password is wrong|show chain.p12 --password-env PATH
2|has space around it|show chain.p12 --password-file spaced
2|the password given is not UTF-8|show chain.p12 --password-file code-page
2|the password given is empty|show chain.p12 --password-file /dev/null
2|is not set|show chain.p12 --password-env ABSENT
2|absent: No such file|show chain.p12 --password-file absent
2|cut short|show cut.p12
2|more than one PKCS#12|show two.p12
CASES
TYPED=$SECRET check "one prompt serves two files" prints '^0 CN=www' on_terminal x509check verify chain.p12 --ca legacy.p12
TYPED=$SECRET check "and does not echo" lacks "$SECRET" on_terminal x509check show chain.p12
TYPED=other check "a wrong answer" says 2 'password is wrong' on_terminal x509check show chain.p12
check "--pem gives the chain in order, and no key" cmp <(x509check show --pem empty.p12) <(cat server-chain.pem root.pem)
cat server.key server.pem >keyed.pem
check "nor from PEM" cmp <(x509check show --pem keyed.pem) server.pem
repairs_rc2() {
	! openssl pkcs12 -in legacy.p12 -passin env:SECRET -noout &&
		x509check show legacy.p12 --password-env SECRET |
		sed -n 's/^warning.* with: //; T; s/ -in/ -passin env:SECRET -passout env:SECRET&/gp' | sh &&
		openssl pkcs12 -in fixed.p12 -passin env:SECRET -noout
}
check "the repair of an RC2 file works" repairs_rc2

# Escape, a line feed, a C1 control and a right-to-left override, in every place that holds text.
hostile=$'\e[2J\xc2\x9b\xe2\x80\xae'
bytes=1b5b324a0ac29be280ae
# tlv TAG HEX...
tlv() {
	local value
	value=$(printf %s "${@:2}")
	printf '%s%02x%s' "$1" $((${#value} / 2)) "$value"
}
names=$(for tag in 81 82 86; do tlv $tag $bytes; done)$(tlv a0 06032a0304 "$(tlv a0 "$(tlv 0c $bytes)")")
names+=$(tlv a4 "$(tlv 30 "$(tlv 31 "$(tlv 30 0603550403 "$(tlv 0c $bytes)")")")")
address=$(tlv 86 "$(printf http://127.0.0.1:1/ | od -An -tx1 | tr -d ' \n')" $bytes)
point=$(tlv 30 "$(tlv a0 "$(tlv a0 "$address")")")
subtree=$(tlv 30 "$(tlv 82 $bytes)")
mint evil-ca evil-ca "/CN=$hostile" "$CA
2.5.29.30=DER:$(tlv 30 "$(tlv a0 "$subtree")" "$(tlv a1 "$subtree")")"
addresses="2.5.29.31=DER:$(tlv 30 "$point")
1.3.6.1.5.5.7.1.1=DER:$(tlv 30 "$(tlv 30 06082b06010505073001 "$address")" "$(tlv 30 06082b06010505073002 "$address")")"
mint evil evil-ca "/O=$hostile/CN=$hostile" "2.5.29.17=DER:$(tlv 30 "$names")"$'\n'"$addresses" -days 1
mint evil-too root "/CN=$hostile" "$addresses" -sha1
openssl pkcs12 -export -in evil.pem -inkey evil.key -name "$hostile" -passout pass: -out "$hostile.p12"
: >index
openssl ca -gencrl -cert evil-ca.pem -keyfile evil-ca.key -out evil.crl 2>/dev/null -config <(
	printf '[ca]\ndefault_ca=ca\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=1\ncrl_extensions=more\n'
	printf '[more]\n2.5.29.28=critical,DER:%s\n' "$point"
)
iconv -t UTF-16 evil.pem >"$hostile.pem"
cat evil.pem evil-ca.pem evil-too.pem evil.pem >evil-chain.pem
echo 'tls evil-chain.pem evil.key' >steps
start_server steps

# The hostile text shows, escaped, and no line feed of its own starts a line with the rest of it.
stays_text() {
	NO_COLOR=1 on_terminal x509check "$@" >text || true
	x509check --json "$@" 2>/dev/null | jq -r '.. | strings' >values || true
	cat -v text values
	grep -qF '\x1b[2J' text && grep -qF '\x1b[2J' values && ! LC_ALL=C grep -q '[^ -~]\|^\\u{9b}' text values
}
check "hostile text: show" stays_text show "$hostile.p12"
check "hostile text: a CA" stays_text show evil-ca.pem
check "hostile text: a CRL" stays_text show evil.crl
check "hostile text: match" stays_text match "$hostile.pem" "$hostile"
check "hostile text: constraints and warnings" stays_text verify evil.pem --ca evil-ca.pem --crl evil.crl --name a
check "hostile text: a missing issuer" stays_text verify evil.pem --ca "$hostile.pem" --fetch-issuers
check "hostile text: a CRL's address" stays_text verify evil-too.pem --ca root.pem --crl-fetch
check "hostile text: a responder's address" stays_text verify evil-too.pem --ca root.pem --ocsp-fetch
check "hostile text: a server's chain" stays_text connect "127.0.0.1:$port" --ca root.pem
check "hostile text: a server's name" stays_text connect "$hostile"
printf '%s\n' 'say 220 \x1b[2J\n\xc2\x9b' >steps
check "hostile text: a banner" stays_text connect "127.0.0.1:$port"

summarize command-show
