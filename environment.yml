# All that the program needs but Kokkos, without root. docs/building.md has the commands.
name: bettong
channels: [conda-forge]
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake
  - ninja
  - pkg-config
  - curl
  - openmpi
  - libboost-headers
  - xsimd
  - fmt
  - tomlplusplus
  - cli11
  - nlohmann_json
  - hdf5
  - libgd
  - xxhash
  - python>=3.11
  - numpy
  - matplotlib-base
  - jinja2
  - h5py
