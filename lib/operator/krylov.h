/* The linear solver of an interface problem: its settings, its KSP and its record. */
#ifndef HJ_KRYLOV_H
#define HJ_KRYLOV_H

#include <hejiim/petsc.h>

#include "operator/equations.h"
#include "solve/ksp.h"

typedef struct hj_krylov {
    hj_equations *equations;
    char prefix[HJ_PREFIX_SIZE];
    hejiim_preconditioner preconditioner;
    double tolerance;
    int most_iterations;
    hejiim_solve_fn host_solve; /* in place of the KSP, unless null */
    void *host_context;

    KSP ksp;
    bool outdated;       /* the KSP was made for another preconditioner or prefix */
    long coarsened;      /* the assembly that multigrid's levels were made from */
    bool levels_are_new; /* and not yet set up */
    long vouched;        /* the latest assembly known not to be nearly singular */
    Vec unknown;
    long latest, total; /* iterations */
    long fallbacks;
    const char *reason;
} hj_krylov;

hj_krylov hj_krylov_default(hj_equations *equations, const char *prefix);

hejiim_status hj_krylov_set_preconditioner(hj_krylov *krylov, hejiim_preconditioner preconditioner);
hejiim_status hj_krylov_set_tolerance(hj_krylov *krylov, double tolerance, int most_iterations);
hejiim_status hj_krylov_set_prefix(hj_krylov *krylov, const char *prefix);
hejiim_status hj_krylov_get_work(const hj_krylov *krylov, long *latest, long *total,
                                 long *assemblies);

/* Collective. The KSP as the settings and options make it, with the matrix if there is one yet. */
hejiim_status hj_krylov_get_ksp(hj_krylov *krylov, KSP *ksp);

/* Collective. Solves the built system, from the guess in the field, which only success changes. */
hejiim_status hj_krylov_solve(hj_krylov *krylov, double *field);

void hj_krylov_free(hj_krylov *krylov);

#endif
