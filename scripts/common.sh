# shellcheck shell=bash
# What the scripts and .ci/run share. They source it from the repository's root.

# install_packages KIND...: installs what is missing of the Debian packages in scripts/packages/*.KIND.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu: install the equivalents of the packages in scripts/packages/ yourself."
    return
  fi
  local kind package installed missing=() as_root=()
  # A package that another provides counts: some builds of nodejs hold npm, and conflict with its own package.
  installed=$(dpkg-query -W -f='${db:Status-Status} ${Package}, ${Provides},\n' | grep '^installed')
  for kind in "$@"; do
    while read -r package; do
      if [[ $installed != *" $package,"* && $installed != *" $package ("* ]]; then
        missing+=("$package")
      fi
    done < <(sed 's/#.*//' scripts/packages/*."$kind" | awk 'NF { print $1 }' | sort -u)
  done
  [[ ${#missing[@]} -gt 0 ]] || return 0
  echo "Installing missing Debian packages: ${missing[*]}"
  if [[ $EUID -ne 0 ]]; then
    if ! command -v sudo >/dev/null; then
      echo "That needs root. Run as root: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  # One unreachable source fails the update, though the others may have all that is needed.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# conda_install PACKAGE VERSION: installs it from conda-forge into the user's cache, and prints its prefix.
conda_install() {
  local prefix=${XDG_CACHE_HOME:-$HOME/.cache}/grainforce/$1-$2 installer
  if [[ ! -f $prefix/installed ]]; then
    if ! installer=$(type -P micromamba || type -P mamba || type -P conda); then
      echo "$1 $2 is needed, and Debian 12 does not have it. Put it on the PATH, or install micromamba" \
        "(https://mamba.readthedocs.io), with which this script will install it." >&2
      return 1
    fi
    echo "Installing $1 $2 from conda-forge into $prefix" >&2
    rm -rf "$prefix"
    "$installer" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$1=$2" >&2 || return
    touch "$prefix/installed"
  fi
  echo "$prefix"
}

# with_ccache COMMAND...: a build folder that the command makes will use ccache, where there is one.
with_ccache() {
  local launchers=()
  if command -v ccache >/dev/null; then launchers=(CMAKE_{C,CXX}_COMPILER_LAUNCHER=ccache); fi
  env "${launchers[@]}" "$@"
}

# configure [PRESET] [OPTION...]: sets up the build folder of one of CMakePresets.json, or updates it.
configure() {
  local preset=default
  if [[ ${1:--} != -* ]]; then preset=$1 && shift; fi
  with_ccache cmake --preset "$preset" --log-level=WARNING "$@"
}

# The tests need more packages than the program, so a new build/ leaves them out until scripts/test is run.
configure_program() {
  if [[ -f build/build.ninja ]]; then configure; else configure -DGRAINFORCE_TESTS=OFF; fi
}

# build PRESET [TARGET...]
build() {
  cmake --build --preset "$1" --parallel "$(nproc)" ${2:+--target} "${@:2}"
}

# The page's browser test and its linters come from npm.
install_node_modules() {
  if [[ node_modules/.package-lock.json -nt package-lock.json ]]; then return; fi
  echo "Installing the npm packages of package.json into node_modules/"
  npm ci --no-audit --no-fund --ignore-scripts
}

# test_app PROGRAM [WRAPPER...]: the app's browser tests against that native program, one file to a core.
test_app() {
  # shellcheck disable=SC2016  # The inner shell expands them.
  printf '%s\0' tests/{app,released}/*.test.mjs | "${@:2}" xargs --null -n 1 -P "$(nproc)" bash -c \
    'if said=$(node "$1" "$0" 2>&1); then echo "Passed: $1"; else printf "%s\nFailed: %s\n" "$said" "$1"; exit 1; fi' "$1"
}
