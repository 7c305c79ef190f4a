/** @file
 * The stepper for incompressible flow past bodies, in streamfunction and vorticity.
 *
 * The density is 1, u = ψ_y, v = −ψ_x and ζ = v_x − u_y. Create a flow, describe its sides and
 * bodies, then step. The first call that needs the fields starts the flow, at t = 0; setters marked
 * "before the start" then return HEJIIM_ERROR_STATE. A step that fails changes nothing.
 */
#ifndef HEJIIM_FLOW_H
#define HEJIIM_FLOW_H

#include <hejiim/grid.h>
#include <hejiim/interface.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A flow in a box, with its bodies and its state in time. */
typedef struct hejiim_flow hejiim_flow;

/** What a side of the box is. */
typedef enum hejiim_boundary {
    HEJIIM_SLIP_WALL = 0,       /**< No flow through, no shear: ζ = 0. The default. */
    HEJIIM_NO_SLIP_WALL = 1,    /**< The fluid moves with the wall, which may slide along itself. */
    HEJIIM_INLET = 2,           /**< Both components of the velocity are given. */
    HEJIIM_VORTICITY_INLET = 3, /**< The normal velocity and ζ are given, as in the paper. */
    HEJIIM_OUTLET = 4           /**< The fluid leaves freely, as if the box went on. */
} hejiim_boundary;

/** How time advances. Both are of second order. */
typedef enum hejiim_scheme {
    HEJIIM_SCHEME_EXPLICIT = 0, /**< Explicit convection, implicit diffusion. The default. */
    HEJIIM_SCHEME_IMPLICIT = 1  /**< The paper's (9,9) Crank-Nicolson scheme. */
} hejiim_scheme;

/** A quantity that lives on the nodes. */
typedef enum hejiim_field {
    HEJIIM_FIELD_PSI = 0,  /**< The streamfunction, 0 at the box's lower left corner. */
    HEJIIM_FIELD_ZETA = 1, /**< The vorticity. */
    HEJIIM_FIELD_U = 2,    /**< The velocity along x. */
    HEJIIM_FIELD_V = 3,    /**< The velocity along y. */
    HEJIIM_FIELD_BODY = 4 /**< The number of the body that covers the node, or −1 in the fluid. */
} hejiim_field;

/** One of a rigid body's three freedoms; also its index in arrays of three. */
typedef enum hejiim_freedom {
    HEJIIM_ALONG_X = 0, /**< Displacement along x. */
    HEJIIM_ALONG_Y = 1, /**< Displacement along y. */
    HEJIIM_ROTATION = 2 /**< Angle about the pivot, in radians, anticlockwise. */
} hejiim_freedom;

/**
 * A prescribed motion. Fill the displacement from where the body's shape was drawn, and its rate of
 * change, at time t, and return 0. Both arrays arrive zeroed. A time may be asked for again.
 */
typedef int (*hejiim_motion_fn)(void *context, double t, double displacement[3],
                                double velocity[3]);

/** @name Life cycle */
/** @{ */

/** Creates fluid of the given kinematic viscosity, at rest between slip walls. Collective. */
HEJIIM_API hejiim_status hejiim_flow_create(hejiim_grid *grid, double viscosity,
                                            hejiim_flow **flow);

/** Releases the handle and clears it. Accepts null. Collective. */
HEJIIM_API void hejiim_flow_destroy(hejiim_flow **flow);

/** @} */
/** @name Sides and initial state, all before the start */
/** @{ */

/**
 * Says what a side is. One side at most can be an outlet; with none, what enters must also leave
 * through the inlets.
 */
HEJIIM_API hejiim_status hejiim_flow_set_side(hejiim_flow *flow, hejiim_side side,
                                              hejiim_boundary kind);

/**
 * Gives a side a constant velocity; the default is rest. An inlet uses both components, a vorticity
 * inlet the normal one, a no-slip wall the tangential one, and the other kinds neither.
 */
HEJIIM_API hejiim_status hejiim_flow_set_side_velocity(hejiim_flow *flow, hejiim_side side,
                                                       double u, double v);

/** As hejiim_flow_set_side_velocity(), for a velocity that varies along the side and in time. */
HEJIIM_API hejiim_status hejiim_flow_set_side_profile(hejiim_flow *flow, hejiim_side side,
                                                      hejiim_vector_fn velocity, void *context);

/** Gives ζ on a vorticity inlet; the default is 0. */
HEJIIM_API hejiim_status hejiim_flow_set_side_vorticity(hejiim_flow *flow, hejiim_side side,
                                                        hejiim_scalar_fn vorticity, void *context);

/**
 * Gives ζ at t = 0; ψ follows from it and from the walls, with no slip around each body on average.
 * Beyond an outlet, ζ is taken to go on as it is on the outlet. Only fluid nodes are asked for. The
 * default is ζ = 0: an impulsive start.
 */
HEJIIM_API hejiim_status hejiim_flow_set_initial_vorticity(hejiim_flow *flow,
                                                           hejiim_scalar_fn vorticity,
                                                           void *context);

