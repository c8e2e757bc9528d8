# shellcheck shell=bash
# What the scripts share. Sets root to the checkout.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=scripts/lib/packages.sh
source "$root/scripts/lib/packages.sh"
# shellcheck source=scripts/lib/kokkos.sh
source "$root/scripts/lib/kokkos.sh"

# Lets ccache share its work between checkouts.
export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1

# Usage: configure PRESET BACKEND [cmake options]. The user's Kokkos_ROOT wins over the copy built here.
configure() {
  local preset=$1 backend=$2 log
  shift 2
  if [[ -n ${Kokkos_ROOT:-} ]]; then
    kokkos_prefix=$Kokkos_ROOT
    if [[ -z $(find -L "$kokkos_prefix" -maxdepth 5 -name KokkosConfig.cmake -print -quit 2>/dev/null) ]]; then
      echo "Kokkos_ROOT is $Kokkos_ROOT, which holds no installed Kokkos. Correct it or unset it." >&2
      return 1
    fi
  else
    provide_kokkos "$backend"
  fi
  if ! log=$(cmake -S "$root" --preset "$preset" -UKokkos_DIR "-DKokkos_ROOT=$kokkos_prefix" "$@" 2>&1); then
    echo "$log" >&2
    return 1
  fi
}
