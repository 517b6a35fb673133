#include <proxflow/load.h>
