#!/usr/bin/env bash
# The pkg-config and CMake packages give the mode that they name, even to a linker that drops unused libraries.
. "$(dirname "$0")/../ctests/support/common.sh"

unset LIBDIR DESTDIR
cd "$WORK"
prefix=$WORK/prefix
OUT=$OUT PREFIX=$prefix "$ROOT/packaging/install.sh" install library development
cp "$ROOT/ctests/command/probe.c" .
# It calls nothing that this library has.
echo -e '#include <openssl/x509v3.h>\nint main(void) { return X509V3_EXT_get_nid(0) != NULL; }' >aloof.c

# link SOURCE FLAGS...
link() {
	"${CC:-cc}" -Wl,--as-needed "$1" -o program "-Wl,-rpath,$prefix/lib" "${@:2}"
}

# with_packages SOURCE PACKAGE...
with_packages() {
	local flags
	read -ra flags < <(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs "${@:2}") && link "$1" "${flags[@]}"
}

# with_cmake SOURCE TARGET...
with_cmake() {
	cat >CMakeLists.txt <<-CMAKE
		cmake_minimum_required(VERSION 3.16)
		project(example C)
		find_package(x509check REQUIRED)
		find_package(OpenSSL REQUIRED)
		add_executable(program $1)
		target_link_libraries(program ${*:2})
	CMAKE
	cmake -S . -B build -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_EXE_LINKER_FLAGS=-Wl,--as-needed &&
		cmake --build build --clean-first && cp build/program .
}

# needs LIBRARIES COMMAND...: the command links a program that needs these of the three, in this order.
needs() {
	rm -f program
	"${@:2}" && [ "$(readelf -d program | grep -Po 'NEEDED.*\[lib\K(x509check|ssl|crypto)' | xargs)" = "$1" ]
}

runs_in_mode() {
	X509CHECK_LOG=stderr prints "\"mode\":\"$1\"" ./program "$FIXTURES/server.pem" www.example.com
}

both='x509check ssl crypto'
check "a plain link line loses OpenSSL" needs x509check link probe.c -L"$prefix/lib" -lx509check -lssl -lcrypto
check "and runs standalone" runs_in_mode standalone
check "the manual's link line keeps it" needs "$both" link probe.c -L"$prefix/lib" \
	-Wl,--push-state,--no-as-needed -lx509check -lssl -lcrypto -Wl,--pop-state
check "and runs hosted" runs_in_mode hosted
for packages in x509check-hosted 'x509check-hosted openssl'; do
	read -ra list <<<"$packages"
	check "pkg-config $packages keeps this library" needs "$both" with_packages aloof.c "${list[@]}"
	check "pkg-config $packages keeps OpenSSL" needs "$both" with_packages probe.c "${list[@]}"
	check "and runs hosted" runs_in_mode hosted
done
check "pkg-config x509check links no OpenSSL" needs x509check with_packages probe.c x509check
hosted=(x509check::hosted OpenSSL::SSL OpenSSL::Crypto)
check "CMake's hosted target keeps this library" needs "$both" with_cmake aloof.c "${hosted[@]}"
check "CMake's hosted target keeps OpenSSL" needs "$both" with_cmake probe.c "${hosted[@]}"
check "and runs hosted" runs_in_mode hosted
check "CMake's other target links no OpenSSL" needs x509check with_cmake probe.c x509check::x509check
check "and runs standalone" runs_in_mode standalone
summarize as-needed