/**
 * Adds a small eddy to the initial state, so that a symmetric wake starts to shed early. It is
 * centred on (x, y) and has no net circulation; its greatest speed, anticlockwise, is reached at
 * the given radius. The default is none.
 */
HEJIIM_API hejiim_status hejiim_flow_set_disturbance(hejiim_flow *flow, double x, double y,
                                                     double radius, double speed);

/** @} */
/** @name Bodies, all set before the start */
/** @{ */

/**
 * Adds the inside of a shape of one closed curve as a solid body, at rest. Bodies are numbered from
 * 0 in the order they are added; body, which may be null, receives the number. A body lies in the
 * grid's uniform part, more than six cells from other bodies and from the sides; the start fails
 * with HEJIIM_ERROR_GEOMETRY otherwise. The complement of a shape is a container: it must cover all
 * four sides, and may spin but not move.
 */
HEJIIM_API hejiim_status hejiim_flow_add_body(hejiim_flow *flow, const hejiim_interface *shape,
                                              int *body);

/** Spins a body about its pivot at a constant angular velocity, anticlockwise. */
HEJIIM_API hejiim_status hejiim_flow_set_body_spin(hejiim_flow *flow, int body,
                                                   double angular_velocity);

/**
 * Sets the point, as the shape was drawn, that the body turns about and that torque is taken
 * about. For a body that turns freely it is the centre of mass. The default is the centroid.
 */
HEJIIM_API hejiim_status hejiim_flow_set_body_pivot(hejiim_flow *flow, int body, double x,
                                                    double y);

/** Drives one freedom as amplitude * sin(2π frequency t + phase). */
HEJIIM_API hejiim_status hejiim_flow_set_body_harmonic(hejiim_flow *flow, int body,
                                                       hejiim_freedom freedom, double amplitude,
                                                       double frequency, double phase);

/** Drives by a callback every freedom that is not harmonic, on a spring or spinning. */
HEJIIM_API hejiim_status hejiim_flow_set_body_motion(hejiim_flow *flow, int body,
                                                     hejiim_motion_fn motion, void *context);

/**
 * Lets the fluid move one freedom q: mass q'' + damping q' + stiffness q = the fluid's load plus
 * the applied one. mass is per unit span, or a moment of inertia about the pivot, and is positive.
 * With no damping and no stiffness the body is free.
 */
HEJIIM_API hejiim_status hejiim_flow_set_body_spring(hejiim_flow *flow, int body,
                                                     hejiim_freedom freedom, double mass,
                                                     double damping, double stiffness);

/** Applies a constant load, such as weight less buoyancy, to a freedom on a spring. Default 0. */
HEJIIM_API hejiim_status hejiim_flow_set_body_load(hejiim_flow *flow, int body,
                                                   hejiim_freedom freedom, double load);

/** Gives a freedom on a spring its displacement and velocity at t = 0. Both default to 0. */
HEJIIM_API hejiim_status hejiim_flow_set_body_release(hejiim_flow *flow, int body,
                                                      hejiim_freedom freedom, double displacement,
                                                      double velocity);

/** @} */
/** @name Method */
/** @{ */

/** Chooses the time scheme, before the start. */
HEJIIM_API hejiim_status hejiim_flow_set_scheme(hejiim_flow *flow, hejiim_scheme scheme);

/**
 * Fixes the time step, at any time. 0, the default, has it chosen: for stability, and for the
 * tolerance of hejiim_flow_set_time_tolerance(). To choose it, the library also calls the sides'
 * and the bodies' callbacks at times within and ahead of the step, up to the time aimed at.
 */
HEJIIM_API hejiim_status hejiim_flow_set_time_step(hejiim_flow *flow, double dt);

/**
 * Sets the relative error that a chosen step may make in any rate of change, from 1e-8 to 0.1, at
 * any time. The error of a result is roughly proportional to it, and the number of steps to its
 * inverse square root. The default, 1e-3, gives an oscillation 100 steps or more. A looser one
 * cannot lengthen a step that stability limits.
 */
HEJIIM_API hejiim_status hejiim_flow_set_time_tolerance(hejiim_flow *flow, double tolerance);

/**
 * Chooses how the solve for ψ and ζ is preconditioned, before the start:
 * HEJIIM_PRECONDITIONER_SEPARABLE, the default, or HEJIIM_PRECONDITIONER_ILU.
 */
HEJIIM_API hejiim_status hejiim_flow_set_preconditioner(hejiim_flow *flow,
                                                        hejiim_preconditioner preconditioner);

/** Sets the relative tolerance of the linear solves, in (0, 1), before the start. Default 1e-10. */
HEJIIM_API hejiim_status hejiim_flow_set_tolerance(hejiim_flow *flow, double tolerance);

/**
 * Sets the prefix of this flow's PETSc options, before the start; the default is "flow_". The
 * solvers add to it: "wall_" (separable), "coupled_" (ILU), "zeta_" (the implicit scheme),
 * "pressure_" and "steady_".
 */
