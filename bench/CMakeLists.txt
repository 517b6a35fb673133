proxflow_layer(proxflow_bench proxflow_solvers proxflow_problems
  SUNDIALS::arkode SUNDIALS::nvecserial SUNDIALS::sunlinsolklu)
