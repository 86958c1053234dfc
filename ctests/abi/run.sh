#!/usr/bin/env bash
# The library's exports against abi/exports.txt, and our headers against OpenSSL's.
# With --update it adds new exports to the list; it never removes one.
. "$(dirname "$0")/../support/common.sh"

cd "$WORK"
export LC_ALL=C
list=$ROOT/abi/exports.txt
headers=$ROOT/include/x509check
nm -D --defined-only "$LIBRARY" | awk '$2 != "A" { print $3 }' | sort >exports
[ "${1:-}" != --update ] || sort -u -o "$list" "$list" exports

is_empty() { ! grep . "$1"; }
grep -v @ exports >unversioned || true
check "every export has a version" is_empty unversioned
comm -23 "$list" exports >lost
check "no export has disappeared" is_empty lost
comm -13 "$list" exports >unlisted
check "every export is listed (ctests/abi/run.sh --update)" is_empty unlisted
# Each further one adds to the start of every preloaded process.
readelf -d "$LIBRARY" | awk '/NEEDED/ && !/\[(libc\.|libgcc_s\.|ld-linux)/' >needed
check "it needs no library but libc and the unwinder" is_empty needed

for header in "$headers"/openssl/*.h; do
	[[ $header = */generated_* ]] || echo "#include <openssl/${header##*/}>"
done >all.h

# A function that is declared twice must have the same type both times.
grep -Ehv '^(#|extern "C"|\}  //)' "$headers"/openssl/generated_*.h >prototypes.c
check "prototypes are OpenSSL's" compile -include all.h -fsyntax-only prototypes.c

# The same program, built on each set of headers, must print the same.
same_output() {
	compile -include all.h "$1" -o theirs && compile -I"$headers" -include all.h "$1" -o ours &&
		./theirs >theirs.txt && ./ours >ours.txt && [ -s ours.txt ] && diff theirs.txt ours.txt
}
{
	echo 'int main(void) {'
	# The version constants name the release, and ours is 3.0.0.
	grep -hE '^#define [A-Za-z0-9_]+ \(?-?[0-9A-Z~]' "$headers"/openssl/*.h | awk '$2 !~ /_[a-z]/ || $2 ~ /^NID_/ { print $2 }' |
		grep -Ev '^(X509CHECK_|OPENSSL_VERSION_(NUMBER|MAJOR|MINOR)$)' | sed 's/.*/printf("& %lld\\n", (long long)(&));/'
	echo '}'
} >constants.c
check "$(grep -c printf constants.c) constants are OpenSSL's" same_output constants.c
check "public structs are laid out as OpenSSL's" same_output "$ROOT/ctests/abi/layouts.c"

# A function that returns a struct takes the place for it as a hidden first argument.
sed -n '/^OSSL_PARAM_construct_/d; s/@@X509CHECK_1$//p' exports >functions
compile "$ROOT/ctests/abi/nulls.c" -o nulls
check "every export survives NULL and zero arguments" ./nulls <functions
summarize abi
