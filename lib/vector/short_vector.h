/* Plain loops for short vectors, where reaching a kernel would cost more than running it. */
#ifndef PF_LIB_VECTOR_SHORT_VECTOR_H
#define PF_LIB_VECTOR_SHORT_VECTOR_H

#include <sundials/sundials_nvector.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { PF_SHORT_VECTOR = 96 };

void pf_use_short_operations(N_Vector_Ops ops);

#ifdef __cplusplus
}
#endif
#endif
