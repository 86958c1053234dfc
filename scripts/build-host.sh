#!/usr/bin/env bash
# Builds an upstream OpenSSL as shared libraries, to test the preload on it, and
# prints the folder it is in. Builds are cached outside the checkout and never
# installed system-wide.
#
# usage: build-host.sh 3.5|4.1 [--if-built]
set -euo pipefail

case "${1:-}" in
# 3.5 is also a peer in the benchmarks, so it is optimised as a distribution would.
3.5) crate=300.5.5 optimise=-O2 ;;
4.1) crate=400.1.0 optimise=-O1 ;;
*) echo "usage: $0 3.5|4.1 [--if-built]" >&2 && exit 2 ;;
esac
cache="${X509CHECK_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/x509check}"
prefix="$cache/openssl-$crate"

# The crate leaves out util/mkdef.pl, which writes the linker's version scripts.
# They follow from the export lists: name, ordinal, version, EXIST:platform:kind.
version_script() {
	awk '$4 ~ /^EXIST:(|UNIX|![A-Z_]*):/ { names[$3] = names[$3] "    " $1 ";\n" }
	END {
		for (version in names) {
			node = version
			gsub("_", ".", node)
			printf "OPENSSL_%s {\n  global:\n%s  local: *;\n};\n", node, names[version]
		}
	}' "$1"
}

build() {
	cd "$work"
	mkdir src && touch src/lib.rs
	printf '[package]\nname = "host"\nedition = "2021"\n[dependencies]\nopenssl-src = "=%s"\n' \
		"$crate" >Cargo.toml
	cargo vendor --quiet vendor >/dev/null
	cd vendor/openssl-src/openssl
	for library in libcrypto libssl; do
		version_script "util/$library.num" >"util/$library.num.ld"
	done
	cat >util/mkdef.pl <<-'PERL'
		my ($list) = grep { /\.num$/ } @ARGV;
		exec "cat", "$list.ld";
	PERL
	perl Configure --prefix="$prefix" --libdir=lib "-Wl,-rpath,$prefix/lib" "$optimise" \
		shared no-tests no-docs no-module no-legacy no-engine no-cmp no-cms no-ts
	# `make install` would compile everything again, for the static libraries.
	make -j"$(nproc)" build_generated
	make -j"$(nproc)" apps/openssl
	mkdir -p "$prefix"/{bin,lib,include/openssl}
	cp apps/openssl "$prefix/bin"
	cp -P lib{crypto,ssl}.so* "$prefix/lib"
	cp include/openssl/*.h "$prefix/include/openssl"
}

if [ ! -e "$prefix/complete" ]; then
	[ "${2:-}" != --if-built ] || exit 1
	mkdir -p "$cache"
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	echo "building OpenSSL $1 (log: $prefix.log)" >&2
	(build) >"$prefix.log" 2>&1
	touch "$prefix/complete"
fi
echo "$prefix"
