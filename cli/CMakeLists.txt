file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(proxflow_cli OBJECT ${sources})
proxflow_configure(proxflow_cli)
target_link_libraries(proxflow_cli PRIVATE proxflow::static)
