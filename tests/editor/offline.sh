#!/bin/sh
# Runs a command with loopback as its only network, so that neither VS Code nor the browser can call out.
# Where the system allows no network namespace, the tests' own settings keep them quiet.
if command -v ip >/dev/null && unshare --net --map-root-user true 2>/dev/null; then
    exec unshare --net --map-root-user sh -c 'ip link set lo up && exec "$@"' sh "$@"
fi
exec "$@"
