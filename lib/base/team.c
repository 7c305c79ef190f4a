#include "base/team.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Far longer than ranks that do the same work drift apart, and short beside a job's time limit. */
double hj_team_patience = 10;

static int team_key = MPI_KEYVAL_INVALID;
static hj_team *current;

/*
 * The message of a failure that some ranks brought to an agreement early. On their way out they may
 * pass the hj_agree() that the others have already left, and must not wait there.
 */
static char settled[HJ_MESSAGE_SIZE];

hejiim_status hj_team_create(MPI_Comm comm, hj_team *team)
{
    *team = (hj_team){0};
    if (team_key == MPI_KEYVAL_INVALID)
        HJ_MPI(MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, &team_key, NULL));
    HJ_MPI(MPI_Comm_rank(comm, &team->rank));
    HJ_MPI(MPI_Comm_size(comm, &team->ranks));
    if (team->ranks > 1)
        HJ_MPI(MPI_Comm_dup(comm, &team->channel));
    HJ_MPI(MPI_Comm_set_attr(comm, team_key, team));
    current = team;
    return HEJIIM_OK;
}

void hj_team_free(hj_team *team, bool mpi_works)
{
    if (mpi_works && team->ranks > 1)
        MPI_Comm_free(&team->channel);
    if (current == team)
        current = NULL;
}

void hj_team_make_current(hj_team *team)
{
    current = team;
}

static void end_job(const hj_team *team)
{
    fprintf(stderr,
            "libhejiim: rank %d failed where the others cannot be told, so the job ends: %s\n",
            team->rank, hejiim_error_message());
    fflush(NULL);
    MPI_Abort(team->channel, EXIT_FAILURE);
}

/* Returns once the request can be completed without waiting, or not at all. */
static void await_others(const hj_team *team, MPI_Request request)
{
    const struct timespec pause = {.tv_nsec = 1000000};
    const double deadline = MPI_Wtime() + hj_team_patience;
    int done = 0;
    while (MPI_Request_get_status(request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done) {
        if (MPI_Wtime() > deadline)
            end_job(team);
        nanosleep(&pause, NULL);
    }
}

/* What each rank brings to an agreement. The least of each over the ranks is taken. */
enum { FAILED_RANK, EARLY_RANK, ALL_EARLY, CALLS, MINUS_CALLS, VOTES };

static hejiim_status vote(hj_team *team, bool failed, bool early, int votes[VOTES])
{
    const int calls = (int)(team->calls % INT_MAX);
    team->calls = 0;
    votes[FAILED_RANK] = failed ? team->rank : team->ranks;
    votes[EARLY_RANK] = early ? team->rank : team->ranks;
    votes[ALL_EARLY] = early;
    votes[CALLS] = calls;
    votes[MINUS_CALLS] = -calls;
#ifdef PETSC_USE_LOG
    petsc_allreduce_ct++; /* PETSc's log counts only the blocking kind by itself */
#endif
    MPI_Request request = MPI_REQUEST_NULL;
    const int begun =
        MPI_Iallreduce(MPI_IN_PLACE, votes, VOTES, MPI_INT, MPI_MIN, team->channel, &request);
    if (early)
        await_others(team, request);
    HJ_MPI(MPI_Wait(&request, MPI_STATUS_IGNORE));
    HJ_MPI(begun);
    return HEJIIM_OK;
}

static hejiim_status agree(hj_team *team, hejiim_status status, bool early)
{
    if (status != HEJIIM_OK && *settled && strstr(hejiim_error_message(), settled))
        return status;
    int votes[VOTES];
    HJ_TRY(vote(team, status != HEJIIM_OK, early, votes));
    *settled = '\0';
    if (votes[FAILED_RANK] == team->ranks)
        return HEJIIM_OK;

    /* A rank that has begun another call may already have told its host that this one succeeded. */
    const bool out_of_step = votes[EARLY_RANK] < team->ranks && !votes[ALL_EARLY];
    if (out_of_step && votes[CALLS] != -votes[MINUS_CALLS] && votes[EARLY_RANK] == team->rank)
        end_job(team);

    struct {
        hejiim_status status;
        char message[HJ_MESSAGE_SIZE];
    } report = {.status = status};
    strncpy(report.message, hejiim_error_message(), HJ_MESSAGE_SIZE - 1);
    HJ_MPI(MPI_Bcast(&report, sizeof report, MPI_BYTE, votes[FAILED_RANK], team->channel));
    if (out_of_step) {
        HJ_MPI(MPI_Barrier(team->channel)); /* none goes on if one is ending the job */
        memcpy(settled, report.message, sizeof settled);
    }
    return HJ_FAIL(report.status, "%s", report.message);
}

hejiim_status hj_agree(MPI_Comm comm, hejiim_status status)
{
    hj_team passing = {.channel = comm}, *team = NULL;
    int found = 0;
    if (team_key != MPI_KEYVAL_INVALID)
        HJ_MPI(MPI_Comm_get_attr(comm, team_key, &team, &found));
    if (found) {
        current = team;
    } else {
        team = &passing;
        HJ_MPI(MPI_Comm_rank(comm, &team->rank));
        HJ_MPI(MPI_Comm_size(comm, &team->ranks));
    }
    return team->ranks > 1 ? agree(team, status, false) : status;
}

hejiim_status hj_agree_or_end(hejiim_status failure, bool is_new)
{
    if (is_new)
        *settled = '\0';
    return current && current->ranks > 1 ? agree(current, failure, true) : failure;
}
