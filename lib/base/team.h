/*
 * The ranks that share a grid, and how they come to return one status.
 *
 * Most failures are carried to a point that every rank reaches, hj_agree(). A failure inside PETSc
 * cannot be: the other ranks may be waiting for this one in the very call that it has left. For
 * those there is hj_agree_or_end().
 */
#ifndef HJ_TEAM_H
#define HJ_TEAM_H

#include "base/status.h"

#include <petscsys.h>

#define HJ_MPI(call)                                                                               \
    do {                                                                                           \
        if ((call) != MPI_SUCCESS)                                                                 \
            return HJ_FAIL(HEJIIM_ERROR_RUNTIME, "MPI failed in %s", __func__);                    \
    } while (0)

typedef struct hj_team {
    MPI_Comm channel; /* carries agreements alone, so that no other message can be taken for one */
    int rank, ranks;
    unsigned calls; /* public calls begun since the last agreement */
} hj_team;

/*
 * Collective. Makes a team of the communicator's ranks, and the current one. The communicator and
 * its duplicates, such as those of PETSc's objects, point to the team, which must not move.
 */
hejiim_status hj_team_create(MPI_Comm comm, hj_team *team);

/* Collective if `mpi_works`; otherwise the team is only forgotten. */
void hj_team_free(hj_team *team, bool mpi_works);

/* Failures inside PETSc concern this team from now on. hj_agree() does this too. */
void hj_team_make_current(hj_team *team);

/* Collective. If any rank failed, all return the status and message of the lowest that did. */
hejiim_status hj_agree(MPI_Comm comm, hejiim_status status);

/*
 * Brings a failure to the current team's next agreement at once, wherever the other ranks are. That
 * succeeds if each of them fails too, or reaches hj_agree() in the same public call. Otherwise they
 * can never be told, and the job ends with the message. `is_new` is false for a failure that is
 * only being passed up.
 */
hejiim_status hj_agree_or_end(hejiim_status failure, bool is_new);

/* How many seconds hj_agree_or_end() waits for the other ranks. Only tests change it. */
extern double hj_team_patience;

#endif
