#!/usr/bin/env bash
# Builds the image: a static binary, for Docker's architecture, and nothing else.
#
#   AMOEBOT_IMAGE  its tag (default amoebot)
#   AMOEBOT_MAIN   the directory of the main package, for a program with your own algorithms
set -euo pipefail
main=$(cd "${AMOEBOT_MAIN:-$(dirname "$0")/../cmd/amoebot}" && pwd)
cd "$(dirname "$0")/.."

arch=$(docker version --format '{{.Server.Arch}}')
mkdir -p dist/image/writable/{data,tmp}
CGO_ENABLED=0 GOOS=linux GOARCH=$arch go build -C "$main" -trimpath -ldflags '-s -w' -o "$PWD/dist/image/amoebot" .
chmod -R a+rX dist/image
docker build --quiet --file deploy/Dockerfile --tag "${AMOEBOT_IMAGE:-amoebot}" . >/dev/null
