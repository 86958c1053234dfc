#!/usr/bin/env bash
# Prints one table of times, with each as a ratio to the system's OpenSSL in the same run.
# It uses the web suite if FOLDER has one, and else generated certificates.
#
# usage: WEBPKI=program [ROUNDS=n] run.sh [FOLDER]
. "$(dirname "$0")/../ctests/support/common.sh"

sites=$FIXTURES/sites
[ ! -d "${1:-}/web" ] || sites=$(cd "$1/web" && pwd)
bundle=/etc/ssl/certs/ca-certificates.crt
[ -e "$bundle" ] || bundle=/etc/pki/tls/cert.pem
boringssl=/usr/lib/x86_64-linux-gnu/android

columns=()
# add_column NAME FLAGS...: builds each benchmark program against one library.
add_column() {
	mkdir "$WORK/$1"
	for program in certificates tls; do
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

cd "$sites"
for _ in $(seq "${ROUNDS:-9}"); do
	for column in "${columns[@]}"; do
		preload=
		[ "$column" != preloaded ] || preload=$LIBRARY
		LD_PRELOAD=$preload "$WORK/$column/certificates" "$bundle" | sed "s/^/$column\t/"
		[ ! -e "$WORK/$column/tls" ] || LD_PRELOAD=$preload "$WORK/$column/tls" | sed "s/^/$column\t/"
	done
done >"$WORK/times"

echo "$(openssl version | cut -d' ' -f1-2) on$(grep -m1 'model name' /proc/cpuinfo | cut -d: -f2), with $(basename "$sites")/"
echo
awk -F'\t' '
	function shown(ns) {
		return ns < 1e3 ? sprintf("%.0f ns", ns) : ns < 1e6 ? sprintf("%.3g µs", ns / 1e3) : sprintf("%.3g ms", ns / 1e6)
	}
	$2 == "scaling" { next }
	!($1 in seen_column) { seen_column[$1]; column[++columns] = $1 }
	!($2 in seen_row) { seen_row[$2]; row[++rows] = $2 }
	!(($1, $2) in best) || $3 < best[$1, $2] { best[$1, $2] = $3 }
	END {
		for (c = 1; c <= columns; c++) { head = head " " column[c] " |"; rule = rule "---|" }
		print "| |" head "\n|---|" rule
		for (r = 1; r <= rows; r++) {
			line = "| " row[r] " |"
			for (c = 1; c <= columns; c++) {
				time = best[column[c], row[r]]
				ratio = time && c > 1 ? best[column[1], row[r]] / time : 0
				line = line " " (time ? shown(time) : "-") (ratio ? sprintf(ratio < 10 ? " (%.1fx)" : " (%.0fx)", ratio) : "") " |"
			}
			print line
		}
	}' "$WORK/times"

echo
for column in standalone OpenSSL; do
	grep "^$column"$'\tscaling' "$WORK/times" | cut -f3 | sort -n | awk -v name="$column" '
		{ gain[NR] = $1 }
		END { printf "Two threads on one store, %s: %sx of one (%s to %s)\n", name, gain[int((NR + 1) / 2)], gain[1], gain[NR] }'
done

compile -O2 "$ROOT/bench/startup.c" -o "$WORK/startup"
strip -o "$WORK/stripped" "$LIBRARY"
echo "A preload adds $("$WORK/startup" "$LIBRARY") µs to a start; the library is $(($(stat -c %s "$WORK/stripped") / 1024)) KiB stripped"
