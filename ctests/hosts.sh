#!/usr/bin/env bash
# Runs the hosted tests on upstream builds of OpenSSL, which link and match otherwise than Debian's.
#
# usage: hosts.sh VERSION...
set -euo pipefail
cd "$(dirname "$0")"

for version; do
	OPENSSL_PREFIX=$(../scripts/build-host.sh "$version")
	export OPENSSL_PREFIX
	"$OPENSSL_PREFIX/bin/openssl" version
	differential/run.sh names chains stores
	./scripts.sh hosted
	# The system's OpenSSL may lack DHE, so 3.5 proves these expectations. 4.1 picks its DH groups otherwise.
	[ "$version" != 3.5 ] || MODES="openssl preloaded" CHECKS='' ./run.sh tls/ciphers tls/dh
done
