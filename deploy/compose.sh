#!/usr/bin/env bash
# Runs Compose v2, or else v1, on this project's docker-compose.yml.
set -euo pipefail
cd "$(dirname "$0")/.."
if docker compose version >/dev/null 2>&1; then
	exec docker compose "$@"
fi
exec docker-compose "$@"
