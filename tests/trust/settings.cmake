# Sends the library's own allocations through allocation_test.cpp.
foreach(function malloc calloc realloc aligned_alloc strdup strndup)
  target_link_options(test_trust PRIVATE LINKER:--wrap=${function})
endforeach()
target_link_libraries(test_trust PRIVATE ${CMAKE_DL_LIBS})

# Lists every function of the public headers for arguments_test.cpp, so that none can be forgotten.
file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/*/include/proxflow/*.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${headers})
set(includes "")
set(functions "")
foreach(header IN LISTS headers)
  get_filename_component(name ${header} NAME)
  string(APPEND includes "#include <proxflow/${name}>\n")
  file(READ ${header} text)
  string(REGEX MATCHALL "\n([a-z][a-z0-9_ *]*[ *])?proxflow_[a-z0-9_]+\\(" declarations "${text}")
  foreach(declaration IN LISTS declarations)
    string(REGEX MATCH "(proxflow_[a-z0-9_]+)\\($" name "${declaration}")
    string(APPEND functions " \\\n  DO(${CMAKE_MATCH_1})")
  endforeach()
endforeach()
file(GENERATE OUTPUT generated/public_functions.h
  CONTENT "${includes}#define FOR_EACH_PUBLIC_FUNCTION(DO)${functions}\n")
target_include_directories(test_trust SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
