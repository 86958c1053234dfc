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
	differential/run.sh names chains
	programs/run.sh api settings clients modes
done
