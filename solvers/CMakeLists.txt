proxflow_layer(proxflow_solvers proxflow_lib SUNDIALS::cvode SuiteSparseParts::KLU)
