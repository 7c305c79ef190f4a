#define _DEFAULT_SOURCE /* for on_exit; NOLINT(bugprone-reserved-identifier) */

#include "base/runtime.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

/* Set if we started MPI. */
static pid_t starter;
static int world_size;

static void finalize_at_exit(void)
{
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized || getpid() != starter) /* a forked child inherits this handler */
        return;
    finalize_petsc();
    MPI_Finalize();
}

#ifdef __GLIBC__
/* A rank that gives up alone would wait for ever in MPI_Finalize; without it, mpirun ends all. */
static void finalize_unless_failed(int exit_status, void *context)
{
    (void)context;
    if (exit_status == EXIT_SUCCESS || world_size == 1)
        finalize_at_exit();
}
#endif

static hejiim_status start_mpi(void)
{
    HJ_MPI(MPI_Init(NULL, NULL));
    HJ_MPI(MPI_Comm_size(MPI_COMM_WORLD, &world_size));
    starter = getpid();
#ifdef __GLIBC__
    on_exit(finalize_unless_failed, NULL);
#else
    atexit(finalize_at_exit);
#endif
    return HEJIIM_OK;
}

/* MPI_Finalize deletes the attributes of MPI_COMM_SELF first, while MPI still works. */
static int finalize_with_mpi(MPI_Comm comm, int key, void *value, void *state)
{
    (void)comm, (void)key, (void)value, (void)state;
    finalize_petsc();
    return MPI_SUCCESS;
}

/*
 * PETSc starts collectively, so it can span the world only if every rank is here and none has
 * started it yet. Otherwise each starts its own, which serves objects on any communicator as well.
 */
static hejiim_status choose_petsc_world(MPI_Comm comm, MPI_Comm *world)
{
    int relation = MPI_UNEQUAL, started = PetscInitializeCalled;
    HJ_MPI(MPI_Comm_compare(comm, MPI_COMM_WORLD, &relation));
    if (relation != MPI_UNEQUAL)
        HJ_MPI(MPI_Allreduce(MPI_IN_PLACE, &started, 1, MPI_INT, MPI_LOR, comm));
    *world = relation == MPI_UNEQUAL || started ? MPI_COMM_SELF : MPI_COMM_WORLD;
    return HEJIIM_OK;
}

static bool petsc_is_ours;

static hejiim_status start_petsc(MPI_Comm world)
{
    int key = 0;
    PETSC_COMM_WORLD = world;
    if (PetscInitializeNoArguments() != 0)
        return HJ_FAIL(HEJIIM_ERROR_RUNTIME, "PETSc did not start; check PETSC_OPTIONS");
    petsc_is_ours = true;
    HJ_MPI(MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, finalize_with_mpi, &key, NULL));
    HJ_MPI(MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL));
    return HEJIIM_OK;
}

static hejiim_status start_both(MPI_Comm *comm)
{
    int initialized = 0;
    MPI_Initialized(&initialized);
    if (!initialized)
        HJ_TRY(start_mpi());
    if (*comm == MPI_COMM_NULL)
        *comm = PetscInitializeCalled && !petsc_is_ours ? PETSC_COMM_WORLD : MPI_COMM_WORLD;
    MPI_Comm world;
    HJ_TRY(choose_petsc_world(*comm, &world));
    return PetscInitializeCalled ? HEJIIM_OK : start_petsc(world);
}

hejiim_status hj_runtime_start(MPI_Comm *comm)
{
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized || PetscFinalizeCalled)
        return hj_runtime_check();

    /* Both libraries install signal handlers as they start. */
    struct sigaction handlers[SIGNALS];
    for (int s = 1; s < SIGNALS; s++)
        sigaction(s, NULL, &handlers[s]);
    const hejiim_status status = start_both(comm);
    for (int s = 1; s < SIGNALS; s++)
        sigaction(s, &handlers[s], NULL);
    return status;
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
