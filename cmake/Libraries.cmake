add_library(proxflow_static STATIC)
target_link_libraries(proxflow_static
  PUBLIC proxflow_lib proxflow_solvers proxflow_problems proxflow_bench)
add_library(proxflow::static ALIAS proxflow_static)
