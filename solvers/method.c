#include "solvers/method.h"
