#!/usr/bin/env bash
# What x509check verify says where a bare verdict would mislead: warnings, and the facts of an error.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

in_work
site=subjectAltName=DNS:www.example.com
mint lax lax /CN=Lax $'basicConstraints=CA:TRUE\nkeyUsage=keyCertSign'
mint under-lax lax /CN=a "$site"
mint sha1 root /CN=a "$site" -sha1
openssl genpkey -quiet -algorithm RSA -pkeyopt rsa_keygen_bits:1024 -out small.key
mint small root /CN=a "$site"
mint soon root /CN=a "$site" -days 13
mint constrained constrained /CN=Constrained "$CA"$'\nnameConstraints=critical,permitted;DNS:.example.com'
mint outside constrained /CN=a subjectAltName=DNS:example.com
mint critical root /CN=a 1.2.3.4=critical,DER:05:00
cp server-rsa.key old.key
mint old old /CN=Old "$CA"
mint md5 old /CN=a "$site" -md5
mint twice root /CN=a $'keyUsage=digitalSignature\n2.5.29.99=DER:03:02:07:80' -outform DER
LC_ALL=C sed -i 's/\x55\x1d\x63/\x55\x1d\x0f/' twice.pem
openssl x509 -in root.pem -addreject serverAuth -out rejected.pem
openssl x509 -in root.pem -addtrust emailProtection -out mail-only.pem
mkdir folder && cp stranger.pem folder && openssl rehash folder && cp root.pem folder
# An unsigned certificate with an ML-DSA-44 key, which this OpenSSL may be unable to make.
printf '%s\n' asn1=SEQ:all '[all]' 1=SEQ:tbs 2=SEQ:id 3=BITSTR:a '[id]' 1=OID:2.16.840.1.101.3.4.3.17 '[name]' \
	'[tbs]' 1=INT:1 2=SEQ:id 3=SEQ:name 4=SEQ:dates 5=SEQ:name 6=SEQ:key '[dates]' {1,2}=UTC:200101000000Z \
	'[key]' 1=SEQ:id "2=BITSTR:$(printf %01312d 0)" | openssl asn1parse -genconf /dev/stdin -noout -out ml-dsa.der
