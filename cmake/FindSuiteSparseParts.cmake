# SuiteSparse 5 ships no CMake package, so look for the header and the libraries themselves.
find_path(SuiteSparseParts_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
find_library(SuiteSparseParts_CHOLMOD cholmod)
find_library(SuiteSparseParts_KLU klu)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SuiteSparseParts REQUIRED_VARS
  SuiteSparseParts_CHOLMOD SuiteSparseParts_KLU SuiteSparseParts_INCLUDE_DIR)

foreach(part CHOLMOD KLU)
  if(SuiteSparseParts_FOUND AND NOT TARGET SuiteSparseParts::${part})
    add_library(SuiteSparseParts::${part} UNKNOWN IMPORTED)
    set_target_properties(SuiteSparseParts::${part} PROPERTIES
      IMPORTED_LOCATION ${SuiteSparseParts_${part}}
      INTERFACE_INCLUDE_DIRECTORIES ${SuiteSparseParts_INCLUDE_DIR})
  endif()
endforeach()
