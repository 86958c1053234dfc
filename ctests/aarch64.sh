#!/usr/bin/env bash
# Cross-builds for aarch64, and runs the C tests under qemu-user: on Debian's arm64 OpenSSL,
# preloaded on it, linked ahead of it, and standalone. The tools are unpacked into the cache.
#
# usage: aarch64.sh [FOLDER | FOLDER/NAME]...
. "$(dirname "$0")/support/common.sh"

target=aarch64-unknown-linux-gnu
tools=$("$ROOT/scripts/unpack.sh" rustc-web gcc-aarch64-linux-gnu libc6-dev-arm64-cross lld-19 qemu-user)
arm=$(DEB_ARCH=arm64 "$ROOT/scripts/unpack.sh" libssl-dev libgcc-s1 libstd-rust-web-dev)
build=$(dirname "$OUT")/aarch64
mkdir -p "$build/bin" "$build/sysroot/lib/rustlib"

# wrap NAME COMMAND...: a program of that name, which runs an unpacked one with its libraries.
# An unchanged wrapper is left alone, or cargo would build everything again.
wrap() {
	printf '#!/bin/sh\nLD_LIBRARY_PATH=%q exec %s "$@"\n' "$tools/usr/lib/$HOSTTYPE-linux-gnu" "$(printf '%q ' "${@:2}")" >"$WORK/wrapper"
	cmp -s "$WORK/wrapper" "$build/bin/$1" || install "$WORK/wrapper" "$build/bin/$1"
}
ln -sfn "$tools/usr/lib/rustlib/$HOSTTYPE-unknown-linux-gnu" "$arm/usr/lib/rustlib/$target" "$build/sysroot/lib/rustlib"
wrap rustc "$tools/usr/bin/rustc" --sysroot "$build/sysroot"
wrap ld.lld "$tools/usr/lib/llvm-19/bin/ld.lld"
wrap cross-cc "$tools/usr/bin/aarch64-linux-gnu-gcc" --sysroot "$tools" -B "$build/bin"
wrap cross-ar "$tools/usr/bin/aarch64-linux-gnu-ar"
wrap qemu "$tools/usr/bin/qemu-aarch64" -L "$arm"

profile=$(basename "$OUT")
PATH=$PATH:$build/bin RUSTC=$build/bin/rustc CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$build/bin/cross-cc \
	CC_aarch64_unknown_linux_gnu=$build/bin/cross-cc AR_aarch64_unknown_linux_gnu=$build/bin/cross-ar \
	cargo build --manifest-path "$ROOT/Cargo.toml" --profile "${profile/debug/dev}" --target "$target" --target-dir "$build"
out=$build/$target/$profile
ln -sf libx509check.so "$out/libx509check.so.1"
ln -sfn "$FIXTURES" "$build/$target/fixtures"

# Only OpenSSL is taken from the arm64 root; the compiler brings its own libc.
mkdir -p "$WORK/include/openssl" "$WORK/lib"
cp "$arm"/usr/include/{,aarch64-linux-gnu/}openssl/* "$WORK/include/openssl"
cp -P "$arm"/usr/lib/aarch64-linux-gnu/lib{ssl,crypto}.so* "$WORK/lib"

emulated() { "$build/bin/qemu" "$out/x509check" "$@"; }
check "the command matches a name" prints ': match' emulated match "$ROOT/examples/sample.pem" www.example.com
"$build/bin/cross-cc" -I"$WORK/include" -I"$ROOT/include" "$ROOT/examples/check_name.c" -L"$out" -Wl,-rpath,"$out" \
	-lx509check -o "$WORK/example"
# It answers "unknown", since the arm64 libc is not where it looks.
check "doctor reads an aarch64 program" fails_with '"standalone",' emulated --json doctor "$WORK/example"
check "doctor tells a program of another architecture" fails_with 'is not built for' emulated doctor /bin/sh
OUT=$out CC=$build/bin/cross-cc OPENSSL_PREFIX=$WORK EMULATOR=$build/bin/qemu CHECKS='' "$ROOT/ctests/run.sh" "$@"
summarize aarch64
