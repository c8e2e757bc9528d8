# shellcheck shell=bash
# The Debian packages that each task needs, and their installation.

build_packages=(
  ca-certificates ccache cmake curl dpkg-dev g++ git make ninja-build pkg-config
  libboost-dev libcli11-dev libfmt-dev libgd-dev libhdf5-dev libopenmpi-dev
  libtomlplusplus-dev libxsimd-dev libxxhash-dev nlohmann-json3-dev openmpi-bin python3-h5py python3-jinja2 python3-matplotlib
)
test_packages=(iproute2 libgmock-dev libgtest-dev librandom123-dev librapidcheck-dev python3-dev python3-pytest python3-venv python3-yt)
lint_packages=(clang-format clang-tidy libomp-dev pybind11-dev shellcheck)
mpich_packages=(libmpich-dev mpich)
sanitize_packages=(clang libclang-rt-dev libomp-dev)

as_root() {
  if [[ $(id -u) == 0 ]]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "This needs root, and sudo is missing. As root, run: $*" >&2
    return 1
  fi
}

# Usage: install_packages build|test|lint|mpich|sanitize...
install_packages() {
  if [[ -n ${BETTONG_NO_INSTALL:-} ]] || ! command -v apt-get >/dev/null; then
    echo "Installing no packages; docs/building.md lists what the build needs."
    return
  fi
  local task package wanted=() missing=()
  for task in "$@"; do
    case $task in
      build) wanted+=("${build_packages[@]}") ;;
      test) wanted+=("${test_packages[@]}") ;;
      lint) wanted+=("${lint_packages[@]}") ;;
      mpich) wanted+=("${mpich_packages[@]}") ;;
      sanitize) wanted+=("${sanitize_packages[@]}") ;;
    esac
  done
  for package in "${wanted[@]}"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing Debian packages: ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