HEJIIM_API hejiim_status hejiim_flow_set_options_prefix(hejiim_flow *flow, const char *prefix);

/** @} */
/** @name Running, all collective */
/** @{ */

/** Checks the set-up and finds the state at t = 0. Optional; a second call does nothing. */
HEJIIM_API hejiim_status hejiim_flow_start(hejiim_flow *flow);

/**
 * Takes one step. HEJIIM_ERROR_DIVERGED, HEJIIM_ERROR_COLLISION and HEJIIM_ERROR_LEFT_GRID say why
 * the run cannot go on; the state before the step stays readable.
 */
HEJIIM_API hejiim_status hejiim_flow_step(hejiim_flow *flow);

/**
 * Takes one step towards time t, shortened if need be so that a later one lands on t exactly.
 * Does nothing at t, so a loop can run while the time is less than t.
 */
HEJIIM_API hejiim_status hejiim_flow_step_towards(hejiim_flow *flow, double t);

/** Steps until the time is exactly t, which must not lie in the past. */
HEJIIM_API hejiim_status hejiim_flow_advance(hejiim_flow *flow, double t);

/**
 * Steps until the unsteadiness (see hejiim_flow_get_unsteadiness()) is below tolerance.
 * HEJIIM_ERROR_SOLVER if time t_limit comes first; the flow is then at t_limit.
 */
HEJIIM_API hejiim_status hejiim_flow_advance_to_steady(hejiim_flow *flow, double tolerance,
                                                       double t_limit);

/**
 * Replaces the state by a steady one, of unsteadiness below tolerance or as low as the linear
 * solves can tell, without following the flow in time: much sooner than
 * hejiim_flow_advance_to_steady(), but the state it finds may be an unstable one. The sides keep
 * their present values and no body may move, other than spin. HEJIIM_ERROR_SOLVER, with the flow
 * unchanged, if it finds none.
 */
HEJIIM_API hejiim_status hejiim_flow_solve_steady(hejiim_flow *flow, double tolerance);

/** @} */
/** @name Reading, which never changes the run */
/** @{ */

/** The time, the length of the latest step and the steps taken. Any output may be null. */
HEJIIM_API hejiim_status hejiim_flow_get_time(const hejiim_flow *flow, double *t, double *dt,
                                              long *steps);

/** The Krylov iterations spent so far. */
HEJIIM_API hejiim_status hejiim_flow_get_iterations(const hejiim_flow *flow, long *iterations);

/**
 * How many linear solves so far the chosen solver could not finish, so that a sturdier and slower
 * one did. Their answers are as good as any other.
 */
HEJIIM_API hejiim_status hejiim_flow_get_fallbacks(const hejiim_flow *flow, long *count);

/**
 * The largest |ζ_t| in the fluid over the latest step, divided by the largest |ζ|; in 1/time.
 * HEJIIM_ERROR_STATE before the first step. Collective.
 */
HEJIIM_API hejiim_status hejiim_flow_get_unsteadiness(hejiim_flow *flow, double *unsteadiness);

/**
 * How many cells span the thinnest boundary layer now. On a body, a layer's thickness is taken as
 * sqrt(viscosity L / U), with L the longer side of the body's bounds and U the largest speed,
 * relative to the body, within a few cells of it. Where the fluid has been oscillating against a
 * body or a no-slip side at an angular frequency ω, it is sqrt(viscosity / ω) if that is less.
 * Forces are good to about 1% from HEJIIM_RESOLVED_CELLS up; corners and parts finer than a cell
 * add errors that this does not see. Infinite if there is no such layer. Collective.
 */
HEJIIM_API hejiim_status hejiim_flow_get_wall_resolution(hejiim_flow *flow, double *cells);

/** The least wall resolution that deserves trust. */
#define HEJIIM_RESOLVED_CELLS 1.75

/**
 * Copies a whole field to every rank; count must be nx * ny. Nodes in a body hold its rigid motion.
 * Collective.
 */
HEJIIM_API hejiim_status hejiim_flow_get_field(hejiim_flow *flow, hejiim_field field, size_t count,
                                               double *values);

/**
 * Copies this rank's columns of a field (see hejiim_grid_get_columns()); count must be ny times
 * their number. Collective.
 */
HEJIIM_API hejiim_status hejiim_flow_get_local_field(hejiim_flow *flow, hejiim_field field,
                                                     size_t count, double *values);

/** The number of bodies. */
HEJIIM_API hejiim_status hejiim_flow_get_body_count(const hejiim_flow *flow, int *count);

/** A body's displacement and velocity, by freedom. Either output may be null. Collective. */
HEJIIM_API hejiim_status hejiim_flow_get_body_state(hejiim_flow *flow, int body,
                                                    double displacement[3], double velocity[3]);

/** ψ at a body's pivot, its rigid motion extended there: on a still body, ψ on the wall.
 * Collective. */
HEJIIM_API hejiim_status hejiim_flow_get_body_psi(hejiim_flow *flow, int body, double *psi);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
