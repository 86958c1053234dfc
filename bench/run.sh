#!/usr/bin/env bash
# Prints one table of times, with each as a ratio to the system's OpenSSL in the same run.
#
# usage: WEBPKI=program [ROUNDS=n] run.sh [FOLDER]
. "$(dirname "$0")/common.sh"

boringssl=/usr/lib/x86_64-linux-gnu/android

columns=()
# add_column NAME FLAGS...: builds each benchmark program against one library.
add_column() {
	mkdir "$WORK/$1"
	for program in certificates tls idle; do
		compile -O2 "$ROOT/bench/$program.c" "${@:2}" -o "$WORK/$1/$program" 2>"$WORK/log" ||
			echo "bench/$program.c does not build with $1: $(grep -m1 error "$WORK/log")" >&2
	done
	columns+=("$1")
}
add_column OpenSSL "${HOST[@]}"
add_column standalone "${OURS[@]}"
add_column preloaded "${HOST[@]}"
if prefix=$("$ROOT/scripts/build-host.sh" 3.5 --if-built); then
	add_column "OpenSSL 3.5" -I"$prefix/include" -L"$prefix/lib" "-Wl,-rpath,$prefix/lib" -lssl -lcrypto
fi
if [ -e "$boringssl/libssl.so" ]; then
	add_column BoringSSL -I/usr/include/android -L"$boringssl" "-Wl,-rpath,$boringssl" -lssl -lcrypto
fi
mkdir "$WORK/rustls-webpki" && cp "$WEBPKI" "$WORK/rustls-webpki/certificates"
columns+=(rustls-webpki)

for serial in {1..300}; do
	openssl req -new -x509 -key "$FIXTURES/client.key" -subj "/CN=client $serial" -addext basicConstraints=CA:FALSE \
		-CA "$FIXTURES/intermediate.pem" -CAkey "$FIXTURES/intermediate.key"
done >"$WORK/clients.pem"

# each_column PROGRAM [ARGUMENT]
each_column() {
	local name preload
	for name in "${columns[@]}"; do
		preload=
		[ "$name" != preloaded ] || preload=$LIBRARY
		[ ! -e "$WORK/$name/$1" ] || column "$name" env LD_PRELOAD="$preload" "$WORK/$name/$1" "${@:2}"
	done
}

cd "$sites"
for _ in $rounds; do
	each_column certificates "$system_bundle"
	each_column tls "$WORK/clients.pem"
done >"$WORK/times"
each_column idle >>"$WORK/times"

grep -v $'\tscaling' "$WORK/times" | table
for name in standalone OpenSSL; do
	grep "^$name"$'\tscaling' "$WORK/times" | cut -f3 | sort -n | awk -v name="$name" '
		{ gain[NR] = $1 }
		END { printf "Two threads on one store, %s: %sx of one (%s to %s)\n", name, gain[int((NR + 1) / 2)], gain[1], gain[NR] }'
done

compile -O2 "$ROOT/bench/startup.c" -o "$WORK/startup"
strip -o "$WORK/stripped" "$LIBRARY"
echo "A preload adds $("$WORK/startup" "$LIBRARY") µs to a start; the library is $(($(stat -c %s "$WORK/stripped") / 1024)) KiB stripped"
