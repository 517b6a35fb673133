#include <proxflow/methods.h>
