/* The differences between SUNDIALS 6 and 7. */
#ifndef PF_LIB_BASE_SUNDIALS_H
#define PF_LIB_BASE_SUNDIALS_H

#include <sundials/sundials_config.h>
#include <sundials/sundials_context.h>
#include <sundials/sundials_nvector.h>
#include <sundials/sundials_types.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifndef SUNDIALS_DOUBLE_PRECISION
#error "proxflow needs a SUNDIALS built for double precision"
#endif

static inline int pf_context_create(SUNContext *context) {
#if SUNDIALS_VERSION_MAJOR >= 7
  const int flag = SUNContext_Create(SUN_COMM_NULL, context);
  return flag ? flag : SUNContext_ClearErrHandlers(*context); /* the default one prints */
#else
  return SUNContext_Create(NULL, context);
#endif
}

static inline void pf_context_free(SUNContext *context) {
  if (*context) SUNContext_Free(context);
}

/* In 6, N_VClone and N_VCloneEmpty write through the NULL of a failed clone. */
static inline N_Vector pf_clone(N_Vector like) {
  return like->ops->nvclone(like);
}

static inline N_Vector pf_clone_empty(N_Vector like) {
  return like->ops->nvcloneempty(like);
}

/* In 6 each integrator prints its own errors unless told not to. */
#if SUNDIALS_VERSION_MAJOR >= 7
#define PF_SILENCE(set_error_file, memory) 0
#define PF_LINEAR_SOLVE_FAILED SUN_ERR_EXT_FAIL
#else
#define PF_SILENCE(set_error_file, memory) set_error_file(memory, NULL)
#define PF_LINEAR_SOLVE_FAILED SUNLS_PACKAGE_FAIL_UNREC
#endif

#ifdef __cplusplus
}
#endif
#endif
