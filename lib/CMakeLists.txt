proxflow_layer(proxflow_lib ${PROXFLOW_SUNDIALS_BASE} SUNDIALS::sunmatrixsparse
  SuiteSparseParts::CHOLMOD LAPACK::LAPACK $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_C> m)
