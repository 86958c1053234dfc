#!/usr/bin/env bash
# x509check relink and x509check run --standalone, on programs that are linked in different ways.
. "$(dirname "$0")/../support/common.sh"
. "$(dirname "$0")/support.sh"

source=$ROOT/ctests/command/probe.c
cn_only=("$FIXTURES/cn-only.pem" www.example.com)
cd "$WORK"
export XDG_CACHE_HOME=$WORK/cache
mkdir lib copies

# library NAME SOURCE OPTIONS...
library() {
	from_text "lib/lib$1.so" "$2" -shared -fPIC "-Wl,-soname,lib$1.so" "${@:3}"
}
# shellcheck disable=SC2016 # the loader expands it
near=(-Llib '-Wl,-rpath,$ORIGIN/lib,--no-as-needed')
caller='int probe(int, char **); int main(int count, char **words) { return probe(count, words); }'
# A function of OpenSSL's that this library will never have.
lacked=X509V3_EXT_get_nid

compile "$source" -o pie -Wl,--no-as-needed "${HOST[@]}"
compile "$source" -o fixed -no-pie -s -Wl,-z,now "${HOST[@]}"
from_text roomy "$(cat "$source"; echo; echo 'char room[1 << 30];')" "${HOST[@]}"
compile "$source" -o both -Wl,--no-as-needed "${OURS[@]}" "${HOST[@]}"
library probe "$(cat "$source")" -Dmain=probe "${HOST[@]}"
library plain 'int plain(void) { return 0; }'
compile "$source" -o neighbourly "${near[@]}" -lplain "${HOST[@]}"
from_text indirect "$caller" "${near[@]}" -lprobe
from_text lacking "int $lacked(void), X509_free(void); int main(void) { return $lacked() + X509_free(); }" "${HOST[@]}"
sums=$(cksum pie fixed indirect lib/*)

is_standalone() {
	X509CHECK_LOG=stderr prints '"mode":"standalone"' "$@" "${cn_only[@]}"
}
relinks() {
	x509check relink "$1" -o "copies/$1" && is_standalone "copies/$1" && ! ldd "copies/$1" 2>&1 | grep -E 'libssl|libcrypto|version' &&
		! readelf --all "copies/$1" 2>&1 >/dev/null | grep .
}
for program in pie fixed roomy both neighbourly; do
	check "relink $program" relinks $program
done
check "zeroed data takes no room on disk" test "$(du -k copies/roomy | cut -f1)" -lt 1000
check "doctor reads a copy" json 0 'any(.findings[]; .finding == "standalone")' doctor copies/pie
check "a copy stays standalone beside OpenSSL" is_standalone env LD_PRELOAD='libssl.so.3 libcrypto.so.3' copies/pie
check "relink a library" json 0 '.written and .missing == [] and .imports == 2' relink lib/libprobe.so -o copies/libprobe.so
check "which serves a program that is unchanged" is_standalone env LD_LIBRARY_PATH=copies ./indirect
install -m 4750 pie setuid
check "a copy is not setuid" says 0 'not setuid' x509check relink setuid -o copies/setuid
check "and has the other permissions" test "$(stat -c %a copies/setuid)" = 750

check "missing imports are listed" says 1 "^  $lacked\$" x509check relink lacking -o absent
check "in JSON too" json 1 ".missing == [\"$lacked\"] and .written == false" relink lacking -o absent
ln -s pie link
ln pie hard-link
for output in pie link hard-link; do
	check "the original is not overwritten through $output" says 2 'never changed' x509check relink pie -o $output
done
check "nor is one of its libraries" says 2 'never changed' x509check relink neighbourly -o lib/libplain.so
check "a folder is no copy" says 2 'not a regular file' x509check relink pie -o copies
check "an unwritable copy" says 2 'cannot write the copy' x509check relink pie -o absent/pie
check "a program whose library has the TLS" says 2 'its library .*libprobe.so is' x509check relink indirect -o absent
check "a copy needs no copy" says 2 'relinked already' x509check relink copies/pie -o absent
printf '#!/bin/sh\n' >script
check "a script" says 2 'this is a script' x509check relink script -o absent
head -c 2000 pie >truncated
check "a cut file" says 2 damaged x509check relink truncated -o absent
from_text lib/libcrypto.so.1.1 'int X509_free(void) { return 0; }' -shared -fPIC -Wl,-soname,libcrypto.so.1.1
from_text on-1.1 'int X509_free(void); int main(void) { return X509_free(); }' "${near[@]}" lib/libcrypto.so.1.1
rm lib/libcrypto.so.1.1
check "another OpenSSL" says 2 'only OpenSSL 3' x509check relink on-1.1 -o absent
check "none of those wrote anything" test -z "$(find . -name absent -o -name '.x509check*')"

# Each of the bytes that say where things are, set to its highest value in turn.
survives_damage() {
	local offset status
	for offset in $(seq 32 7 400) $(readelf -SW fixed | awk '/\.gnu\.version_r|\.dynamic/ { sub(/.*\] /, ""); print "0x" $4 }' |
		while read -r start; do seq $((start)) 3 $((start + 32)); done); do
		cp fixed damaged && printf '\xff' | dd of=damaged bs=1 seek="$offset" conv=notrunc status=none
		status=0 && timeout 20 x509check relink --library small/libx509check.so damaged -o copies/damaged || status=$?
		[ $status -le 2 ] || { echo "status $status for offset $offset" && return 1; }
	done
}
mkdir small
from_text small/libx509check.so "$(printf 'void %s(void) {}\n' x509check_version X509_check_host PEM_read_X509)" -shared -fPIC \
	-Wl,--version-script=<(echo 'X509CHECK_1 { *; };')
check "a damaged file is no crash" survives_damage

standalone=(x509check run --standalone)
for program in pie both indirect; do
	check "run --standalone $program" is_standalone "${standalone[@]}" ./$program
done
check "the settings apply" prints '^refused$' "${standalone[@]}" --policy rfc9525 ./indirect "${cn_only[@]}"
printf '[%s]\nX509CHECK_POLICY=rfc9525\n' "$(realpath pie)" >conf
check "so does a section that names the original" prints '^refused$' "${standalone[@]}" --config conf ./pie "${cn_only[@]}"
check "the originals are unchanged" test "$sums" = "$(cksum pie fixed indirect lib/*)"
check "the cache is private" test -z "$(find cache -perm /077)"
before=$(find cache -type f -printf '%i %p\n')
check "a second run" is_standalone "${standalone[@]}" ./indirect
check "uses the same copies" test "$before" = "$(find cache -type f -printf '%i %p\n')"

touch -r lib/libprobe.so stamp
library probe "$(sed s/accepted/upgraded/ "$source")" -Dmain=probe "${HOST[@]}"
touch -r stamp lib/libprobe.so
check "an upgrade is followed, even with the same size and time" prints '^upgraded$' "${standalone[@]}" ./indirect "${cn_only[@]}"
library probe "$(cat "$source")" -Dmain=probe "${HOST[@]}"
find cache -type d -exec touch -d yesterday {} +
check "and so is another" prints '^accepted$' "${standalone[@]}" ./indirect "${cn_only[@]}"
check "which leaves no old copy" test "$(wc -l <<<"$before")" = "$(find cache -type f | wc -l)"
find cache -name indirect -exec chmod -x {} +
check "a copy that has lost its mode is replaced" is_standalone "${standalone[@]}" ./indirect
# Machines that share a home folder have different programs at one path, and so do these.
for host in one other; do
	mkdir $host
	from_text $host/program "$(sed s/accepted/$host/ "$source")" "${HOST[@]}"
	env --chdir=$host "${standalone[@]}" /proc/self/cwd/program "${cn_only[@]}" >/dev/null
done
check "two programs at one path cannot start each other's copy" test "$(find cache -name program | wc -l)" = 2
find cache -name libprobe.so -exec truncate -s 100 {} +
check "a damaged copy is replaced" is_standalone "${standalone[@]}" ./indirect
all_at_once() {
	rm -rf cache
	seq 4 | xargs -P4 -I{} "${standalone[@]}" ./indirect "${cn_only[@]}"
}
check "several first runs at once" all_at_once
from_text parent $'#include <stdlib.h>\nint main(int count, char **words) { return system(words[count - 1]) != 0; }' "${near[@]}" -lprobe
check "a child gets none of the copies" prints '=> .*/lib/libprobe.so' "${standalone[@]}" ./parent 'ldd indirect | grep -v cache'
mkdir -m 777 open
XDG_CACHE_HOME=$WORK/open check "a cache that others can write" says 2 'another user can change' "${standalone[@]}" ./pie
mkdir listed
# An access control list that lets user 65534 write: a version, then each entry's tag, rights and id.
if python3 -c 'import os, struct; os.setxattr("listed", "system.posix_acl_access",
	struct.pack("<I" + "HHi" * 5, 2, 1, 7, -1, 2, 7, 65534, 4, 5, -1, 16, 7, -1, 32, 5, -1))' 2>/dev/null; then
	XDG_CACHE_HOME=$WORK/listed check "or that a list lets them" says 2 'another user can change' "${standalone[@]}" ./pie
