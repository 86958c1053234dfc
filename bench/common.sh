# shellcheck shell=bash
# Sourced by each benchmark, whose first argument may be a folder with the web suite. Else certificates are generated.
. "$(dirname "$0")/../ctests/support/common.sh"

sites=$FIXTURES/sites
[ ! -d "${1:-}/web" ] || sites=$(cd "$1/web" && pwd)
system_bundle=/etc/ssl/certs/ca-certificates.crt
[ -e "$system_bundle" ] || system_bundle=/etc/pki/tls/cert.pem
# shellcheck disable=SC2034 # for the scripts that source this
rounds=$(seq "${ROUNDS:-9}")

# column NAME COMMAND...: puts the name before each "row<TAB>figure" that the command prints.
column() {
	"${@:2}" | sed "s/^/$1\t/"
}

# Reads such lines, and prints the least figure for each cell, with its ratio to the first column.
# A figure is in nanoseconds, or in bytes if its row is about memory.
table() {
	echo "$(openssl version | cut -d' ' -f1-2) on$(grep -m1 'model name' /proc/cpuinfo | cut -d: -f2), with $(basename "$sites")/"
	echo
	awk -F'\t' '
		function shown(name, figure) {
			if (name ~ /^memory/) return sprintf("%.3g kB", figure / 1e3)
			if (figure < 1e3) return sprintf("%.0f ns", figure)
			return figure < 1e6 ? sprintf("%.3g µs", figure / 1e3) : sprintf("%.3g ms", figure / 1e6)
		}
		!($1 in seen_column) { seen_column[$1]; column[++columns] = $1 }
		!($2 in seen_row) { seen_row[$2]; row[++rows] = $2 }
		!(($1, $2) in best) || $3 < best[$1, $2] { best[$1, $2] = $3 }
		END {
			for (c = 1; c <= columns; c++) { head = head " " column[c] " |"; rule = rule "---|" }
			print "| |" head "\n|---|" rule
			for (r = 1; r <= rows; r++) {
				line = "| " row[r] " |"
				for (c = 1; c <= columns; c++) {
					figure = best[column[c], row[r]]
					ratio = figure && c > 1 ? best[column[1], row[r]] / figure : 0
					line = line " " (figure ? shown(row[r], figure) : "-")
					line = line (ratio ? sprintf(ratio < 2 ? " (%.2fx)" : ratio < 10 ? " (%.1fx)" : " (%.0fx)", ratio) : "") " |"
				}
				print line
			}
		}'
	echo
}
