#!/usr/bin/env bash
# Our own API answers alike standalone and beside OpenSSL.
. "$(dirname "$0")/../support/common.sh"

source=$ROOT/ctests/hosted/api.c
lists=()
[[ $(openssl version) = "OpenSSL 3"* ]] || lists=(-DWITH_IDENTITY_LISTS)
compile "${lists[@]}" "$source" -Wl,--no-as-needed "${OURS[@]}" "${HOST[@]}" -o "$WORK/linked"
check "linked ahead of OpenSSL" env TEST_MODE=linked "$WORK/linked"
HOST_HEADERS=(-I"$ROOT/include/x509check")
compile -DWITH_IDENTITY_LISTS "$source" "${OURS[@]}" -o "$WORK/standalone"
check "standalone, under valgrind" env TEST_MODE=standalone valgrind --quiet --error-exitcode=99 --leak-check=full \
	--show-leak-kinds=definite --errors-for-leak-kinds=definite "$WORK/standalone"
summarize api
