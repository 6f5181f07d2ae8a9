#!/usr/bin/env bash
# Builds the image, starts three brokers and three hosts, runs a line formation
# on them, prints the result, and removes the cluster. Any arguments go to
# `amoebot run`, whose exit status is this script's.
set -euo pipefail
deploy=$(dirname "$0")

AMOEBOT_TOKEN=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
# A name of its own, so that it takes no other cluster down.
export AMOEBOT_TOKEN COMPOSE_PROJECT_NAME=${AMOEBOT_PROJECT:-amoebot-demo-$$}

"$deploy/build.sh" >&2
trap '"$deploy/compose.sh" down --volumes >&2' EXIT
"$deploy/compose.sh" up -d host1 host2 host3 >&2
"$deploy/compose.sh" run --rm -T coordinator run --hosts 3 --recover --metrics 127.0.0.1:9100 "$@"
