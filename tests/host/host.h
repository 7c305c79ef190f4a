/* A small flow past a cylinder, and what a host expects to find as it left it. */
#ifndef HOST_H
#define HOST_H

#include "support.h"

#include <hejiim/petsc.h>

#include <locale.h>
#include <signal.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#define MAY_LEAK(call) (__lsan_disable(), (call), __lsan_enable())
#else
#define MAY_LEAK(call) ((void)(call))
#endif

typedef struct {
    hejiim_grid *grid;
    hejiim_interface *circle;
    hejiim_flow *flow;
    hejiim_forces *forces;
} small_flow;

/* On the default communicator if comm is MPI_COMM_NULL. Not started. */
static inline small_flow create_small_flow(MPI_Comm comm, double viscosity)
{
    const double box[4] = {-1.5, 2.5, -1.5, 1.5};
    small_flow made;
    OK(hejiim_grid_create_uniform(box, 32, 24, &made.grid));
    if (comm != MPI_COMM_NULL)
        OK(hejiim_grid_set_communicator(made.grid, comm));
    OK(hejiim_interface_create_circle(0, 0, 0.5, &made.circle));
    OK(hejiim_flow_create(made.grid, viscosity, &made.flow));
    OK(hejiim_flow_set_side(made.flow, HEJIIM_LEFT, HEJIIM_INLET));
    OK(hejiim_flow_set_side_velocity(made.flow, HEJIIM_LEFT, 1, 0));
    OK(hejiim_flow_set_side(made.flow, HEJIIM_RIGHT, HEJIIM_OUTLET));
    OK(hejiim_flow_add_body(made.flow, made.circle, NULL));
    OK(hejiim_flow_set_time_step(made.flow, 0.01));
    OK(hejiim_forces_create(made.flow, &made.forces));
    return made;
}

static inline void destroy_small_flow(small_flow *small)
{
    /* Oldest first: each handle has to keep alive what it needs. */
    hejiim_grid_destroy(&small->grid);
    hejiim_interface_destroy(&small->circle);
    hejiim_flow_destroy(&small->flow);
    hejiim_forces_destroy(&small->forces);
}

static inline double drag_at(small_flow *small, double t)
{
    double drag = 0;
    OK(hejiim_flow_advance(small->flow, t));
    OK(hejiim_forces_get(small->forces, 0, &drag, NULL, NULL));
    ck_assert_double_gt(drag, 0);
    return drag;
}

/* The drag at t = 0.05, from a flow of its own. */
static inline double run_small_flow(MPI_Comm comm, double viscosity)
{
    small_flow small = create_small_flow(comm, viscosity);
    const double drag = drag_at(&small, 0.05);
    destroy_small_flow(&small);
    return drag;
}

/* PETSc's objects cannot be freed once it is finalised, so this flow's are no leak of ours. */
static inline small_flow create_flow_to_abandon(void)
{
    small_flow small;
    MAY_LEAK(small = create_small_flow(MPI_COMM_NULL, 0.1));
    MAY_LEAK(drag_at(&small, 0.05));
    return small;
}

/* The Poisson problem with f = −1 on the unit square. Not solved. */
static inline hejiim_elliptic *create_poisson(void)
{
    const double box[4] = {0, 1, 0, 1};
    hejiim_grid *grid;
    hejiim_problem *problem;
    hejiim_elliptic *elliptic;
    OK(hejiim_grid_create_uniform(box, 32, 32, &grid));
    OK(hejiim_problem_create(grid, &problem));
    OK(hejiim_problem_set_constant(problem, HEJIIM_ANY_REGION, HEJIIM_TERM_SOURCE, -1));
    OK(hejiim_elliptic_create(problem, &elliptic));
    hejiim_problem_destroy(&problem);
    hejiim_grid_destroy(&grid);
    return elliptic;
}

/* The value at the centre is that of the problem's Fourier series. */
static inline void solve_poisson(hejiim_elliptic *elliptic)
{
    double u[33 * 33];
    OK(hejiim_elliptic_solve(elliptic));
    OK(hejiim_elliptic_get_solution(elliptic, sizeof u / sizeof *u, u));
    CLOSE(u[16 * 33 + 16], 0.0736713533, 1e-5);
}

#define TOO_LATE(call) FAILS(call, HEJIIM_ERROR_RUNTIME, "finalised")

static inline void check_only_destroy_works(small_flow *small)
{
    hejiim_flow *another = NULL;
    double values[33 * 25];
    TOO_LATE(hejiim_flow_step(small->flow));
    TOO_LATE(hejiim_flow_advance(small->flow, 1));
    TOO_LATE(hejiim_flow_solve_steady(small->flow, 1e-3));
    TOO_LATE(
        hejiim_flow_get_field(small->flow, HEJIIM_FIELD_U, sizeof values / sizeof *values, values));
    TOO_LATE(hejiim_flow_get_unsteadiness(small->flow, values));
    TOO_LATE(hejiim_flow_get_wall_resolution(small->flow, values));
    TOO_LATE(hejiim_flow_get_body_state(small->flow, 0, values, NULL));
    TOO_LATE(hejiim_flow_get_body_psi(small->flow, 0, values));
    TOO_LATE(hejiim_forces_get(small->forces, 0, values, NULL, NULL));
    TOO_LATE(hejiim_grid_get_rank(small->grid, NULL, NULL));
    TOO_LATE(hejiim_flow_create(small->grid, 1, &another));
    destroy_small_flow(small);
    ck_assert(!small->grid && !small->flow && !small->forces && !another);
}

enum { SIGNALS = 32 };

typedef struct {
    void (*handlers[SIGNALS])(int);
} process_state;

static inline void hosts_handler(int number)
{
    (void)number;
}

static inline process_state read_process_state(void)
{
    process_state state = {{0}};
    for (int s = 1; s < SIGNALS; s++) {
        struct sigaction action;
        ck_assert_int_eq(sigaction(s, NULL, &action), 0);
        state.handlers[s] = action.sa_handler;
    }
    return state;
}

/* Sets a locale and some handlers, as a host might. */
static inline process_state set_process_state(void)
{
    const struct sigaction action = {.sa_handler = hosts_handler};
    ck_assert_int_eq(sigaction(SIGTERM, &action, NULL) | sigaction(SIGFPE, &action, NULL), 0);
    ck_assert_ptr_nonnull(setlocale(LC_ALL, "C.UTF-8"));
    return read_process_state();
}

static inline void check_process_state(const process_state *before)
{
    const process_state now = read_process_state();
    for (int s = 1; s < SIGNALS; s++)
        ck_assert_msg(now.handlers[s] == before->handlers[s], "signal %d has a new handler", s);
    ck_assert_str_eq(setlocale(LC_ALL, NULL), "C.UTF-8");
}

#endif
