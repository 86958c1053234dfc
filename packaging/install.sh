#!/usr/bin/env bash
# Installs or removes the files under DESTDIR and PREFIX. One list serves both.
#
# usage: install.sh install|uninstall [library|development|command]...
. "$(dirname "$0")/common.sh"

action=${1:-}
parts=("${@:2}")
[ ${#parts[@]} -gt 0 ] || parts=(library development command)
PREFIX=${PREFIX-/usr/local}
LIBDIR=${LIBDIR:-$PREFIX/lib}
DESTDIR=${DESTDIR:-}
for folder in "$PREFIX/" "$LIBDIR"; do
	[[ $folder = /* ]] || fail "PREFIX and LIBDIR must be absolute paths, and $folder is not"
done

here=$ROOT/packaging
include=$PREFIX/include
share=$PREFIX/share
soname=libx509check.so.1

# Each part calls `file SOURCE PATH [MODE]`, `template SOURCE PATH` and `link TARGET PATH`.
part_library() {
	file "$OUT/libx509check.so" "$LIBDIR/$soname.$VERSION" 755
	link "$soname.$VERSION" "$LIBDIR/$soname"
}

part_development() {
	local header name
	link "$soname" "$LIBDIR/libx509check.so"
	file "$ROOT/include/x509check.h" "$include/x509check.h"
	for header in "$ROOT"/include/x509check/openssl/*.h; do
		file "$header" "$include/${header#"$ROOT/include/"}"
	done
	for name in x509check.pc x509check-hosted.pc; do
		template "$here/$name.in" "$LIBDIR/pkgconfig/$name"
	done
	for name in x509check-config.cmake x509check-config-version.cmake; do
		template "$here/$name.in" "$LIBDIR/cmake/x509check/$name"
	done
	template "$here/man/x509check_match.3" "$share/man/man3/x509check_match.3"
	grep -o 'x509check_[a-z_]*(' "$ROOT/include/x509check.h" | tr -d '(' | sort -u | while read -r name; do
		[ "$name" = x509check_match ] || link x509check_match.3 "$share/man/man3/$name.3"
	done
}

part_command() {
	local page
	file "$OUT/x509check" "$PREFIX/bin/x509check" 755
	for page in x509check{,-match,-verify,-connect,-show,-run,-doctor,-relink}.1; do
		file "$WORK/$page" "$share/man/man1/$page"
	done
	template "$here/man/libx509check.7" "$share/man/man7/libx509check.7"
	file "$WORK/x509check.bash" "$share/bash-completion/completions/x509check"
	file "$WORK/_x509check" "$share/zsh/site-functions/_x509check"
	file "$WORK/x509check.fish" "$share/fish/vendor_completions.d/x509check.fish"
}

# A path as pkg-config reads it.
escaped() {
	# shellcheck disable=SC2001 # a replacement with & needs bash 5.2
	sed 's/[ #"'\''\\]/\\&/g' <<<"$1"
}

case $action in
install)
	[[ -e $OUT/libx509check.so && -e $OUT/x509check ]] || fail "nothing is built in $OUT; run make first"
	"$OUT/x509check" generate "$WORK"
	file() { install -D -T -m "${3:-644}" "$1" "$DESTDIR$2"; }
	link() { mkdir -p "$(dirname "$DESTDIR$2")" && ln -sfT "$1" "$DESTDIR$2"; }
	template() {
		local text libdir
		text=$(<"$1")
		libdir=$(escaped "$LIBDIR")
		[[ $LIBDIR != "$PREFIX"/* ]] || libdir=\$\{prefix\}$(escaped "${LIBDIR#"$PREFIX"}")
		text=${text//@VERSION@/"$VERSION"}
		text=${text//@PREFIX@/"$(escaped "$PREFIX")"}
		text=${text//@LIBDIR@/"$libdir"}
		text=${text//@LIB_TO_INCLUDE@/"$(realpath -ms --relative-to="$LIBDIR" "$include")"}
		printf '%s\n' "$text" >"$WORK/filled"
		file "$WORK/filled" "$2"
	}
	;;
uninstall)
	file() { rm -f "$DESTDIR$2"; }
	link() { file "$@"; }
	template() { file "$@"; }
	;;
*) fail "usage: $0 install|uninstall [library|development|command]..." ;;
esac

for part in "${parts[@]}"; do
	"part_$part"
done
if [ "$action" = uninstall ]; then
	for folder in "$include/x509check/openssl" "$include/x509check" "$LIBDIR/cmake/x509check"; do
		[ ! -d "$DESTDIR$folder" ] || rmdir --ignore-fail-on-non-empty "$DESTDIR$folder"
	done
fi
