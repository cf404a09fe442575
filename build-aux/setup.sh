# shellcheck shell=bash
# The set-up steps that the project's scripts share. Source it; it changes no working folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SCANWEAVE_BUILD_DIR:-$root/_build}

say() {
    echo "$*" >&2
}

# install_packages PURPOSE...: installs what debian-packages lists for them and the system lacks.
install_packages() {
    local purpose package wanted=() missing=() as_root=()
    while read -r purpose package; do
        if [[ " $* " == *" $purpose "* ]]; then wanted+=("$package"); fi
    done <"$root/build-aux/debian-packages"

    if ! command -v apt-get >/dev/null; then
        say "This system has no apt. It needs its own equivalents of: ${wanted[*]}"
        return 0
    fi
    for package in "${wanted[@]}"; do
        if [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) != *[ih]i* ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]})) || return 0

    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            say "Packages are missing, and so is sudo. As root, run:"
            say "  apt-get update && apt-get install ${missing[*]}"
            return 1
        fi
        as_root=(sudo)
    fi
    say "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq || say "Going on with the package lists as they are."
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# compile TARGET...: a new build folder is configured with SCANWEAVE_MESON_OPTIONS.
compile() {
    local options
    read -ra options <<<"${SCANWEAVE_MESON_OPTIONS:-}"
    if [[ ! -f $build/build.ninja ]]; then
        meson setup "${options[@]}" "$build" "$root" >&2 || return
    fi
    ninja -C "$build" "$@" >&2
}

# install_wheels VENV REQUIREMENTS: does nothing if VENV already has what that file asks for.
install_wheels() {
    local stamp
    stamp=$1/installed-$(cksum <"$2" | cut -d ' ' -f 1)
    [[ -f $stamp && -x $1/bin/python ]] && return 0
    [[ -x $1/bin/pip && -x $1/bin/python ]] || python3 -m venv --clear "$1" || return
    say "Installing the Python packages of ${2#"$root"/}"
    "$1/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile \
        --only-binary :all: -r "$2" >&2 && touch "$stamp"
}
