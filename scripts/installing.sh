# What the with-* scripts share.

say() { echo "==> $*" >&2; }
fail() { say "$*"; exit 1; }
conda_program() { type -P micromamba || type -P mamba || type -P conda; }

apt_install() {
    type -P apt-get >/dev/null || fail "There is no apt-get here. Install what Debian calls $*, and try again."
    local root=env
    [ "$(id -u)" = 0 ] || root=sudo
    say "Installing Debian's packages, system-wide: $*"
    $root apt-get update -qq >&2
    $root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >&2
}

# A folder, and the packages to have in it.
conda_create() {
    local program
    program=$(conda_program) || fail "This needs micromamba, mamba or conda on the PATH."
    "$program" create -q -y -p "$1" --override-channels -c conda-forge "${@:2}" >&2
}
