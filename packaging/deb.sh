#!/usr/bin/env bash
# Builds Debian packages of the library, its development files and the command, in OUT/deb.
. "$(dirname "$0")/common.sh"

LIBDIR=/usr/lib/$(dpkg-architecture --query DEB_HOST_MULTIARCH)
export PREFIX=/usr LIBDIR
output=$OUT/deb
rm -rf "$output" && mkdir -p "$output"

# The crates are compiled in, so their licences are the package's too.
crates=$(cd "$ROOT" && cargo tree --locked --edges normal,no-proc-macro --prefix none --format '{p}: {l}' |
	sed '1d; s/ (\*)$//' | sort -u)
cd "$WORK"
# dpkg-shlibdeps wants to be in a source package.
mkdir debian && touch debian/control

# stage PACKAGE PART
stage() {
	local page docs=$1/usr/share/doc/$1
	DESTDIR=$WORK/$1 "$ROOT/packaging/install.sh" install "$2"
	mkdir -p "$1/DEBIAN" "$docs"
	printf '%s\n\n%s\n\n%s\n' "libx509check is under the Apache License 2.0: /usr/share/common-licenses/Apache-2.0." \
		"It is built from these Rust crates:" "$crates" >"$docs/copyright"
	for page in "$1"/usr/share/man/*/*; do
		if [ -L "$page" ]; then
			ln -s "$(readlink "$page").gz" "$page.gz" && rm "$page"
		elif [ -f "$page" ]; then
			gzip -9n "$page"
		fi
	done
}

# Strips a binary, and prints the packages that it needs.
finish_binary() {
	strip --strip-unneeded --remove-section=.comment "$1"
	dpkg-shlibdeps -O "$1" | sed -n 's/^shlibs:Depends=//p' | grep .
}

# build PACKAGE SECTION DEPENDS SUMMARY
build() {
	(cd "$1" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
	cat >"$1/DEBIAN/control" <<-CONTROL
		Package: $1
		Source: libx509check
		Version: $VERSION
		Architecture: $(dpkg --print-architecture)
		Maintainer: ${MAINTAINER:-libx509check}
		Installed-Size: $(du -sk --apparent-size "$1/usr" | cut -f1)
		Depends: $3
		Section: $2
		Priority: optional
		Description: $4
		 libx509check decides in Rust whether a certificate is good for a name, behind
		 OpenSSL's C signatures. Programs link it in place of OpenSSL, or preload it.
	CONTROL
	dpkg-deb --root-owner-group --build "$1" "$output"
}

stage libx509check1 library
library=libx509check1$LIBDIR/libx509check.so.1.$VERSION
chmod 644 "$library"
echo "libx509check 1 libx509check1 (>= $VERSION)" >libx509check1/DEBIAN/shlibs
echo 'activate-noawait ldconfig' >libx509check1/DEBIAN/triggers
depends=$(finish_binary "$library")
build libx509check1 libs "$depends" "certificate name checks and verification"

stage libx509check-dev development
build libx509check-dev libdevel "libx509check1 (= $VERSION), libc6-dev" "development files for libx509check"

stage x509check command
# Debian's zsh looks here for the completions of packages.
mv x509check/usr/share/zsh/{site-functions,vendor-completions}
depends=$(finish_binary x509check/usr/bin/x509check)
build x509check utils "libx509check1 (= $VERSION), $depends" "explain certificate checks and harden programs"
