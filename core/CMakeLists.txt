bettong_library(bettong_core SOURCES
  block_tree.cpp
  communicator.cpp
  declared.cpp
  engine.cpp
  ledger.cpp
  particle_ids.cpp
  refinement.cpp
  tree_draft.cpp
  )

if(NOT BETTONG_REFERENCE_ONLY)
  bettong_library(bettong_digest SOURCES repro/digest.cpp PUBLIC bettong_core PRIVATE PkgConfig::xxhash)
endif()
