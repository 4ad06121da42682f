# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the root of the checkout.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
tools=$PWD/.tools
# shellcheck disable=SC2034 # The scripts that source this file use it.
target=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}")

z3_version=5.5.0.0
z3=$tools/z3-$z3_version/bin/z3

newest_clang_version=23

step() {
    printf '\n==> %s\n' "$*" >&2
}

fail() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

require_rust() {
    command -v cargo >/dev/null || fail "cargo was not found; install Rust with rustup"
}

# Installs those of the named Debian packages that are missing.
install_packages() {
    local package missing=() as_root=()
    command -v dpkg-query >/dev/null ||
        fail "this script needs Debian or a derivative; elsewhere, install the equivalents of: $*"
    for package; do
        [[ $(dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    step "Installing ${missing[*]}"
    if ((EUID)); then
        command -v sudo >/dev/null || fail "run this as root first: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${missing[@]}"
}

# Installs what Farreach needs to be built and to run.
install_runtime() {
    local packages=(clang g++ python3-venv)
    # The 32-bit headers, for the ILP32 data model. Only x86 has them.
    [[ $(uname -m) != x86_64 ]] || packages+=(gcc-multilib)
    install_packages "${packages[@]}"
    [[ ! -x $z3 ]] || return 0
    step "Installing Z3 $z3_version"
    pip_install --no-deps --only-binary :all: --target "$tools/z3-$z3_version" "z3-solver==$z3_version"
}

# Installs the newest supported Clang, and sets newest_clang to its path. Without micromamba, the
# newest that Debian has stands in.
install_newest_clang() {
    local folder=$tools/clang-$newest_clang_version package
    newest_clang=$folder/bin/clang
    if [[ -x $newest_clang++ ]]; then
        return
    elif command -v micromamba >/dev/null; then
        step "Installing Clang $newest_clang_version"
        micromamba create --yes --quiet --prefix "$folder" --channel conda-forge \
            "clangxx=$newest_clang_version" "compiler-rt=$newest_clang_version"
    else
        package=$(apt-cache pkgnames clang- | grep -E '^clang-[0-9]+$' | sort --version-sort | tail -n 1)
        step "micromamba was not found, so $package stands in for Clang $newest_clang_version"
        install_packages "$package" "libclang-rt-${package#clang-}-dev"
        newest_clang=$(command -v "$package")
    fi
}

# Installs into a Python environment of the checkout's own.
pip_install() {
    [[ -x $tools/python/bin/pip ]] || python3 -m venv "$tools/python"
    "$tools/python/bin/pip" install --quiet --disable-pip-version-check "$@"
}

# Farreach prefers a Z3 beside its executable to one on PATH.
place_z3() {
    mkdir -p "$1"
    ln --symbolic --force "$z3" "$1/z3"
}

# Checks the paper's running example with the given executable, and fails unless it is reachable.
check_example() {
    local status=0
    "$1" check "$2" || status=$?
    ((status == 10)) || fail "expected the verdict reachable (exit code 10), and got exit code $status"
}
