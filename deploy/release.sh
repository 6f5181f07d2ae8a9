#!/usr/bin/env bash
# Builds release archives and their checksums.
set -euo pipefail
version=${1:?usage: deploy/release.sh VERSION [DIRECTORY [OS/ARCH…]]}
[[ $version =~ ^[A-Za-z0-9][A-Za-z0-9.+-]*$ ]] || { echo "release.sh: '$version' is not a version such as v1.0.0" >&2; exit 2; }
mkdir -p "${2:-dist}"
out=$(cd "${2:-dist}" && pwd)
targets=("${@:3}")
((${#targets[@]})) || targets=(linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64)
cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

archives=()
for target in "${targets[@]}"; do
	name=amoebot_${version}_${target/\//_}
	mkdir "$stage/$name"
	CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/} go build -trimpath -o "$stage/$name/" \
		-ldflags "-s -w -X github.com/amoebot-emu/amoebot/internal/cli.release=$version" ./cmd/amoebot
	cp -R README.md LICENSE docs "$stage/$name"
	if [[ $target == windows/* ]]; then
		archives+=("$name.zip")
		rm -f "$out/$name.zip" # zip would add to it
		(cd "$stage" && zip -qr "$out/$name.zip" "$name")
	else
		archives+=("$name.tar.gz")
		tar -C "$stage" -czf "$out/$name.tar.gz" "$name"
	fi
done
cd "$out"
if command -v sha256sum >/dev/null; then sha256sum "${archives[@]}"; else shasum -a 256 "${archives[@]}"; fi | tee SHA256SUMS
