#!/usr/bin/env bash
# Uses the project as its users get it, in temporary folders outside the checkout.
#
# usage: test.sh [prefix|staged|headers|deb|clone]...
. "$(dirname "$0")/../ctests/support/common.sh"

unset MAKEFLAGS PREFIX LIBDIR DESTDIR
cd "$WORK"
cp "$ROOT"/examples/{check_name.c,sample.pem} "$FIXTURES/cn-only.pem" .
warnings=(-Wall -Wextra -Werror)

project() {
	make --no-print-directory -C "$ROOT" PROFILE="$(basename "$OUT")" "$@"
}

# Sets the array `flags`, from the caller's `packages` folder and `sysroot`.
# Without -r, read undoes pkg-config's escapes.
ask_pkg_config() {
	local text
	text=$(env PKG_CONFIG_PATH="$packages" ${sysroot:+PKG_CONFIG_SYSROOT_DIR="$sysroot"} pkg-config --cflags --libs "$@") || return
	# shellcheck disable=SC2162
	read -a flags <<<"$text"
}

# A header that we lack would be taken from OpenSSL without a word, so look at what was read.
# The list is in WORK, since jobs that run side by side share the current folder.
with_our_headers() {
	local list=$WORK/read.d
	ask_pkg_config x509check && "$@" "${warnings[@]}" -MD -MF "$list" "${flags[@]}" &&
		grep -q x509check/openssl/ "$list" && ! grep -o '[^ ]*/openssl/[^ ]*' "$list" | grep -v x509check/openssl/
}

# explains_mismatch PROGRAM: the example answers both ways, with no OpenSSL loaded.
explains_mismatch() {
	prints ': match' "$1" sample.pem www.example.com &&
		fails_with 'covers one label' "$1" sample.pem a.b.example.com && ! ldd "$1" | grep -E 'libssl|libcrypto'
}

builds_with_pkg_config() {
	with_our_headers "${CC:-cc}" check_name.c -o example "-Wl,-rpath,$1" && explains_mismatch ./example
}

builds_hosted() {
	ask_pkg_config x509check-hosted openssl &&
		"${CC:-cc}" "${warnings[@]}" -MD -MF read.d check_name.c -o hosted "-Wl,--no-as-needed,-rpath,$1" "${flags[@]}" &&
		! grep x509check/openssl read.d && prints libcrypto ldd hosted &&
		fails_with 'no match' env X509CHECK_POLICY=rfc9525 ./hosted cn-only.pem www.example.com
}

# builds_with_cmake PREFIX [VERSION]
builds_with_cmake() {
	rm -rf cmake && mkdir cmake && cat >cmake/CMakeLists.txt <<-CMAKE &&
		cmake_minimum_required(VERSION 3.16)
		project(example C)
		find_package(x509check ${2:-0.1} REQUIRED)
		add_executable(example ../check_name.c)
		target_link_libraries(example x509check::x509check)
	CMAKE
		cmake -S cmake -B cmake/build -DCMAKE_PREFIX_PATH="$1" && cmake --build cmake/build &&
		grep -rq --include='*.d' x509check/openssl/ cmake/build && explains_mismatch cmake/build/example
}

# run_preloads COMMAND LIBDIR: the command finds that library, and it hardens a program built on OpenSSL.
run_preloads() {
	local judge=(openssl x509 -in cn-only.pem -noout -checkhost www.example.com)
	[ "$(dirname "$("$1" run --quiet printenv LD_PRELOAD)")" = "$(realpath "$2")" ] &&
		prints 'does match' "$1" run "${judge[@]}" && prints 'does NOT match' "$1" run --policy rfc9525 "${judge[@]}"
}

