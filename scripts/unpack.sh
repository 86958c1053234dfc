#!/usr/bin/env bash
# Unpacks Debian packages, with those dependencies that are not installed, into a cache, and
# prints the folder. Nothing is installed, so no service starts and the system's OpenSSL stays.
#
# With DEB_ARCH, such as arm64, the folder is a whole root of that architecture.
#
# usage: [DEB_ARCH=name] unpack.sh PACKAGE...
set -euo pipefail

[ $# -gt 0 ] || { echo "usage: $0 PACKAGE..." >&2 && exit 2; }
cache="${X509CHECK_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/x509check}"
root="$cache/debian-${DEB_ARCH:+$DEB_ARCH-}$1-$(cksum <<<"$*" | cut -d' ' -f1)"
mkdir -p "$cache"
exec 9>"$root.lock"
flock 9

if [ ! -e "$root/complete" ]; then
	command -v apt-get >/dev/null || { echo "These tests need Debian's packages: $*" >&2 && exit 1; }
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	# Lists of our own, so that this needs no root and the system's may be stale.
	state=$cache/apt${DEB_ARCH:+-$DEB_ARCH}
	mkdir -p "$state/lists/partial"
	apt=(apt-get --quiet=2 -o "Dir::State::Lists=$state/lists" -o "Dir::Cache=$state" -o "APT::Sandbox::User=$(id -un)")
	[ -z "${DEB_ARCH:-}" ] || apt+=(-o "APT::Architecture=$DEB_ARCH" -o "APT::Architectures=$DEB_ARCH" -o Dir::State::status=/dev/null)
	flock "$state/lock" "${apt[@]}" update >&2
	# An upgrade names the installed version in brackets, and is left out.
	mapfile -t missing < <("${apt[@]}" install --simulate --no-install-recommends "$@" |
		awk '$1 == "Inst" && $3 !~ /^\[/ { print $2 }')
	(cd "$work" && printf '%s\n' "$@" "${missing[@]}" | sort -u | xargs "${apt[@]}" download) >&2
	rm -rf "$root"
	for package in "$work"/*.deb; do
		dpkg-deb --extract "$package" "$root"
	done
	touch "$root/complete"
fi
echo "$root"