fi
find cache -name indirect -exec chmod o+w {} +
check "a copy that others can write" is_standalone "${standalone[@]}" ./indirect
check "is replaced" test -z "$(find cache -perm /077)"
for depth in 4 5; do
	find cache -mindepth $depth -maxdepth $depth -exec chmod o+w {} +
	check "an open folder at depth $depth of the cache" says 2 'another user can change' "${standalone[@]}" ./indirect
	chmod -R o-w cache
done

from_text stranded "$caller" -Llib -lprobe
check "LD_LIBRARY_PATH with a semicolon" is_standalone env LD_LIBRARY_PATH='absent;lib' "${standalone[@]}" ./stranded
check "and with an empty part" is_standalone env --chdir=lib LD_LIBRARY_PATH=absent: "${standalone[@]}" ../stranded
# shellcheck disable=SC2016 # the loader expands it
from_text portable "$caller" -Llib -lprobe '-Wl,-rpath,$ORIGIN/tree/$LIB'
wanted=$(LD_DEBUG=libs ./portable 2>&1 | sed -n 's/.*trying file=\(.*\/tree\/.*\)/\1/p' | tail -n 1) || true
install -D lib/libprobe.so "$wanted"
check "a search path with \$LIB" is_standalone "${standalone[@]}" ./portable

