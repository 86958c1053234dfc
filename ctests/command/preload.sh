#!/usr/bin/env bash
# x509check doctor and x509check run, on programs that are linked in different ways.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

source=$ROOT/ctests/command/probe.c
cn_only=("$FIXTURES/cn-only.pem" www.example.com)
cd "$WORK"

compile "$source" -o shared "${HOST[@]}"
compile "$source" -o standalone "${OURS[@]}"
compile "$source" -o bundled -s -l:libcrypto.a
from_text static 'int main(void) { return 7; }' -static
from_text marker $'#include <stdio.h>\nint main(void) { return fopen("started", "w") == NULL; }'
install -m 4755 shared setuid
install -m 2755 shared setgid
from_text lacking $'#include <openssl/x509v3.h>\nint main(void) { return X509_check_ip(0, 0, 0, 0) + !X509V3_EXT_get_nid(0); }' "${HOST[@]}"

mkdir lib old
# shellcheck disable=SC2016 # the loader expands it
near='-Wl,-rpath,$ORIGIN'
compile "$source" -shared -fPIC -Dmain=probe -o lib/libprobe.so "${HOST[@]}"
caller='int probe(int, char **); int main(int count, char **words) { return probe(count, words); }'
from_text indirect "$caller" -Llib -lprobe "$near/lib"
from_text stranded "$caller" -Llib -lprobe

# Stand-ins with the soname and symbol versions of OpenSSL 1.1, and with GnuTLS's entry point.
from_text old/libcrypto.so.1.1 'int X509_verify_cert(void) { return 0; }' -shared -fPIC \
	-Wl,-soname,libcrypto.so.1.1 -Wl,--version-script=<(echo 'OPENSSL_1_1_0 { *; };')
from_text on-1.1 'int X509_verify_cert(void); int main(void) { return X509_verify_cert(); }' old/libcrypto.so.1.1 "$near/old"
from_text mixed 'int gnutls_init(void), X509_verify_cert(void); int main(void) { return gnutls_init() + X509_verify_cert(); }' \
	-l:libgnutls.so.30 "${HOST[@]}"

printf '#!%s\n' "$WORK/shared" >script
printf '#!/usr/bin/env gnutls-cli\n' >env-script
printf '#!/usr/bin/python3\n' >python-script
printf '#!/bin/sh\r\n' >crlf-script
printf '#!%s\n' "$WORK/loop" >loop
head -c 2000 shared >truncated
{ head -c 18 shared && printf '\xf3\0' && tail -c +21 shared; } >riscv
cp shared odd-needs
patchelf --add-needed $'lib\e[2J.so' odd-needs
chmod +x script python-script env-script crlf-script loop riscv
mkfifo pipe

while IFS='|' read -r status reached finding program; do
	check "doctor $program: $reached, $finding" json "$status" \
		".reached == \"$reached\" and any(.findings[]; .finding == \"$finding\")" doctor "$program"