cat intermediate.pem server.pem >reversed.pem
{ cat server.pem && openssl x509 -in intermediate.pem -outform DER; } >mixed.pem
mint buried root /CN=a subjectAltName=DNS:https://www.example.com:443
cat server.pem orphan.pem intermediate.pem >detour.pem
# Files in which OpenSSL takes a stranger's certificate for the leaf.
mint namesake namesake '/O=Example/CN=Example Intermediate' "$site"
cat namesake.pem server.pem intermediate.pem >decoy.pem
# One comment line, in whose pieces of 254 bytes OpenSSL finds a block.
{ printf '#%253s' '' && while read -r line; do printf '%s\0%0*d' "$line" $((253 - ${#line})) 0; done <namesake.pem; } >comment.pem
{ echo && cat server.pem intermediate.pem; } >>comment.pem
# block FILE [LABEL]: the file's bytes as PEM. hidden: a block whose markers are in the second piece of a comment.
block() { echo "-----BEGIN ${2:-CERTIFICATE}-----" && base64 -w 64 "$1" && echo "-----END ${2:-CERTIFICATE}-----"; }
hidden() { block "$1" | sed -E "s/^-----(BEGIN|END)/#$(printf %253s '')&/; \$i -"; }
openssl x509 -in namesake.pem -outform DER -out namesake.der
mint huge huge /CN=Huge "1.2.3.4=DER:$(printf %08400000d 0)" -outform DER
mint vast vast /CN=Vast "1.2.3.4=DER:$(printf %09600000d 0)" -outform DER
for size in huge vast; do
	{ hidden $size.pem && cat server-chain.pem; } >behind-$size.pem
done
{ hidden <(cat namesake.der && echo tail) && cat server-chain.pem; } >behind-tail.pem
{ block server.der 'TRUSTED CERTIFICATE' && cat namesake.pem intermediate.pem; } >trusted-first.pem
{ sed G server.pem && cat namesake.pem intermediate.pem; } >spaced-first.pem
# The second value could be a private key, and holds a block.
{ cat server.der && printf '%s\n' asn1=SEQ:key '[key]' 1=INT:0 \
	"2=FORMAT:HEX,OCT:$({ echo && cat namesake.pem; } | od -An -v -tx1 | tr -d ' \n')" |
	openssl asn1parse -genconf /dev/stdin -noout -out /dev/stdout | cat; } >carrier.der
cat namesake.der <(openssl crl2pkcs7 -nocrl -certfile server-chain.pem -outform DER) >before-set.der
# The first is above the anchor, and is a CA of the chain only if it is trusted or signed the anchor.
cat root.pem intermediate.pem server.pem >from-root.pem
mint elder elder /CN=Elder "$CA"
cp root.key crossed.key && mint crossed elder '/O=Example/CN=Example Root' "$CA"
cat elder.pem crossed.pem intermediate.pem server.pem >from-elder.pem
mint root-namesake root-namesake '/O=Example/CN=Example Root' "$CA"$'\nsubjectKeyIdentifier=none\nauthorityKeyIdentifier=none'
cat root-namesake.pem intermediate.pem server.pem >from-namesake.pem
mint carrier carrier /CN=a "nsComment=$(tr -d '\n' <server.pem)"
{ openssl x509 -in carrier.pem -text && cat intermediate.pem; } >dump.pem
mint quoting quoting /CN=a "nsComment=$(tr -d '\n' <root.pem)"
openssl x509 -in quoting.pem -text >quoting-dump.pem

table x509check verify <<'CASES'
0|^warning: X509_STRICT.*certificate 1, with error 89|under-lax.pem --ca lax.pem
1|error 89|under-lax.pem --ca lax.pem --strict
0|^warning: .*level 2.*error 68.*SHA-?1|sha1.pem --ca root.pem
0|^warning: .*level 2.*error 66.*1024|small.pem --ca root.pem
1|^warning: .*error 66|small.pem --ca root.pem --name other.example.com
1|error 66: .*1024|small.pem --ca root.pem --security-level 2
2|not in 0..=5|small.pem --ca root.pem --security-level 6
0|^warning: certificate 0, CN=a, expires in 1[23] days|soon.pem --ca root.pem
0|^warning: .*backtracking.*error 20|detour.pem --ca root.pem
1|^warning: .*ML-DSA key|ml-dsa.der --ca root.pem
1|error 47: .*DNS:example.com.*DNS:\.example\.com|outside.pem --ca constrained.pem
1|error 34: .*1\.2\.3\.4|critical.pem --ca root.pem
1|error 26: .*clientAuth|server-chain.pem --ca root.pem --purpose client
1|error .*MD5|md5.pem --ca old.pem
1|error .*keyUsage|twice.pem --ca root.pem
1|error .*trust settings|server-chain.pem --ca rejected.pem --purpose server
1|error .*trust settings|server-chain.pem --ca mail-only.pem --purpose server
1|folder/root.pem|server-chain.pem --ca folder
1|trusted CAs came from: stranger.pem|server-chain.pem --ca stranger.pem
0|no purpose was checked, and it is only for clientAuth|client-chain.pem --ca root.pem
1|error 26|client-chain.pem --ca root.pem --purpose server
0|^warning: OpenSSL takes the first .*move number 2|reversed.pem --ca root.pem
1|error 50: .*OpenSSL takes O=Example, CN=Example Intermediate for the leaf|decoy.pem --ca root.pem --name www.example.com
0|^valid|decoy.pem --ca root.pem --index 2
1|error 50: .*for the leaf|comment.pem --ca root.pem
2|OpenSSL finds a certificate's block here that this command cannot read|behind-huge.pem --ca root.pem
2|OpenSSL finds a certificate's block here that this command cannot read|behind-vast.pem --ca root.pem
1|error 50: .*for the leaf|behind-tail.pem --ca root.pem
1|error 50: .*for the leaf|trusted-first.pem --ca root.pem
1|error 50: .*for the leaf|spaced-first.pem --ca root.pem
1|error 50: .*for the leaf|carrier.der --ca root.pem --intermediate intermediate.pem
1|error 50: .*for the leaf|before-set.der --ca root.pem
0|^valid|from-root.pem --ca intermediate.pem --partial-chain
1|error 50: .*for the leaf|from-namesake.pem --ca intermediate.pem --partial-chain
0|^valid|from-elder.pem --ca root.pem --ca elder.pem
1|error 50: .*for the leaf|from-elder.pem --ca root.pem
1|error 50: .*OpenSSL takes CN=a for the leaf|dump.pem --ca root.pem --name www.example.com
2|has PEM in a field|server-chain.pem --ca quoting-dump.pem
1|error 20|server-chain.pem --ca quoting.pem
1|^warning: mixed.pem has DER among its PEM|mixed.pem --ca root.pem
1|holds this name among other text|buried.pem --ca root.pem --name www.example.com
2|to check a server, use connect|localhost:443
2|to check a server, use connect|https://localhost/
CASES
for file in decoy.pem dump.pem comment.pem; do
	check "OpenSSL refuses $file too" fails_with 'error 18' openssl verify -trusted root.pem -untrusted $file $file
done
for file in behind-{huge,vast,tail}.pem spaced-first.pem carrier.der before-set.der; do
	check "OpenSSL takes the stranger in $file" fails_with 'error 18' openssl verify -trusted root.pem "$file"
done
check "a quoted CA does not become a real one" says 2 'has PEM in a field' x509check show --pem quoting-dump.pem
check "OpenSSL trusts no CA that is only quoted" fails_with 'error 20' \
	openssl verify -trusted quoting-dump.pem -untrusted intermediate.pem server.pem
check "a sound chain has no warning" json 0 '.warnings == []' verify server-chain.pem --ca root.pem
check "a chosen level has none" json 0 '.warnings == []' verify small.pem --ca root.pem --security-level 1
check "a CA that was given is not asked for" lacks 'from --intermediate' x509check verify twice.pem --ca root.pem

# The warning's error is the one that `openssl verify` gives with the same options.
foresees() {
	local code
	code=$(openssl verify -no-CApath -no-CAstore -CAfile "$2" -untrusted "$1" "${@:3}" "$1" 2>&1 |
		sed -nE '0,/^error /s/^error ([0-9]+) .*/\1/p') || true
	json 0 "[.warnings[].code] == [${code:?OpenSSL accepts it}]" verify "$1" --ca "$2"
}
check "OpenSSL agrees on X509_STRICT" foresees under-lax.pem lax.pem -x509_strict
check "on SHA-1" foresees sha1.pem root.pem -auth_level 2
check "on RSA 1024" foresees small.pem root.pem -auth_level 2
check "on backtracking" foresees detour.pem root.pem

cat intermediate.pem root.pem >plain.ca
{ head -c -1 intermediate.pem && cat root.pem; } >joined.ca
{ cat intermediate.pem && sed 's/^/  /' root.pem; } >indented.ca
iconv -t UTF-16 plain.ca >utf16.ca
tr '\n' ' ' <plain.ca >one-line.ca
tr '\n' '\r' <plain.ca >cr.ca
jq -Rs . plain.ca >json.ca
sed G plain.ca >spaced.ca
sed 's/$/\r/' plain.ca >crlf.ca
{ printf '\xef\xbb\xbf' && cat plain.ca; } >bom.ca
base64 plain.ca >"it's base64.ca"
for file in intermediate root; do openssl x509 -in $file.pem -outform DER; done >der.ca
openssl crl2pkcs7 -nocrl -certfile plain.ca -out pkcs7.ca
openssl pkcs12 -export -nokeys -in plain.ca -passout pass: -out pkcs12.ca
openssl_takes() {
	openssl verify -no-CApath -no-CAstore -CAfile "$1" server.pem
}
# There is a warning exactly if OpenSSL fails, and then its command makes a file that OpenSSL takes.
warns_and_repairs() {
	local command
	command=$(x509check verify server.pem --ca "$1" | tee /dev/stderr | sed -n 's/^warning: OpenSSL cannot.* with: //p') || return
	if openssl_takes "$1"; then
		[ -z "$command" ]
	else
		rm -f fixed.pem && sh -c "$command" && openssl_takes fixed.pem
	fi
}
for file in *.ca; do
	check "a warning only if OpenSSL cannot read $file" warns_and_repairs "$file"
done
check "the cause and the line" says 0 'stops at line [0-9]+, since an END line and the next BEGIN line are joined' \
	x509check match joined.ca --index 2 'Example Root'

summarize command-reports
