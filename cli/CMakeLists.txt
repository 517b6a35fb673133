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
