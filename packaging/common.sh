# shellcheck shell=bash
# Sourced by the packaging scripts: where things are, and the version.
set -euo pipefail
umask 022

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
OUT=${OUT:-$ROOT/target/release}
# shellcheck disable=SC2034 # for the scripts that source this
VERSION=$(sed -n '0,/^version = /s/^version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml")

WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT

fail() {
	echo "$1" >&2
	exit 2
}
