file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(proxflow_cli OBJECT ${sources})
proxflow_configure(proxflow_cli)
target_link_libraries(proxflow_cli PRIVATE proxflow_internal)

# Linked statically, so that the one file can be copied anywhere.
add_executable(proxflow_command $<TARGET_OBJECTS:proxflow_cli>)
add_executable(proxflow::command ALIAS proxflow_command)
proxflow_configure(proxflow_command)
set_target_properties(proxflow_command PROPERTIES OUTPUT_NAME proxflow)
target_link_libraries(proxflow_command PRIVATE proxflow_internal)

if(PROXFLOW_WITH_MPI)
  add_executable(proxflow_command_mpi mpi/ranks.c
    "$<FILTER:$<TARGET_OBJECTS:proxflow_cli>,EXCLUDE,/ranks[.]c[.][a-z]*$>")
  proxflow_configure(proxflow_command_mpi)
  set_target_properties(proxflow_command_mpi PROPERTIES OUTPUT_NAME proxflow-mpi)
  target_link_libraries(proxflow_command_mpi PRIVATE proxflow_mpi_layer proxflow_internal)
  # Whoever builds the command can then start it with mpirun.
  add_dependencies(proxflow_command proxflow_command_mpi)
endif()
