#!/usr/bin/env bash
# A standalone program makes no connection once it has loaded a module that would hand it to OpenSSL.
. "$(dirname "$0")/../support/common.sh"

cd "$WORK"
source=$ROOT/ctests/programs/late_module.c
# module NAME FUNCTIONS [FLAG]...
module() {
	compile -shared -fPIC "-DMODULE=$2" "$source" -Wl,--no-as-needed,-rpath,"$WORK" -L. "${@:3}" "${HOST[@]}" -o "lib$1.so"
}
compile "$source" "${OURS[@]}" -o program
module callback X509_STORE_CTX_get0_cert
module getter SSL_get_verify_result
module digest EVP_sha256
module client SSL_new,SSL_get_error
module plugin SSL_get_verify_result -lclient
module owner SSL_new -lgetter
module sibling NULL -lgetter -lclient
module joiner NULL -lgetter -lclient "${OURS[@]}"
module ours SSL_get_verify_result "${OURS[@]}"
module ticket SSL_new_session_ticket,SSL_get_verify_result
# The linker stores a name that ends another only once.
module wrapper SSL_get_verify_result -DDEFINED=my_SSL_get_verify_result
module maker SSL_new,SSL_get_error -DDEFINED=my_SSL_new
module namesake EVP_sha256 -DDEFINED=SSL_get_something
"$OUT/x509check" relink libcallback.so -o librelinked.so >/dev/null

check "a verify callback on OpenSSL is refused" fails_with 'error:.*libcallback.so would hand' ./program ./libcallback.so
check "so is a getter, with a warning" fails_with '^libx509check: ./libgetter.so would hand' ./program ./libgetter.so
check "even beside a stranger's connections" fails_with 'libcallback.so would hand' ./program ./libclient.so ./libcallback.so
check "or beside a file that has ours" fails_with 'libgetter.so would hand' ./program ./libjoiner.so
check "a ticket is no connection" fails_with 'libticket.so would hand' ./program ./libticket.so
check "a wrapper's name hides nothing" fails_with 'libwrapper.so would hand' ./program ./libwrapper.so
check "relinked, it is welcome" ./program ./librelinked.so
check "so is one that uses only cryptography" ./program ./libdigest.so
check "and one with connections of its own" ./program ./libclient.so
check "or of a library that it needs" ./program ./libplugin.so
check "or of one that needs it" ./program ./libowner.so
check "or of one that the same file needs" ./program ./libsibling.so
check "or behind a wrapper" ./program ./libmaker.so
check "so is one that is linked ahead of OpenSSL" ./program ./libours.so
check "and one whose own symbol looks like OpenSSL's" ./program ./libnamesake.so
summarize "late modules"
