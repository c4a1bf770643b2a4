# Shared by the scripts here. Each makes another kind of computer on Debian 12, in a folder of its
# own under $WINDCHEST_COMPUTERS, and runs a command with this checkout on it.
set -euo pipefail
project=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
work=${WINDCHEST_COMPUTERS:-${XDG_CACHE_HOME:-$HOME/.cache}/windchest-computers}/$(basename "$0")
root=$work/root lib=$work/root/usr/lib/x86_64-linux-gnu
python=${WINDCHEST_PYTHON:-$project/.venv/bin/python}
unset PYTHONDONTWRITEBYTECODE PYTHONUNBUFFERED
started=()

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }
renew_lists() { as_root apt-get update -qq; }

# install PACKAGE...: on the system, if any is missing.
install() {
  [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" != $# ] || return 0
  renew_lists
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 "$@" >/dev/null
}

# unpack PACKAGE...: into $root, where they cannot change the system's sound.
unpack() {
  rm -rf "$work/debs" && mkdir -p "$work/debs"
  (cd "$work/debs" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$@")
  for deb in "$work"/debs/*.deb; do dpkg -x "$deb" "$root"; done
  rm -r "$work/debs"
}

# unpack_system ARCHITECTURE PACKAGE...: into $root, with all that they need. The apt that fetches
# them has lists of its own, and believes that it is on an empty machine.
unpack_system() {
  mkdir -p "$work"/apt/{lists,archives}/partial && : >"$work/apt/status"
  local apt=(apt-get -qq -o APT::Architecture="$1" -o APT::Architectures="$1"
    -o APT::Sandbox::User="$(id -un)" -o Dir::State="$work/apt"
    -o Dir::State::status="$work/apt/status" -o Dir::Cache="$work/apt")
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends "${@:2}"
  for deb in "$work"/apt/archives/*.deb; do dpkg -x "$deb" "$root"; done
}

# lacking PACKAGE...: these, and all that they need and the system has not.
lacking() {
  printf '%s\n' "$@"
  apt-get -s --no-install-recommends install "$@" | awk '/^Inst/ {print $2}'
}

# once FUNCTION [FILE]...: unless it has been done since it, or one of the files, last changed.
once() {
  local stamp=$work/done-$1 wanted
  wanted=$({ declare -f "$1"; cat /dev/null "${@:2}"; } | sha256sum)
  [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ] || return 0
  mkdir -p "$work" && rm -f "$stamp"
  "$1" </dev/null >&2
  echo "$wanted" >"$stamp"
}

# pip_into FOLDER ARGUMENT...: for a Python that cannot run pip itself.
pip_into() {
  python3 -m pip -q --disable-pip-version-check install --root-user-action ignore \
    --no-warn-conflicts --no-compile --upgrade --target "$@"
}

# start COMMAND...: in the background, until this script ends.
start() {
  "$@" </dev/null >"$work/$(basename "$1").log" 2>&1 &
  started=($! "${started[@]}")
}
stop_started() { for pid in "${started[@]}"; do kill "$pid" 2>/dev/null && wait "$pid" || true; done; }
