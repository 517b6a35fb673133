# Each example is a project of its own that calls find_package(proxflow). Here that call finds an
# empty package, which leaves it with the targets of this build.
set(proxflow_DIR ${CMAKE_CURRENT_BINARY_DIR}/package)
file(CONFIGURE OUTPUT ${proxflow_DIR}/proxflowConfig.cmake CONTENT "")
file(CONFIGURE OUTPUT ${proxflow_DIR}/proxflowConfigVersion.cmake
  CONTENT "set(PACKAGE_VERSION_COMPATIBLE TRUE)\n")
unset(CMAKE_RUNTIME_OUTPUT_DIRECTORY)

file(GLOB projects CONFIGURE_DEPENDS */CMakeLists.txt)
if(NOT PROXFLOW_WITH_MPI)
  list(FILTER projects EXCLUDE REGEX "/mpi_module/[^/]*$")
endif()
foreach(project IN LISTS projects)
  get_filename_component(folder ${project} DIRECTORY)
  get_filename_component(name ${folder} NAME)
  add_subdirectory(${folder})
  get_directory_property(program DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  proxflow_configure(${program})
  set(launcher "")
  if(name STREQUAL "mpi_module")
    set(launcher ${PROJECT_SOURCE_DIR}/scripts/mpirun-here 2)
  endif()
  add_test(NAME Example.${name} COMMAND ${PROJECT_SOURCE_DIR}/scripts/compare-output
    ${folder}/expected.txt ${launcher} $<TARGET_FILE:${program}>)
  if(launcher)
    set_tests_properties(Example.${name} PROPERTIES RUN_SERIAL ON)
  endif()
endforeach()
