/* What belongs to the process, and so cannot be the library's business. */
#ifndef PF_CLI_PROCESS_H
#define PF_CLI_PROCESS_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Makes a closed pipe or a file size limit fail the write instead of killing the process, and
   stops OpenBLAS's threads. */
void cli_prepare_process(void);

/* From here on Ctrl-C, SIGTERM and SIGHUP only set a flag, so that a run can keep its output.
   If the work has not ended a second later, another signal ends the process. */
void cli_catch_signals(void);
bool cli_interrupted(void);

#ifdef __cplusplus
}
#endif
#endif
