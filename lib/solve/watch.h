/* One run of a KSP, under a watch that drops a harmful guess and ends a run that has stalled. */
#ifndef HJ_WATCH_H
#define HJ_WATCH_H

#include <petscksp.h>
#include <stdbool.h>

typedef struct hj_watched {
    KSPConvergedReason reason; /* KSP_DIVERGED_BREAKDOWN for a stall */
    long iterations;
    bool certain; /* the residual that the KSP saw is the true one, to within the tolerance */
} hj_watched;

/* Collective. KSPSolve(), which leaves the KSP's settings as they were. */
PetscErrorCode hj_watch_solve(KSP ksp, Vec rhs, Vec solution, hj_watched *run);

#endif
