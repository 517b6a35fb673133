proxflow_layer(proxflow_lib ${PROXFLOW_SUNDIALS_BASE} SUNDIALS::nvecserial SUNDIALS::sunmatrixsparse
  SuiteSparseParts::CHOLMOD SuiteSparseParts::KLU LAPACK::LAPACK ${PROXFLOW_OPENMP} m)
