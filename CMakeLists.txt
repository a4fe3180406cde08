cmake_minimum_required(VERSION 3.18)
project(enspace LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

if(CMAKE_CXX_COMPILER_ID STREQUAL "MSVC")
  message(FATAL_ERROR "enspace needs 128-bit integers and vector types, which Microsoft's compiler "
    "lacks. Add \"C++ Clang tools for Windows\" to Visual Studio, and install again.")
elseif((CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12) OR
       (CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 14))
  message(FATAL_ERROR "enspace needs GCC 12 or Clang 14, or later. Name one with the variable CXX.")
endif()

# Most of a small file's time goes into parsing the standard library, so files are compiled in
# batches. Names at file scope must therefore differ from file to file.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 21)

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC otherwise spends a twentieth of its time collecting its own garbage. This is in kilobytes.
  add_compile_options(--param=ggc-min-heapsize=524288)
  # Another twentieth goes into copies of functions for constant arguments, which are no faster.
  add_compile_options(-fno-ipa-cp-clone)
endif()

# Each of these compiles the same templates for its own instruction set, so it stands alone.
set(kernels
  core/dense/kernel_128.cpp
  core/dense/kernel_avx2.cpp
  core/dense/kernel_avx512.cpp
  core/dense/kernel_portable.cpp)
set_source_files_properties(${kernels} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_library(enspace_core STATIC ${kernels}
  core/algebra/ambient.cpp
  core/algebra/field.cpp
  core/algebra/word_space.cpp
  core/checks/check_problem.cpp
  core/dense/dense_problem.cpp
  core/dense/processor.cpp
  core/fields/field_problem.cpp
  core/fields/layout.cpp
  core/groups/base.cpp
  core/groups/orbit_table.cpp
  core/groups/stabiliser_chain.cpp
  core/levels/blocking_set.cpp
  core/levels/extender.cpp
  core/levels/listed_extender.cpp
  core/levels/moves.cpp
  core/levels/point_set.cpp
  core/levels/quotient_orbits.cpp
  core/levels/unlisted_extender.cpp
  core/lists/direction_problem.cpp
  core/lists/list_problem.cpp
  core/lists/parallels.cpp
  core/lists/thin_nodes.cpp
  core/naming/column_namer.cpp
  core/naming/least_image.cpp
  core/naming/orbit_namer.cpp
  core/naming/spanning_set.cpp
  core/starts/column_search.cpp
  core/starts/kept_spaces.cpp
  core/symmetry/blocking.cpp
  core/symmetry/canonical_set.cpp
  core/symmetry/orbit_branches.cpp
  core/symmetry/finder.cpp
  core/symmetry/orbits.cpp
  core/symmetry/refiner.cpp
  core/symmetry/span_chart.cpp
  core/text.cpp)
find_package(Threads REQUIRED)
target_link_libraries(enspace_core PUBLIC Threads::Threads)
target_include_directories(enspace_core PUBLIC core)
# Warnings take time, and are for the builds of the tests. GCC warns of the undefined operands
# inside its own AVX-512 headers.
if(NOT SKBUILD AND NOT MSVC)
  target_compile_options(enspace_core PRIVATE -Wall -Wextra
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
endif()

if(SKBUILD)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(nanobind CONFIG REQUIRED)
  nanobind_add_module(_core NOSTRIP
    core/bindings/levels.cpp core/bindings/module.cpp core/bindings/starts.cpp core/bindings/symmetry.cpp)
  target_link_libraries(_core PRIVATE enspace_core)
  if(NOT MSVC)
    # No search spends time in nanobind's own library.
    target_compile_options(nanobind-static PRIVATE -O1)
  endif()
  install(TARGETS _core LIBRARY DESTINATION enspace)
else()
  add_executable(core_tests core/tests/core_tests.cpp)
  target_link_libraries(core_tests PRIVATE enspace_core)
endif()
