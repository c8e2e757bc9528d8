# shellcheck shell=bash
# Intel's SYCL compiler and its OpenCL runtime for CPUs, from conda-forge: a device back end that needs no GPU.

sycl_version=2025.3.2

find_conda() { command -v micromamba || command -v mamba || command -v conda; }

# Usage: provide_sycl CACHE. Sets sycl_prefix.
provide_sycl() {
  sycl_prefix=$1/sycl-$sycl_version
  [[ -f $sycl_prefix/.complete ]] && return
  local conda
  if ! conda=$(find_conda); then
    echo "The SYCL compiler comes from conda-forge. Put micromamba, mamba or conda on the PATH." >&2
    return 1
  fi
  echo "Installing the SYCL compiler and runtime (3 GB) in $sycl_prefix"
  rm -rf "$sycl_prefix"
  "$conda" create -y -q -p "$sycl_prefix" --override-channels -c conda-forge \
    "dpcpp_impl_linux-64=$sycl_version" "intel-opencl-rt=$sycl_version" >/dev/null
  touch "$sycl_prefix/.complete"
}

# Kokkos 3.4 predates SYCL 2020: names have moved, and its description of a device asks for properties that are gone.
# It also gets an in-order queue, as in CUDA and later releases, and so need not wait around each launch.
adapt_kokkos_to_sycl() (
  cd "$1/core/src" || exit
  grep -rl 'CL/sycl.hpp' . | xargs sed -i 's|CL/sycl.hpp|sycl/sycl.hpp|'
  sed -i 's/ONEAPI::experimental/ext::oneapi::experimental/' setup/Kokkos_Setup_SYCL.hpp
  sed -i 's/ONEAPI:://g' impl/Kokkos_Memory_Fence.hpp
  sed -i '/nDriver Version: /,/reference_count/c\<< "\\n";' SYCL/Kokkos_SYCL.cpp
  sed -i -e '/cout << SYCL::SYCLDevice/d' -e 's/\(queue{d, exception_handler\)}/\1, sycl::property::queue::in_order()}/' \
    SYCL/Kokkos_SYCL_Instance.cpp
  sed -i -e '1,/using functor_type/{/^    space.fence();$/d}' \
    -e '0,/^    sycl_direct_launch(m_policy, .*;/s//& if (!std::is_trivially_copyable_v<FunctorType>) m_policy.space().fence();/' \
    SYCL/Kokkos_SYCL_Parallel_Range.hpp
)
