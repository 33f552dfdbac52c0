#!/bin/bash
# Builds the Dockerfile without a Docker engine, and runs the demo in the image as its own user.
# It needs root, Debian's buildah and debootstrap, about 8 GB under TMPDIR, and some minutes.
# DEBIAN_MIRROR names a mirror. pip in the image gets PIP_INDEX_URL, if that is set, and trusts the
# certificates that this machine does.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
chmod a+x "$work" # The image's user has to reach its files.
export BUILDAH_ISOLATION=chroot
builder=(buildah --storage-driver vfs --root "$work/images" --runroot "$work/run")

debootstrap --variant=minbase --include=python3,python3-venv,ca-certificates \
    bookworm "$work/debian" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"} >/dev/null
bundle=/etc/ssl/certs/ca-certificates.crt
cp "$bundle" "$work/debian$bundle"
printf '%s\n' '[global]' "cert = $bundle" ${PIP_INDEX_URL:+"index-url = $PIP_INDEX_URL"} \
    >"$work/debian/etc/pip.conf"
base=$("${builder[@]}" from scratch)
"${builder[@]}" add --quiet "$base" "$work/debian" / >/dev/null
"${builder[@]}" config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$base"
"${builder[@]}" commit --quiet --rm "$base" base >/dev/null
rm -rf --one-file-system "$work/debian"

"${builder[@]}" build --build-arg BASE_IMAGE=localhost/base --tag matroid-oracle .

container=$("${builder[@]}" from localhost/matroid-oracle)
# Without an engine the container shares this machine's network, so the server stays on loopback.
"${builder[@]}" run "$container" -- bash -euo pipefail -c "$(
    cat <<'INSIDE'
test "$(id -u)" = 10001
touch /tmp/started
coproc SERVER { exec matroid-server serve --host 127.0.0.1 --port 0 --log-level warning /examples/*; }
trap 'kill "$SERVER_PID"' EXIT
read -r _ _ MATROID_SERVER <&"${SERVER[0]}"
export MATROID_SERVER ROUNDS=1

sh /usr/local/bin/matroid-demo --if-new | tail -n 25
before=$(matroid usage --json)
sh /usr/local/bin/matroid-demo --if-new
test "$(matroid usage --json)" = "$before"
grep -q '"intersect"' <<<"$before"
python3 -c 'import httpx, sys; [httpx.get(url, trust_env=False).raise_for_status() for url in sys.argv[1:]]' \
    "$MATROID_SERVER/" "$MATROID_SERVER/console/console.js"

# Every kernel must have come from the cache that the build made.
compiled=$(find /var/cache/matroid -type f -newer /tmp/started)
test -z "$compiled" || { echo "compiled again: $compiled"; exit 1; }
INSIDE
)"
echo "The image builds, serves the console, and runs the demo once as its unprivileged user."