# has_pages SHARE: one for each subcommand and each function of our own, and all free of roff errors.
has_pages() {
	local name page
	for name in $("$OUT/x509check" --help | sed -nE '/^Commands/,/^$/s/^  ([a-z]+) .*/\1/p' | grep -vx help); do
		ls "$1/man/man1/x509check-$name.1" || return
	done
	for name in $(nm -D --defined-only "$LIBRARY" | grep -Eo ' x509check_[a-z_]+@' | tr -d ' @'); do
		grep "$name(" "$1/man/man3/$name.3" || return
	done
	grep -o 'c"X509CHECK_[A-Z_]*' "$ROOT/src/identity/settings.rs" | cut -c3- | while read -r name; do
		grep -x ".B $name" "$1/man/man7/libx509check.7" || exit
	done || return
	for page in "$1"/man/man[137]/*; do
		! groff -man -ww -z -Tutf8 "$page" 2>&1 | grep . || return
	done
}

# completes SHARE WORD...: prints what bash offers for the last word.
completes() {
	# shellcheck disable=SC2016 # for the inner shell
	bash -c '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _x509check "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[*]}"' \
		"$1/bash-completion/completions/x509check" x509check "${@:2}"
}

files_in() {
	find "$1" ! -type d -printf '%P\n'
}

proof_prefix() {
	local prefix=$WORK/prefix
	local packages=$prefix/lib/pkgconfig
	mkdir -p "$prefix/lib" && touch "$prefix/lib/other"
	check "make install" project install PREFIX="$prefix"
	check "no header shadows OpenSSL's" test "$(echo "$prefix"/include/*)" = "$prefix/include/x509check $prefix/include/x509check.h"
	check "the example builds with pkg-config" builds_with_pkg_config "$prefix/lib"
	check "the example builds ahead of OpenSSL" builds_hosted "$prefix/lib"
	check "the example builds with CMake" builds_with_cmake "$prefix"
	check "CMake refuses a later version" fails_with 'compatible with requested version' builds_with_cmake "$prefix" 99
	check "the installed run finds its library" run_preloads "$prefix/bin/x509check" "$prefix/lib"
	ln -s "$prefix/bin/x509check" linked
	check "also through a symbolic link" run_preloads ./linked "$prefix/lib"
	check "the manual pages are whole" has_pages "$prefix/share"
	check "bash completes a subcommand" prints '^verify$' completes "$prefix/share" ver
	check "bash completes a policy" prints '^webpki$' completes "$prefix/share" run --policy w
	check "zsh and fish know the flags" test "$(grep -rl require-name "$prefix"/share/{zsh,fish} | wc -l)" = 2
	check "make uninstall" project uninstall PREFIX="$prefix"
	check "it leaves only what was there" test "$(files_in "$prefix")$(find "$prefix" -name '*x509check*')" = lib/other
	check "a relative PREFIX is refused" fails_with absolute project install PREFIX=relative DESTDIR="$WORK/"
}

proof_staged() {
	local prefix="$WORK/with space" stage="$WORK/stage area"
	local where=(PREFIX="$prefix" LIBDIR="$prefix/lib64")
	local packages=$prefix/lib64/pkgconfig
	check "make install with DESTDIR, LIBDIR and spaces" project install "${where[@]}" DESTDIR="$stage"
	check "it writes only under DESTDIR" test ! -e "$prefix"
	check "no file names DESTDIR" test -z "$(grep -rlF 'stage' "$stage$prefix"/lib64/{pkgconfig,cmake})"
	cp -a "$stage$prefix" "$prefix"
	check "moved into place, it builds the example" builds_with_pkg_config "$prefix/lib64"
	check "make uninstall with DESTDIR" project uninstall "${where[@]}" DESTDIR="$stage"
	check "it empties the stage" test -z "$(files_in "$stage")"
}

passes_with_our_headers() {
	local options=(-Ictests -D_GNU_SOURCE -pthread "-Wl,-rpath,$prefix/lib" "ctests/$1.c" -o "$WORK/test")
	check "$1.c builds as C99" with_our_headers "${CC:-cc}" -std=c99 "${options[@]}"
	check "$1.c passes with our headers" env TEST_MODE=standalone timeout 600 "$WORK/test"
	check "$1.c builds as C++" with_our_headers "${CXX:-c++}" -x c++ "${options[@]}"
}

proof_headers() {
	local prefix=$WORK/for-tests names
	local packages=$prefix/lib/pkgconfig
	check "make install, for the C tests" project install PREFIX="$prefix"
	cp -r "$ROOT/ctests" .
	mapfile -t names < <(c_tests)
	side_by_side passes_with_our_headers "${names[@]}"
}

proof_deb() {
	local root=$WORK/unpacked package
	local libdir=$root/usr/lib/$HOSTTYPE-linux-gnu
	local packages=$libdir/pkgconfig sysroot=$root
	check "make deb" project deb
	for package in libx509check1 libx509check-dev x509check; do
		check "$package unpacks" dpkg-deb --extract "$OUT/deb/$package"_*.deb "$root"
	done
	check "the library needs libc" prints '^libc6 ' dpkg-deb --field "$OUT"/deb/libx509check1_*.deb Depends
	check "no link in the packages dangles" test -z "$(find "$root" -xtype l)"
	check "the packaged command explains a mismatch" fails_with 'covers one label' \
		"$root/usr/bin/x509check" match sample.pem a.b.example.com
	check "the packaged run finds its library" run_preloads "$root/usr/bin/x509check" "$libdir"
	check "the packages build the example with pkg-config" builds_with_pkg_config "$libdir"
	check "the packages build the example with CMake" builds_with_cmake "$root/usr"
}

# The clone gets the compiled crates of others, which cargo checks against its own Cargo.lock,
# and nothing that was built from this project.
proof_clone() {
	local profile built
	profile=$(basename "$OUT")
	built=$WORK/clone/target/$profile
	check "git clone" git clone --quiet "file://$ROOT" clone
	mkdir -p "$built"
	tar -C "$OUT" --format=posix --exclude='*x509check*' -c .fingerprint build deps | tar -C "$built" -x
	check "make run in the clone" prints 'www.example.com: match' \
		env -u CARGO_TARGET_DIR -u OUT make -C clone run PROFILE="$profile"
	cp "$WORK/check.log" build.log
	check "it compiled the clone's own sources" grep "Compiling x509check .*/clone)" build.log
	check "the clone's example explains a mismatch" explains_mismatch "$built/check_name"
	check "the clone's run finds its library" run_preloads "$built/x509check" "$built"
	check "the build changed no file of the clone" test -z "$(git -C clone status --porcelain)"
}

proofs=("$@")
[ $# -gt 0 ] || proofs=(prefix staged headers deb clone)
for proof in "${proofs[@]}"; do
	"proof_$proof"
done
summarize install
