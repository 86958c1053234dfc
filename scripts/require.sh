#!/usr/bin/env bash
# Makes sure that the tools for a job are there. As root on Debian it installs what is
# missing; elsewhere, or if that would change the system's OpenSSL, it names the packages.
#
# usage: require.sh test|lint|package
set -euo pipefail

missing=()
command_from() { command -v "$1" >/dev/null || missing+=("$2"); }
header_from() { echo "#include <$1>" | "${CC:-cc}" -E - >/dev/null 2>&1 || missing+=("$2"); }

case "${1:-}" in
test)
	header_from openssl/ssl.h libssl-dev
	command_from openssl openssl
	command_from c++ g++
	command_from curl curl
	command_from python3 python3
	command_from perl perl
	command_from jq jq
	command_from valgrind valgrind
	command_from patchelf patchelf
	command_from gnutls-cli gnutls-bin
	command_from redis-cli redis-tools
	[ -e /etc/ssl/certs/ca-certificates.crt ] || [ -e /etc/pki/tls/cert.pem ] || missing+=(ca-certificates)
	;;
lint)
	command_from shellcheck shellcheck
	command_from flake8 flake8
	command_from mypy mypy
	;;
package)
	command_from pkg-config pkgconf
	command_from cmake cmake
	command_from dpkg-shlibdeps dpkg-dev
	command_from groff groff-base
	command_from git git
	;;
*) echo "usage: $0 test|lint|package" >&2 && exit 2 ;;
esac
[ ${#missing[@]} -gt 0 ] || exit 0

install=(apt-get install --yes --quiet --no-upgrade --no-install-recommends "${missing[@]}")
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null && apt-get update --quiet &&
	plan=$("${install[@]}" --simulate) &&
	! grep -Eq '^(Inst (libssl[0-9][^ ]*|openssl) \[|Remv )' <<<"$plan"; then
	DEBIAN_FRONTEND=noninteractive exec "${install[@]}"
fi
echo "Please install these (Debian's names): ${missing[*]}" >&2
exit 1
