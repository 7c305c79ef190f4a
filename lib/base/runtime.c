#define _GNU_SOURCE /* for on_exit and dladdr; NOLINT(bugprone-reserved-identifier) */

#include "base/runtime.h"

#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static int present_epoch = 1;
static bool petsc_is_ours;

int hj_runtime_epoch(void)
{
    return present_epoch;
}

bool hj_epoch_alive(int epoch)
{
    int finalized = 0;
    MPI_Finalized(&finalized);
    return epoch == present_epoch && !finalized && PetscInitializeCalled && !PetscFinalizeCalled;
}

hejiim_status hj_epoch_check(int epoch)
{
    if (hj_epoch_alive(epoch))
        return HEJIIM_OK;
    if (hj_epoch_alive(present_epoch))
        return HJ_FAIL(HEJIIM_ERROR_RUNTIME,
                       "the PETSc that this handle's grid was used with has been finalised; "
                       "destroy the grid and all that is built on it, and create them again");
    return HJ_FAIL(HEJIIM_ERROR_RUNTIME, "MPI or PETSc has been finalised; only destroy "
                                         "functions may be called after that");
}

/* PetscFinalize() calls this, whoever calls that. */
static PetscErrorCode end_epoch(void)
{
    present_epoch++;
    petsc_is_ours = false;
    return 0;
}

/* MPI and PETSc install signal handlers as they start, and reset them as they end. */
enum { SIGNALS = 32 };

static void save_handlers(struct sigaction handlers[SIGNALS])
{
    for (int s = 1; s < SIGNALS; s++)
        sigaction(s, NULL, &handlers[s]);
}

static void restore_handlers(const struct sigaction handlers[SIGNALS])
{
    for (int s = 1; s < SIGNALS; s++)
        sigaction(s, &handlers[s], NULL);
}

/* Finalises PETSc if it is running, and then MPI if asked. */
static void finalize(bool mpi)
{
    struct sigaction handlers[SIGNALS];
    save_handlers(handlers);
    if (PetscInitializeCalled && !PetscFinalizeCalled)
        PetscFinalize();
    if (mpi)
        MPI_Finalize();
    restore_handlers(handlers);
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
    finalize(true);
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

/* Whether mpirun or a batch system started this process, by the variables that they set. */
static bool was_launched(void)
{
    return getenv("PMIX_RANK") || getenv("PMI_RANK") || getenv("OMPI_COMM_WORLD_RANK") ||
           getenv("SLURM_STEP_ID");
}

/*
 * Up to version 4, Open MPI starts a daemon even for a serial run, and aborts if it finds no ssh.
 * The first setting spares it that. All such runs would then share one scratch directory, which one
 * that ends could remove from under one that starts, so the second asks for none. A value of the
 * user's wins, and the environment is left as it was found.
 */
static int initialize_mpi(void)
{
    static const char *const settings[2][2] = {{"OMPI_MCA_ess_singleton_isolated", "1"},
                                               {"OMPI_MCA_orte_create_session_dirs", "0"}};
    bool ours[2] = {false, false};
    if (!was_launched() && !getenv(settings[0][0]))
        for (int k = 0; k < 2; k++)
            ours[k] = !getenv(settings[k][0]) && setenv(settings[k][0], settings[k][1], 0) == 0;
    int provided; /* the host may call from any thread, one at a time */
    const int code = MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    for (int k = 0; k < 2; k++)
        if (ours[k])
            unsetenv(settings[k][0]);
    return code;
}

static hejiim_status start_mpi(void)
{
    HJ_MPI(initialize_mpi());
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
    if (petsc_is_ours)
        finalize(false);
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
    if (!PetscInitializeCalled)
        HJ_TRY(start_petsc(world));
    static int watched_epoch;
    if (watched_epoch != present_epoch && PetscRegisterFinalize(end_epoch) != 0)
        return HJ_FAIL(HEJIIM_ERROR_RUNTIME, "PETSc has no room for another finalising function");
    watched_epoch = present_epoch;
    return HEJIIM_OK;
}

/*
 * From now on exit(), MPI and PETSc hold pointers to our functions, so dlclose() must not unmap
 * them. A linker flag would protect libhejiim.so, but not a plug-in that holds libhejiim.a.
 */
static void stay_loaded(void)
{
    Dl_info self;
    if (dladdr(&present_epoch, &self) == 0)
        return;
    void *handle = dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
    if (handle)
        dlclose(handle);
    else
        dlerror(); /* we are part of the program itself, which is no error for the host to find */
}

hejiim_status hj_runtime_start(MPI_Comm *comm)
{
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized || PetscFinalizeCalled)
        return hj_epoch_check(present_epoch);

    stay_loaded();
    struct sigaction handlers[SIGNALS];
    save_handlers(handlers);
    const hejiim_status status = start_both(comm);
    restore_handlers(handlers);
    return status;
}

/* Whether PETSc has raised an error of its own since a failure was last reported. */
static bool error_is_new;

static PetscErrorCode keep_message(MPI_Comm comm, int line, const char *function, const char *file,
                                   PetscErrorCode code, PetscErrorType type, const char *text,
                                   void *context)
{
    (void)comm, (void)line, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL) {
        hj_set_message("PETSc failed in %s: %s", function, text ? text : "no reason given");
        error_is_new = true;
    }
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
    const bool is_new = error_is_new;
    error_is_new = false;
    return hj_agree_or_end(code == PETSC_ERR_MEM ? HEJIIM_ERROR_MEMORY : HEJIIM_ERROR_RUNTIME,
                           is_new);
}
