#!/usr/bin/env bash
# Regenerates the Go code from the .proto files here. Needs protoc.
set -euo pipefail
cd "$(dirname "$0")"
bin=$(mktemp -d)
trap 'rm -r "$bin"' EXIT
GOBIN=$bin go install google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
GOBIN=$bin go install github.com/planetscale/vtprotobuf/cmd/protoc-gen-go-vtproto@v0.6.0
# Only for a type with a pool does decoding reuse the elements of its lists.
PATH=$bin:$PATH protoc --go_out=paths=source_relative:. \
	--go-vtproto_out=paths=source_relative,features=marshal+unmarshal+unmarshal_unsafe+size+clone+equal+pool:. \
	--go-vtproto_opt=pool=github.com/amoebot-emu/amoebot/proto.Movement \
	./*.proto