done <<'CASES'
0|yes|hooked|./shared
0|yes|hooked|./indirect
0|yes|hooked|lib/libprobe.so
0|yes|script|./script
0|yes|standalone|./standalone
1|partly|no_name_check|redis-cli
0|yes|module|/usr/bin/python3
0|yes|module|./python-script
1|partly|other_tls|./mixed
1|no|bundled_openssl|./bundled
1|no|static|./static
1|no|privileged|./setuid
1|no|privileged|./setgid
1|no|unsupported_openssl|./on-1.1
1|no|other_tls|gnutls-cli
1|no|other_tls|./env-script
1|no|other_platform|./riscv
1|unknown|unreadable|./stranded
1|unknown|no_tls|./marker
1|unknown|dlopen|bash
CASES
check "doctor did not run anything" test ! -e started
check "doctor follows curl into libcurl" says 1 'libcurl.* checks certificates through libssl' x509check doctor curl
check "and names the flag that helps" says 1 'libcurl.* no name to check.*--require-name=known' x509check doctor curl
perl_module=$(find "$("$ROOT/scripts/unpack.sh" libnet-ssleay-perl)" -name SSLeay.so)
for program in perl "$perl_module"; do
	PERL5LIB=${perl_module%/auto/*} check "doctor does not trust the imports of $(basename "$program")" json 1 \
		'.reached == "partly" and any(.findings[]; .finding == "binding")' doctor "$program"
done
mkdir -p ruby/bin ruby/lib/ruby/3.1.0/any-linux
from_text ruby/bin/ruby3.1 'int ruby_run_node(void) { return 0; } int main(void) { return 0; }' -rdynamic
check "doctor on an interpreter with no TLS module" json 1 '.reached == "unknown"' doctor ruby/bin/ruby3.1
from_text ruby/lib/ruby/3.1.0/any-linux/openssl.so \
	'int rb_raise(void), X509_check_host(void); int Init_openssl(void) { return rb_raise() + X509_check_host(); }' -shared -fPIC "${HOST[@]}"
check "doctor finds a module under the interpreter's prefix" says 1 'openssl.so offers OpenSSL to Ruby' x509check doctor ruby/bin/ruby3.1
check "doctor follows LD_LIBRARY_PATH" says 0 'libprobe.so checks' env LD_LIBRARY_PATH=lib x509check doctor ./stranded
check "doctor lists what a standalone link would lack" json 0 \
	'.standalone == [{ file: "./lacking", imports: 2, missing: ["X509V3_EXT_get_nid"] }]' doctor ./lacking
check "doctor finds nothing lacking in what did link" json 0 '.standalone[0].missing == []' doctor ./shared
check "doctor escapes a binary's text" says 1 'needs lib\\x1b\[2J.so' x509check doctor ./odd-needs
check "doctor on no program" says 2 'no such program in PATH; put ./' x509check doctor shared
check "doctor on text" says 2 'not an ELF file' x509check doctor "$source"
check "doctor on a cut file" says 2 'damaged' x509check doctor ./truncated
while read -r shape limit; do
	python3 "$ROOT/ctests/command/bloated.py" "$shape" >bloated && chmod +x bloated
	check "doctor on a file of $shape" says 2 "over the limit on $limit" timeout 20 x509check doctor ./bloated
done <<CASES
long-symbols the length of its names
long-libraries the length of its names
shared-versions the length of its names
many-libraries needed libraries
many-folders the search
CASES
check "doctor on a pipe" says 2 'not a regular file' x509check doctor ./pipe
check "doctor on a script with CRLF" says 2 'interpreter /bin/sh\\x0d' x509check doctor ./crlf-script
check "doctor on a loop of scripts" says 2 'without end' x509check doctor ./loop

check "run changes nothing by default" prints '^accepted$' x509check run -- ./shared "${cn_only[@]}"
for program in shared indirect standalone; do
	check "run applies a policy to $program" prints '^refused$' x509check run --policy rfc9525 -- "./$program" "${cn_only[@]}"
done
check "doctor is right that a bundled copy escapes" prints '^accepted$' \
	x509check run --force --policy rfc9525 -- ./bundled "${cn_only[@]}"
check "audit lets it through" prints '^accepted$' x509check run --policy rfc9525 --audit -- ./shared "${cn_only[@]}"
check "and logs it" prints '"verdict":"audit"' x509check run --policy rfc9525 --audit --log stderr ./shared "${cn_only[@]}"
check "an inherited policy is not widened" prints '^refused$' \
	env X509CHECK_POLICY=rfc9525 x509check run --policy compat ./shared "${cn_only[@]}"
check "an inherited audit is pointed out" prints 'warning: X509CHECK_AUDIT' env X509CHECK_AUDIT=1 x509check run ./shared "${cn_only[@]}"
logs_from_elsewhere() {
	x509check run --log relative.log -- env --chdir=lib "$WORK/shared" "${cn_only[@]}" && cat relative.log
}
check "a relative log stays where it was named" prints '"verdict":"match"' logs_from_elsewhere
# exports VARIABLES FLAGS...: the program gets exactly these settings.
exports() {
	local found
	found=$(x509check run --quiet "${@:2}" -- env | sed -n 's/^X509CHECK_//p' | grep -v '^CACHE=\|^CONFIG=/dev/null' | sort | xargs)
	echo "$found" && [ "$found" = "$1" ]
}
check "--harden" exports 'POLICY=rfc9525 REQUIRE_NAME=known VERIFIER=rust' --harden
check "flags refine it" exports 'POLICY=webpki REQUIRE_NAME=1 VERIFIER=both' --harden --policy webpki --require-name --verifier both
X509CHECK_REQUIRE_NAME=1 check "it loosens nothing" exports 'POLICY=rfc9525 REQUIRE_NAME=1 VERIFIER=rust' --harden
check "the other flags" exports "CRLS=$WORK/lib DEFER_CAS=0 EXPLAIN=1 REQUIRE_NAME=known" --explain --crls lib --no-defer-cas --require-name=known
printf '[shared]\nX509CHECK_POLICY=rfc9525\n[env]\nX509CHECK_POLICY=webpki\n' >conf
check "a section of the settings file stays in force" prints '^refused$' x509check run --config conf ./shared "${cn_only[@]}"
check "in a child too" prints '^refused$' x509check run --config conf sh -c 'cd lib; exec "$@"' sh "$WORK/shared" "${cn_only[@]}"
check "a flag does not loosen it" exports "CONFIG=$WORK/conf POLICY=webpki" --config conf --policy rfc9525
printf '[printenv]\nX509CHECK_POLICY=webpki\nX509CHECK_AUDIT=1\n' >conf
printf '#!%s X509CHECK_POLICY\n' "$(command -v printenv)" >direct-script
printf '#!/usr/bin/env -S printenv X509CHECK_POLICY\n' >indirect-script
for script in direct-script indirect-script; do
	chmod +x $script
	check "nor the section of the interpreter of $script" says 1 '^webpki$' x509check run --config conf --harden ./$script
	check "whose audit is pointed out" says 1 'warning: X509CHECK_AUDIT' x509check run --config conf --harden ./$script
done
check "a program that gives no name is pointed out" prints 'warning: redis-cli gives OpenSSL no name' x509check run redis-cli --version
check "but not under --harden" test -z "$(x509check run --harden redis-cli --version 2>&1 | grep 'no name')"
check "an existing preload is kept" prints "^$(realpath "$LIBRARY"):$WORK/lib/libprobe.so\$" \
	env LD_PRELOAD="$WORK/lib/libprobe.so" x509check run printenv LD_PRELOAD
check "arguments and the exit status pass through" says 5 '^--json  x$' x509check run sh -c 'echo "$@"; exit 5' sh --json '' x
check "an uncertain preload is pointed out" prints 'warning: true starts with no TLS library' x509check run true
check "--quiet silences that" test -z "$(x509check run --quiet true 2>&1)"

for program in static setuid bundled on-1.1 env-script; do
	check "run refuses $program" says 2 'does not reach.*--force' x509check run "./$program"
done
check "--force starts it with a warning, even under --quiet" says 7 'warning: .*linked statically' x509check run --quiet --force ./static
mkdir alone 'a b' a:b
cp "$OUT/x509check" alone
for folder in 'a b' a:b; do
	cp "$LIBRARY" "$folder"
	check "a library in '$folder'" says 2 'LD_PRELOAD cannot hold' x509check run --library "$folder/libx509check.so.1" ./marker
done
# A copy that is installed on the system would rightly be found.
if ! /sbin/ldconfig -p | grep libx509check >/dev/null; then
	check "no library" says 2 'cannot find libx509check' alone/x509check run ./marker
fi
check "an absent library" says 2 'No such file' x509check run --library absent.so ./marker
check "another library" says 2 'not libx509check' x509check run --library lib/libprobe.so ./marker
check "an unwritable log" says 2 'cannot write the log' x509check run --log absent/log ./marker
check "an unknown setting" says 2 'X509CHECK_AUDIT=yes' env X509CHECK_AUDIT=yes x509check run ./marker
check "an absent folder of CRLs" says 2 'cannot read the folder of CRLs' x509check run --crls absent ./marker
check "a bad settings file" says 2 'probe.c, line 1: ' x509check run --config "$source" ./marker
check "an absent program" says 2 'No such file' x509check run ./absent
check "none of those started the program" test ! -e started

port=$(free_port)
openssl s_server -accept "127.0.0.1:$port" -quiet -www -cert "$FIXTURES/server.pem" -key "$FIXTURES/server.key" \
	-cert_chain "$FIXTURES/intermediate.pem" >/dev/null 2>&1 &
wait_for_port "$port"
client=(openssl s_client -connect "127.0.0.1:$port" -CAfile "$FIXTURES/root.pem" -verify_return_error -servername)
check "a client that sets no name takes a wrong one" prints 'Verification: OK' x509check run "${client[@]}" example.net </dev/null
check "--require-name stops it" fails_with 'hostname mismatch' x509check run --require-name "${client[@]}" example.net </dev/null
check "--require-name passes the right name" prints 'Verification: OK' x509check run --require-name "${client[@]}" localhost </dev/null

summarize command-preload