# beside NAME FUNCTION...: makes a program whose TLS and keys are in one library, and these calls in another.
library keys 'int SSL_CTX_use_PrivateKey(void); int keys(void) { return SSL_CTX_use_PrivateKey(); }' "${HOST[@]}"
beside() {
	library "$1" "$(printf 'int %s(void);\n' "${@:2}") int other(void) { return 0 $(printf '+ %s()' "${@:2}"); }" "${HOST[@]}"
	from_text "$1" "$caller" "${near[@]}" -lprobe -lkeys "-l$1"
}
beside hashing WHIRLPOOL
check "general cryptography keeps OpenSSL" is_standalone "${standalone[@]}" ./hashing
check "and is not copied" test -z "$(find cache -name libhashing.so)"
beside freeing EVP_PKEY_free
check "a library that could be given a key" is_standalone "${standalone[@]}" ./freeing
check "leaves OpenSSL too" test -n "$(find cache -name libfreeing.so)"
beside deriving EVP_PKEY_derive
check "or is refused if it cannot" says 2 'libderiving.so could exchange keys with libkeys.so.*EVP_PKEY_derive' "${standalone[@]}" ./deriving
check "unless it is vouched for" is_standalone "${standalone[@]}" --keep libderiving ./deriving
for function in ENGINE_load_public_key OSSL_STORE_INFO_get1_PKEY EVP_PKCS82PKEY OSSL_STORE_INFO_get1_CERT; do
	beside loading $function
	check "or if it only calls $function" says 2 "libloading.so (could exchange keys|uses TLS)" "${standalone[@]}" ./loading
done
beside certifying $lacked
check "so is one that uses certificates" says 2 "libcertifying.so uses TLS or certificates.*$lacked" "${standalone[@]}" ./certifying
library loose 'int X509_free(void); int loose(void) { return X509_free(); }'
from_text unversioned "$caller" "${near[@]}" -lhashing -lprobe -lloose -Wl,--allow-shlib-undefined
check "and a call that could bind to either side" says 2 'libloose.so calls OpenSSL with no symbol versions' "${standalone[@]}" ./unversioned
check "even in a library that is vouched for" says 2 'libloose.so calls OpenSSL with no symbol versions' \
	"${standalone[@]}" --keep libloose ./unversioned
library twofold 'int twofold(void) { return 0; }' -Wl,--no-as-needed "${OURS[@]}" "${HOST[@]}"
from_text hosting "$caller" "${near[@]}" -lprobe -ltwofold
check "a kept library does not hand the process to OpenSSL" is_standalone "${standalone[@]}" --keep libtwofold ./hosting
mkdir a:b && cp -r neighbourly lib a:b
check "a folder that a search path cannot name" says 2 'a colon' "${standalone[@]}" a:b/neighbourly
install -m 644 pie inert
check "a program that may not be started" says 2 'Permission denied' "${standalone[@]}" ./inert
compile "$source" -o mixed "${near[@]}" -lkeys "${HOST[@]}"
check "relink names a library that stays behind" says 0 'note: libkeys.so stays on OpenSSL' x509check relink mixed -o copies/mixed
check "a program that lacks an import" says 2 "lacks: $lacked" "${standalone[@]}" ./lacking
check "a program with no TLS" says 2 'use x509check relink' "${standalone[@]}" true
check "a setuid program" says 2 'is setuid' "${standalone[@]}" ./setuid
summarize command-relink
