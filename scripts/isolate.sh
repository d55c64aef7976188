#!/bin/sh
# Runs a command, as root, on a throwaway copy of this host: its own network (loopback only),
# processes and host name, and layers over /etc, /home, /srv and /var that vanish afterwards.
# With AFPD_HOST_NETWORK=1 it keeps the host's network, so that the benchmark reaches other servers.
set -eu

if [ "${1:-}" != --inside ]; then
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  trap 'exit 143' INT TERM
  chmod 755 "$scratch"
  if [ "${AFPD_HOST_NETWORK:-}" = 1 ]; then network=; else network=--net; fi
  # The test of installing gives npm, and nothing else, a way to its registry.
  exec 9< /proc/self/ns/net
  unshare $network --mount --uts --ipc --pid --fork --kill-child --mount-proc \
    sh "$0" --inside "$scratch" "$@"
  exit
fi

scratch=$2
shift 2
for folder in etc home srv var; do
  # A layer would hide the clone or the scratch folder where one of them lies inside it.
  case "$PWD/ $scratch/" in "/$folder/"* | *" /$folder/"*) continue ;; esac
  mkdir -p "$scratch/$folder/upper" "$scratch/$folder/work"
  mount -t overlay overlay "/$folder" \
    -o "lowerdir=/$folder,upperdir=$scratch/$folder/upper,workdir=$scratch/$folder/work"
done
unpacked=$(cd "$(dirname "$0")/.." && pwd)/node_modules/.cache/debian/usr
if [ -d "$unpacked" ]; then
  mkdir -p "$scratch/usr/upper" "$scratch/usr/work"
  mount -t overlay overlay /usr \
    -o "lowerdir=$unpacked:/usr,upperdir=$scratch/usr/upper,workdir=$scratch/usr/work"
fi
mount -t tmpfs -o mode=755 tmpfs /run
ip link set lo up
mkdir -m 1777 "$scratch/tmp"
# This shell stays as process 1, to reap orphans; when it ends, so does all that the command left.
status=0
export TMPDIR="$scratch/tmp" AFPD_TEST_ISOLATED=1 AFPD_OUTER_NETWORK=/proc/1/fd/9
(exec "$@" 9<&-) || status=$?
exit $status
