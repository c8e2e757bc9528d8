# shellcheck shell=bash
# Builds Kokkos from Debian's source package, because Debian's binary package is serial only, or else from a release.

cache=${BETTONG_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/bettong}
# shellcheck source=scripts/lib/sycl.sh
source "$(dirname "${BASH_SOURCE[0]}")/sycl.sh"

kokkos_url=${BETTONG_KOKKOS_URL:-https://github.com/kokkos/kokkos/releases/download/4.6.01/kokkos-4.6.01.tar.gz}
kokkos_sha256=${BETTONG_KOKKOS_SHA256:-b9d70e4653b87a06dbb48d63291bf248058c7c7db4bd91979676ad5609bb1a3a}

fetch_kokkos_release() {
  local work=$cache/kokkos-download
  echo "Downloading $kokkos_url to $cache"
  rm -rf "$work"
  mkdir -p "$work/source"
  if ! curl -fsSL -o "$work/archive" "$kokkos_url"; then
    echo "Kokkos could not be downloaded. Set BETTONG_KOKKOS_URL to file:// and a copy of it, or Kokkos_ROOT to an installed one." >&2
    return 1
  fi
  if [[ $(sha256sum <"$work/archive") != "$kokkos_sha256  -" ]]; then
    echo "$kokkos_url does not have the SHA-256 hash $kokkos_sha256, and is not used." >&2
    return 1
  fi
  tar -xf "$work/archive" -C "$work/source" --strip-components=1
  mv "$work/source" "$cache/kokkos-source"
  rm -rf "$work"
}

fetch_kokkos_source() {
  [[ -d $cache/kokkos-source ]] && return
  if [[ -z ${BETTONG_KOKKOS_URL:-} ]] && command -v apt-get >/dev/null && grep -qx VERSION_CODENAME=bookworm /etc/os-release; then
    fetch_debians_kokkos
  else
    fetch_kokkos_release
  fi
}

# A private source list leaves the machine's apt configuration alone and needs no root.
fetch_debians_kokkos() {
  echo "Downloading the Kokkos source (Debian's trilinos source package) to $cache"
  local work=$cache/kokkos-download codename uri
  rm -rf "$work"
  mkdir -p "$work/lists/partial" "$work/parts"
  codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # shellcheck disable=SC2016  # apt expands these fields
  uri=$(apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' |
    awk -v release="$codename" '$2 == release && $3 == "main" && !found++ { print $1 }')
  if [[ -z $uri ]]; then
    echo "apt has no source for '$codename main'. Install Kokkos and set Kokkos_ROOT to its prefix." >&2
    return 1
  fi
  echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $uri $codename main" >"$work/sources.list"
  local options=(-qq -o "Dir::Etc::SourceList=$work/sources.list" -o "Dir::Etc::SourceParts=$work/parts"
    -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o "APT::Sandbox::User=$(id -un)")
  (
    cd "$work" || exit
    apt-get "${options[@]}" update
    apt-get "${options[@]}" source --download-only trilinos
    mkdir source
    tar -xf trilinos_*.orig.tar.* -C source --strip-components=3 --wildcards --no-wildcards-match-slash '*/packages/kokkos'
  )
  mv "$work/source" "$cache/kokkos-source"
  rm -rf "$work"
}

# Usage: adapt_kokkos_to_nvcc SOURCE NN. Kokkos 3.4 predates CUDA 12 and 13, and every card after Ampere. Its settings
# for Ampere hold for the others too, with another flag.
adapt_kokkos_to_nvcc() {
  local source=$1
  sed -i "s/^default_arch=.*/default_arch=sm_$2/" "$source/bin/nvcc_wrapper"
  sed -i "s/\(CHECK_CUDA_ARCH(AMPERE80 *\)sm_80/\1sm_$2/" "$source/cmake/kokkos_arch.cmake"
  sed -i '0,/^#ifdef KOKKOS_ENABLE_CUDA/s//#if 0/' "$source/core/src/Cuda/Kokkos_Cuda_Half.hpp"
  if (($(nvcc --version | sed -n 's/.*release \([0-9]*\).*/\1/p') >= 13)); then
    sed -i 's/cudaMemPrefetchAsync(ptr, bytes, space.cuda_device(),/cudaMemPrefetchAsync(ptr, bytes, cudaMemLocation{cudaMemLocationTypeDevice, space.cuda_device()}, 0,/' \
      "$source/core/src/Cuda/Kokkos_CudaSpace.cpp"
  fi
}

# Usage: provide_kokkos openmp|sycl|cuda-NN, with NN as in sm_NN. Sets kokkos_prefix.
provide_kokkos() {
  local backend=$1
  kokkos_prefix=$cache/kokkos-$backend
  mkdir -p "$cache"
  if [[ $backend == sycl ]]; then provide_sycl "$cache"; fi
  [[ -f $kokkos_prefix/.complete ]] && return
  fetch_kokkos_source
  echo "Building Kokkos ($backend) in $kokkos_prefix"
  local work=$cache/kokkos-$backend-build
  local options=(-DCMAKE_BUILD_TYPE=Release "-DCMAKE_CXX_COMPILER=${CXX:-g++}" -DCMAKE_CXX_STANDARD=17
    -DCMAKE_POSITION_INDEPENDENT_CODE=ON "-DCMAKE_INSTALL_PREFIX=$kokkos_prefix" -DKokkos_ENABLE_SERIAL=ON)
  rm -rf "$work"
  mkdir -p "$work"
  cp -r "$cache/kokkos-source" "$work/source"
  local is_old
  is_old=$(grep -ic 'set(Kokkos_VERSION_MAJOR 3)' "$work/source/CMakeLists.txt" || true)
  if [[ $backend == cuda-* ]]; then
    local architecture=AMPERE80
    if ((is_old)); then
      adapt_kokkos_to_nvcc "$work/source" "${backend#cuda-}"
    else
      architecture=$(sed -n "s/^check_cuda_arch(\([A-Z0-9]*\) *sm_${backend#cuda-})/\1/Ip" "$work/source/cmake/kokkos_arch.cmake")
    fi
    options+=(-DKokkos_ENABLE_CUDA=ON -DKokkos_ENABLE_CUDA_LAMBDA=ON "-DKokkos_ARCH_$architecture=ON")
  elif [[ $backend == sycl ]]; then
    if ((is_old)); then
      adapt_kokkos_to_sycl "$work/source"
    else
      options+=(-DKokkos_ENABLE_ONEDPL=OFF -DKokkos_ENABLE_UNSUPPORTED_ARCHS=ON)
    fi
    options+=(-DKokkos_ENABLE_SYCL=ON "-DCMAKE_CXX_COMPILER=$sycl_prefix/bin/icpx" -DCMAKE_CXX_FLAGS=-fp-model=precise)
  else
    options+=(-DKokkos_ENABLE_OPENMP=ON)
  fi
  if ! { cmake -S "$work/source" -B "$work/build" -G Ninja "${options[@]}" &&
    cmake --build "$work/build" --target install; } >"$work/log" 2>&1; then
    tail -n 40 "$work/log" >&2
    echo "Kokkos did not build; the whole log is $work/log" >&2
    return 1
  fi
  touch "$kokkos_prefix/.complete"
  rm -rf "$work"
}
