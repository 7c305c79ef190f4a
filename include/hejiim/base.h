/** @file
 * Statuses, messages and callbacks, which every other header uses.
 *
 * These rules hold throughout. A call that fails returns a status other than HEJIIM_OK, sets the
 * message, and leaves its handles as they were. A create function gives the caller a handle to
 * destroy. Handles keep alive the handles they refer to, so they can be destroyed in any order.
 * Arrays are copied; a callback's context is not, and must outlive its use. Under MPI, every rank
 * of the grid makes the same calls that create or set, with the same arguments; a call marked
 * collective also communicates, and returns the same status on every rank. Use the library from
 * one thread at a time.
 *
 * There is one exception to returning. If PETSc fails on some ranks while the others wait for them
 * inside it, the others cannot be told. The library then prints the message and ends the job with
 * MPI_Abort(), within ten seconds, rather than leave it hanging.
 */
#ifndef HEJIIM_BASE_H
#define HEJIIM_BASE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Marks a function that the shared library exports. */
#if defined(__GNUC__)
#define HEJIIM_API __attribute__((visibility("default")))
#else
#define HEJIIM_API
#endif

/** How a call ended. Later releases may add values. */
typedef enum hejiim_status {
    HEJIIM_OK = 0,              /**< Success. */
    HEJIIM_ERROR_ARGUMENT = 1,  /**< An argument is null, not finite or out of range. */
    HEJIIM_ERROR_STATE = 2,     /**< The call came too early or too late. */
    HEJIIM_ERROR_MEMORY = 3,    /**< Memory ran out. */
    HEJIIM_ERROR_CALLBACK = 4,  /**< A callback failed or gave an unusable value. */
    HEJIIM_ERROR_GEOMETRY = 5,  /**< The grid cannot hold or resolve a shape. */
    HEJIIM_ERROR_SOLVER = 6,    /**< A system is singular or its solve did not converge. */
    HEJIIM_ERROR_DIVERGED = 7,  /**< The flow blew up; the last good state stays. */
    HEJIIM_ERROR_COLLISION = 8, /**< A moving body came too close to another or to a side. */
    HEJIIM_ERROR_LEFT_GRID = 9, /**< A moving body would leave the grid's uniform part. */
    HEJIIM_ERROR_IN_BODY = 10,  /**< The point lies in a solid. */
    HEJIIM_ERROR_OUTSIDE = 11,  /**< The point lies outside the box. */
    HEJIIM_ERROR_FILE = 12,     /**< A file cannot be opened, read or written. */
    HEJIIM_ERROR_FORMAT = 13,   /**< A file is damaged, ambiguous, too new or for another run. */
    HEJIIM_ERROR_NO_CYCLE = 14, /**< A signal holds no whole cycle. */
    HEJIIM_ERROR_RUNTIME = 15   /**< MPI or PETSc failed, or has been finalised. */
} hejiim_status;

/** How a linear solve is preconditioned. Each solver says which ones it takes. */
typedef enum hejiim_preconditioner {
    HEJIIM_PRECONDITIONER_ILU = 0,       /**< Incomplete LU; one block per rank under MPI. */
    HEJIIM_PRECONDITIONER_SEPARABLE = 1, /**< The fast direct solver of the box. */
    HEJIIM_PRECONDITIONER_MULTIGRID = 2  /**< Multigrid. */
} hejiim_preconditioner;

/**
 * A scalar function of place and time. Fill value[k] for each of the count points (x[k], y[k]) and
 * return 0; any other return stops the caller with HEJIIM_ERROR_CALLBACK, as does a value that is
 * not finite. Each rank asks for the points it needs, so do not communicate here.
 */
typedef int (*hejiim_scalar_fn)(void *context, double t, size_t count, const double *x,
                                const double *y, double *value);

/** A vector function of place and time: as hejiim_scalar_fn, with components u and v. */
typedef int (*hejiim_vector_fn)(void *context, double t, size_t count, const double *x,
                                const double *y, double *u, double *v);

/**
 * The cause of this thread's latest failure, as one line; empty before any. The library owns the
 * text, and the next failure overwrites it.
 */
HEJIIM_API const char *hejiim_error_message(void);

/** The status as it is spelled in this header, such as "HEJIIM_OK". Never null. */
HEJIIM_API const char *hejiim_status_name(hejiim_status status);

/** The version of the linked library, as "major.minor.patch". */
HEJIIM_API const char *hejiim_version(void);

#ifdef __cplusplus
}
#endif

#endif
