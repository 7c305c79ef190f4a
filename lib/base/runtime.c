#include "base/runtime.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum { SIGNALS = 32 };

bool hj_runtime_alive(void)
{
    int finalized = 0;
    MPI_Finalized(&finalized);
    return !finalized && PetscInitializeCalled && !PetscFinalizeCalled;
}

hejiim_status hj_runtime_check(void)
{
    if (!hj_runtime_alive())
        return HJ_FAIL(HEJIIM_ERROR_RUNTIME, "MPI or PETSc has been finalised; only destroy "
                                             "functions may be called after that");
    return HEJIIM_OK;
}

static void finalize_petsc(void)
{
    if (PetscInitializeCalled && !PetscFinalizeCalled)
        PetscFinalize();
}

static void finalize_at_exit(void)
{
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized)
        return;
    finalize_petsc();
    MPI_Finalize();
}

/* MPI_Finalize deletes the attributes of MPI_COMM_SELF first, while MPI still works. */
static int finalize_with_mpi(MPI_Comm comm, int key, void *value, void *state)
{
    (void)comm, (void)key, (void)value, (void)state;
    finalize_petsc();
    return MPI_SUCCESS;
}

static hejiim_status start_petsc(MPI_Comm comm)
{
    /* PETSc starts collectively, and ranks outside a smaller communicator may never come here. */
    int relation = MPI_IDENT, key = 0;
    if (comm != MPI_COMM_NULL)
        HJ_MPI(MPI_Comm_compare(comm, MPI_COMM_WORLD, &relation));
    PETSC_COMM_WORLD = relation == MPI_UNEQUAL ? MPI_COMM_SELF : MPI_COMM_WORLD;
    if (PetscInitializeNoArguments() != 0)
        return HJ_FAIL(HEJIIM_ERROR_RUNTIME, "PETSc did not start; check PETSC_OPTIONS");
    HJ_MPI(MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, finalize_with_mpi, &key, NULL));
    HJ_MPI(MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL));
    return HEJIIM_OK;
}

static hejiim_status start_both(MPI_Comm comm)
{
    int initialized = 0;
    MPI_Initialized(&initialized);
    if (!initialized) {
        HJ_MPI(MPI_Init(NULL, NULL));
        atexit(finalize_at_exit);
    }
    return start_petsc(comm);
}

hejiim_status hj_runtime_start(MPI_Comm *comm)
{
    static bool ours = false;
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (!finalized && !PetscInitializeCalled && !PetscFinalizeCalled) {
        /* Both libraries install signal handlers as they start. */
        struct sigaction handlers[SIGNALS];
        for (int s = 1; s < SIGNALS; s++)
            sigaction(s, NULL, &handlers[s]);
        const hejiim_status status = start_both(*comm);
        for (int s = 1; s < SIGNALS; s++)
            sigaction(s, &handlers[s], NULL);
        HJ_TRY(status);
        ours = true;
    }
    HJ_TRY(hj_runtime_check());
    if (*comm == MPI_COMM_NULL)
        *comm = ours ? MPI_COMM_WORLD : PETSC_COMM_WORLD;
    return HEJIIM_OK;
}

hejiim_status hj_agree(MPI_Comm comm, hejiim_status status)
{
    int rank = 0, ranks = 1;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    if (ranks == 1)
        return status;
    int first = status == HEJIIM_OK ? ranks : rank;
    HJ_MPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
    if (first == ranks)
        return HEJIIM_OK;

    struct {
        hejiim_status status;
        char message[HJ_MESSAGE_SIZE];
    } report = {.status = status};
    strncpy(report.message, hejiim_error_message(), HJ_MESSAGE_SIZE - 1);
    HJ_MPI(MPI_Bcast(&report, sizeof report, MPI_BYTE, first, comm));
    return HJ_FAIL(report.status, "%s", report.message);
}

static PetscErrorCode keep_message(MPI_Comm comm, int line, const char *function, const char *file,
                                   PetscErrorCode code, PetscErrorType type, const char *text,
                                   void *context)
{
    (void)comm, (void)line, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL)
        hj_set_message("PETSc failed in %s: %s", function, text ? text : "no reason given");
    return code;
}

void hj_petsc_enter(void)
{
    PetscPushErrorHandler(keep_message, NULL);
}

hejiim_status hj_petsc_leave(PetscErrorCode code)
{
    PetscPopErrorHandler();
    if (code == 0)
        return HEJIIM_OK;
    return code == PETSC_ERR_MEM ? HEJIIM_ERROR_MEMORY : HEJIIM_ERROR_RUNTIME;
}
