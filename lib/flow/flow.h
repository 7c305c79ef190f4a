/* The state of a flow, and the parts of a step. The method is in docs/method.md. */
#ifndef HJ_FLOW_H
#define HJ_FLOW_H

#include <hejiim/flow.h>

#include "base/events.h"
#include "flow/closure.h"
#include "flow/contour.h"
#include "flow/lines.h"
#include "grid/field.h"
#include "solve/outlet.h"

/* Levels in time. A step works on HJ_NEXT alone, and moves all along only if it succeeds. */
enum { HJ_NEXT, HJ_NOW, HJ_PAST, HJ_OLDEST, HJ_LEVELS };

enum { HJ_FREEDOMS = 3 };

typedef struct hj_body_state {
    double displacement[HJ_FREEDOMS], velocity[HJ_FREEDOMS];
    double
        placed[HJ_FREEDOMS]; /* where the wall was put: on a spring, the predicted displacement */
    double load[HJ_FREEDOMS];
    double psi;  /* ψ_b */
    double flux; /* the convective part of the contour's integral that sets ψ_b */
} hj_body_state;

/* Solid nodes hold the rigid motion, and no convection. Halos are kept fresh. */
typedef struct hj_level {
    double *psi, *zeta, *convection;
    hj_body_state *bodies;
} hj_level;

/* All the scalars that one step hands to the next. */
typedef struct hj_clock {
    double t;
    double dt, previous_dt; /* from HJ_PAST to HJ_NOW, and from HJ_OLDEST to HJ_PAST */
    double latest_dt;       /* of the latest step: dt, unless that was a sliver */
    double slivers;         /* the part of dt that slivers have added to it */
    double lag;             /* the time left for sprung walls to catch up with their bodies */
    long steps;
    int known;           /* levels that hold a state, from HJ_NOW back: 1 to 3 */
    double rate, speed;  /* the largest |u|/h + |v|/l, and the largest |u| + |v| */
    double stable_dt;    /* the step chosen for stability; 0 if there is none yet */
    double peak_rate;    /* over the steps since it was last reviewed, */
    int calm_steps;      /* which are this many */
    double accurate_dt;  /* likewise for accuracy */
    double least_wanted; /* the shortest step that the estimates have asked for since its review, */
    int wanted_steps;    /* which was this many steps ago */
    double side_speed, body_speed; /* the largest of late, which their errors are relative to */
    double outlet_speed;           /* in the operator's rule for the outlet */
    double drive, gain; /* the largest speed imposed, and the flow's answer to it at first */
    double usual_speed; /* a slow average of the largest speed */
} hj_clock;

#define HJ_TIME_TOLERANCE 1e-3

/* A step that is being tried. */
typedef struct hj_trial {
    double dt;
    double usual_dt;  /* the step that would be taken if no time had to be reached */
    bool chosen;      /* by the library, which may then take it again shorter */
    bool last_try;    /* it is then no longer refused for its error alone */
    double driven_dt; /* the step that the callbacks' velocities ask for */
    bool sliver;      /* so short that its result replaces HJ_NOW, instead of following it */
    bool too_long;    /* the verdict; the clock then holds a shorter choice */
} hj_trial;

/* Integrals over recent time of the squares of the fluid's slip past a wall, and of its rate. */
typedef struct hj_slip {
    double speed, acceleration;
} hj_slip;

/* Weights on the levels, for the step being taken. */
typedef struct hj_time_weights {
    double derivative[HJ_LEVELS]; /* d/dt at HJ_NEXT; its first is σ */
    double linear[HJ_LEVELS];     /* extrapolation to HJ_NEXT */
    double convection[HJ_LEVELS]; /* likewise, bent to keep convection stable */
} hj_time_weights;

typedef struct hj_side {
    hejiim_boundary kind;
    double velocity[2];
    hejiim_vector_fn profile;
    hejiim_scalar_fn vorticity;
    void *profile_context, *vorticity_context;

    /* At the latest time asked for: the velocity at the nodes and between them, and ψ at the nodes.
     */
    double *x, *y, *u, *v, *psi;
    double *data; /* of the Stokes problem */
    double swirl; /* the largest speed that its given vorticity stands for */
} hj_side;

/* A body where it is at one time. */
typedef struct hj_immersion {
    hj_wall wall;
    hj_closure closure;
    hj_contour contour;
    hj_near_nodes near;
    hj_rows rows;
    double rows_sigma;         /* that the rows were built for; 0 if they must be again */
    HJ_LIST(double) vorticity; /* on the wall, by crossing */
    HJ_LIST(double) history;   /* by row: the right side of its equation for ζ */
    HJ_LIST(double) work;
} hj_immersion;

typedef enum hj_drive { HJ_STILL_OR_CALLED, HJ_SPIN, HJ_HARMONIC, HJ_SPRING } hj_drive;

typedef struct hj_freedom {
    hj_drive drive;
    double speed;                                      /* HJ_SPIN */
    double amplitude, frequency, phase;                /* HJ_HARMONIC */
    double mass, damping, stiffness, load, release[2]; /* HJ_SPRING */
} hj_freedom;

typedef struct hj_body {
    hejiim_interface *shape;
    hj_point pivot;
    hj_freedom freedoms[HJ_FREEDOMS];
    hejiim_motion_fn motion;
    void *motion_context;

    bool moves;          /* its wall does */
    hj_immersion *at[2]; /* HJ_NEXT and HJ_NOW: one and the same unless it moves */
    hj_immersion storage[2];
} hj_body;

/* A value to put back if the step fails. */
typedef struct hj_saved_value {
    double *where, value;
} hj_saved_value;

/* First differences at each node of an axis. */
typedef struct hj_differences {
    double *three[3], *second[3]; /* on the node and its neighbours; the latter is the stiffness */
    double *mass[3];
    double *correction; /* the factor of the third derivative in `three`'s error */
    double *per_cell;   /* 1 / metric */
    double (*five)[5];  /* on five nodes from hj_five_start() */
} hj_differences;

/* Follows the steps, and changes nothing of the flow. Both calls are collective. */
typedef struct hj_observer {
    hejiim_status (*before_step)(struct hj_observer *self); /* a failure prevents the step */
    hejiim_status (*after_step)(struct hj_observer *self);  /* if it succeeded */
    struct hj_observer *next;
} hj_observer;

struct hejiim_flow {
    int references;
    hejiim_grid *grid;
    double viscosity;

    /* Settings. */
    hj_side sides[4];
    HJ_LIST(hj_body) bodies;
    hejiim_scalar_fn initial_vorticity;
    void *initial_context;
    struct {
        double x, y, radius, speed;
    } disturbance;
    hejiim_scheme scheme;
    hejiim_preconditioner preconditioner;
    double fixed_dt, time_tolerance, tolerance;
    char prefix[HJ_PREFIX_SIZE];
    hj_observer *observers;

    /* State. */
    bool started;
    hj_clock clock;
    hj_level levels[HJ_LEVELS];
    double *u[2], *v[2]; /* HJ_NEXT and HJ_NOW; no halos */
    int spring_count;    /* of freedoms on springs */
    double *added_mass;  /* an estimate, spring_count squared, that speeds their coupling */
    hj_slip *slips;      /* by side and then by body; as many again are work */
    long iterations, fallbacks;

    /* Workings, from hj_flow_allocate(). */
    hj_arena arena;
    hj_differences dx, dy;
    double *column_work, *spring_work;
    double *samples;    /* of the callbacks' velocities, */
    int sample_ends[2]; /* where the sides' end, and the bodies' */
    hj_basis bases[2];  /* of the x and y axes, each made only if it is needed */
    hj_outlet outlet;
    double *outlet_lines; /* room for two sets */
    hj_stokes_solver *solver;
    hj_stokes_problem problem;
    struct hj_implicit *implicit;
    HJ_LIST(hj_saved_value) undo;
};

/* ---- flow.c ---- */

hejiim_flow *hj_flow_retain(hejiim_flow *flow);

/* Fails unless `body` is the number of one. */
hejiim_status hj_flow_check_body(const hejiim_flow *flow, int body);

/* Fails with HEJIIM_ERROR_STATE, naming the caller, once the flow has started. */
hejiim_status hj_flow_check_unstarted(const hejiim_flow *flow, const char *caller);

/* ---- start.c ---- */

/* Zeroed, and as long-lived as the arena. */
hejiim_status hj_level_create(const hejiim_flow *flow, hj_arena *arena, hj_level *level);

/* Whether its settings make a body's wall move. */
bool hj_body_moves(const hj_body *body);

/* Collective. Makes the workings and zeroed levels of a flow that has not started. */
hejiim_status hj_flow_allocate(hejiim_flow *flow);

/* Undoes that, leaving the settings. */
void hj_flow_deallocate(hejiim_flow *flow);

/*
 * Collective. Passes on the status of a call that may have started the flow. If the call failed
 * before any step was taken, the start is undone, so that the settings can still be changed.
 */
hejiim_status hj_flow_end_call(hejiim_flow *flow, bool was_started, hejiim_status status);

/*
 * Collective. Starts an allocated flow from a state put into it: the clock, added_mass, and the
 * owned nodes and body states of HJ_NOW, HJ_PAST and HJ_OLDEST.
 */
hejiim_status hj_flow_resume(hejiim_flow *flow);

/* ---- step.c ---- */

/* For a step of dt that follows the clock's. */
hj_time_weights hj_time_weights_for(const hj_clock *clock, double dt);

/* ψ_t at HJ_NOW is the sum of weights[level] ψ[level] over HJ_NOW to HJ_OLDEST. */
void hj_flow_rate_weights(const hejiim_flow *flow, double weights[HJ_LEVELS]);

/* Collective. Sets the problem's b and the bodies' histories to the mass matrix times a field. */
hejiim_status hj_flow_set_source(hejiim_flow *flow, const double *source);

/* Collective. Does that for the known part of ζ_t + u·∇ζ. */
hejiim_status hj_flow_set_history(hejiim_flow *flow, const hj_time_weights *weights);

/* Collective. Solves the problem as it stands for HJ_NEXT, and finds its velocity. */
hejiim_status hj_flow_solve(hejiim_flow *flow);

/* Collective. Takes one step, or changes nothing but the clock's choice of step. */
hejiim_status hj_flow_try_step(hejiim_flow *flow, hj_trial *trial);

/* Makes HJ_NEXT the present. The levels after it move back one, as far as the one dropped. */
void hj_flow_rotate(hejiim_flow *flow, int dropped);

/* ---- step_size.c ---- */

/* The step to choose for stability, given the largest |u|/h + |v|/l and the largest |u| + |v|. */
double hj_stable_step(const hejiim_flow *flow, double rate, double speed);

/* Brings the clock's stable_dt and accurate_dt up to date, before a chosen step. */
void hj_step_review(hejiim_flow *flow);

/* Collective. Shortens accurate_dt if the callbacks vary too fast for a step of dt. */
hejiim_status hj_step_look_ahead(hejiim_flow *flow, double dt, double target, hj_trial *trial);

/* Has a chosen step tried again at this share of its length. */
void hj_step_refuse(hejiim_flow *flow, hj_trial *trial, double share);

/* Collective. Refuses a chosen step that has reached HJ_NEXT, or lets `next` learn from it. */
hejiim_status hj_step_judge(hejiim_flow *flow, hj_clock *next, hj_trial *trial);

/* ---- step_error.c ---- */

/* A motion this much slower than the fluid is not followed to the tolerance of its own size. */
#define HJ_NEGLIGIBLE 0.01

/* The phase that the tolerance allows in a step. */
double hj_most_phase(const hejiim_flow *flow);

/* The longest step within the tolerance, if one of dt turns through this phase. */
double hj_step_allowed(const hejiim_flow *flow, double dt, double phase);

/* Collective. The phase that the vorticity and the springs turn through, up to HJ_NEXT. */
hejiim_status hj_step_phase(const hejiim_flow *flow, const hj_clock *next, double *phase);

/* ---- lookahead.c ---- */

typedef struct hj_lookahead {
    double dt;      /* the step to take: the one proposed, or less */
    double longest; /* an estimate of the longest that the callbacks would allow */
} hj_lookahead;

hejiim_status hj_lookahead_allocate(hejiim_flow *flow);

/*
 * Collective. Samples the callbacks over a step of dt, and never beyond the target. No step
 * resolves a jump in them, so one is crossed in a stable step of at most grid_dt.
 */
hejiim_status hj_look_ahead(hejiim_flow *flow, double dt, double grid_dt, double target,
                            hj_lookahead *result);

/* ---- layers.c ---- */

/* The sides and the bodies. */
static inline int hj_wall_count(const hejiim_flow *flow)
{
    return 4 + flow->bodies.count;
}

/* Collective. Adds the step just taken to the slips. */
hejiim_status hj_layers_follow(hejiim_flow *flow);

/* ---- read.c ---- */

/* Vorticity below this is no more than the round-off of a flow that has none. */
static inline double hj_vorticity_floor(const hejiim_flow *flow)
{
    return 1e-3 * flow->clock.rate;
}

/* ---- sides.c ---- */

hejiim_status hj_sides_allocate(hejiim_flow *flow);

/* The side that is an outlet, or −1. */
int hj_sides_outlet(const hejiim_flow *flow);

/* Finds the velocity and ψ on the sides, and the data of all but an outlet. Not collective. */
hejiim_status hj_sides_evaluate(hejiim_flow *flow, double t);

/*
 * The velocity along a side that its vorticity alone would give, at n nodes: ∫ ζ ds, less half of
 * the whole. It replaces ζ.
 */
void hj_side_integrate_vorticity(const hj_side *side, int n, double *zeta);

/* After hj_sides_evaluate(): the largest speed given, and the mean speed through the outlet. */
double hj_sides_speed(const hejiim_flow *flow);
double hj_sides_outflow(const hejiim_flow *flow);

/* Also then: how much the upright side decides at its corner with the other, from 0 to 1. */
double hj_corner_share(const hejiim_flow *flow, hejiim_side upright, hejiim_side level);

/* ---- outflow.c ---- */

/* Collective. Makes the modes of an axis, 0 for x or 1 for y, unless the flow has them. */
hejiim_status hj_flow_find_basis(hejiim_flow *flow, int axis);

/* Collective. Gives the problem its outlet, if a side is one. */
hejiim_status hj_outflow_create(hejiim_flow *flow);

/* Collective. Sets the outlet's data for a step, once the sides are evaluated and the operator set.
 */
hejiim_status hj_outflow_set_data(hejiim_flow *flow, const hj_time_weights *weights);

/* Collective. Does that for the start, from the initial vorticity at HJ_NEXT. */
hejiim_status hj_outflow_set_first_data(hejiim_flow *flow);

/* ---- motion.c ---- */

/* Asks a body's callback for its displacement and velocity. */
hejiim_status hj_body_call_motion(const hj_body *body, int number, double t, hj_body_state *state);

/* The length that makes a freedom's velocity a speed at the wall. */
double hj_body_arm(const hj_body *body, int freedom);

/* Fills the bodies' states at HJ_NEXT, predicting those on springs. Null weights mean the start. */
hejiim_status hj_bodies_move(hejiim_flow *flow, double t, const hj_time_weights *weights);

/* Corrects the velocities on springs for the loads just found; *settled if they needed none. */
hejiim_status hj_springs_correct(hejiim_flow *flow, const hj_time_weights *weights, int pass,
                                 bool *settled);

/* The largest speed of a point on any wall, and on any that moves across the grid. */
double hj_bodies_speed(const hejiim_flow *flow, int level);
double hj_walls_speed(const hejiim_flow *flow, int level);

/* The farthest that a wall at HJ_NEXT was put from where its body has proved to be. */
double hj_bodies_misplacement(const hejiim_flow *flow);

/* About the highest angular frequency of a body's springs; 0 if it has none. */
double hj_body_spring_rate(const hj_body *body);

/* About the shortest period of any harmonic motion or spring; infinite if there is none. */
double hj_bodies_period(const hejiim_flow *flow);

/* The farthest that a point of a moving wall goes from HJ_NOW to HJ_NEXT. */
double hj_bodies_travel(const hejiim_flow *flow);

/* ψ_rigid + ψ_b and the velocity, at a point, of a body in the given state. */
static inline double hj_rigid_psi(const hj_wall *wall, const hj_body_state *state, hj_point p)
{
    const double x = p.x - wall->placement.centre.x, y = p.y - wall->placement.centre.y;
    return state->psi + state->velocity[0] * y - state->velocity[1] * x -
           state->velocity[2] * (x * x + y * y) / 2;
}

static inline hj_point hj_rigid_velocity(const hj_wall *wall, const hj_body_state *state,
                                         hj_point p)
{
    return (hj_point){state->velocity[0] - state->velocity[2] * (p.y - wall->placement.centre.y),
                      state->velocity[1] + state->velocity[2] * (p.x - wall->placement.centre.x)};
}

/* ---- immersion.c ---- */

/* For hj_closure_find_ghosts(). It is 0 unless the body's springs are too stiff for the grid. */
double hj_body_clearance(const hejiim_flow *flow, const hj_body *body);

/* Puts the walls where HJ_NEXT says, and checks that they fit. Not collective. */
hejiim_status hj_bodies_immerse(hejiim_flow *flow, double t);
void hj_immersion_release(hj_immersion *immersion);

/* Builds the rows for the problem's operator, unless they are up to date. Not collective. */
hejiim_status hj_bodies_build_rows(hejiim_flow *flow);

/* The right sides of the rows of nodes, from the histories and the velocities at HJ_NEXT. */
void hj_bodies_set_rhs(hejiim_flow *flow);

/* Collective. The right sides of the rows that set ψ_b. */
hejiim_status hj_bodies_set_circulation(hejiim_flow *flow, const hj_time_weights *weights);

/* Collective. Fills the immersions' wall vorticity, for HJ_NEXT or HJ_NOW. */
hejiim_status hj_bodies_find_vorticity(hejiim_flow *flow, int level);

/* Writes a value to the solid nodes that this rank owns. */
void hj_paint_solids(const hejiim_grid *grid, const hj_wall *wall, double value, double *field);

/* ---- uncover.c ---- */

/* Makes room for the next call, so that it cannot fail on one rank alone. */
hejiim_status hj_uncover_reserve(hejiim_flow *flow);

/* Collective. Gives a history to the nodes that moving walls are about to uncover. */
hejiim_status hj_flow_uncover(hejiim_flow *flow);

/* Puts back what that changed, and the added mass as it was then. */
void hj_flow_undo(hejiim_flow *flow);

/* ---- kinematics.c ---- */

hejiim_status hj_differences_create(hj_arena *arena, const hj_axis *axis, hj_differences *d);

static inline int hj_five_start(const hj_axis *axis, int i)
{
    return i < 2 ? 0 : i > axis->n - 3 ? axis->n - 5 : i - 2;
}

/* Collective. From a level's ψ and ζ in the fluid: its solids, halos and velocity. */
hejiim_status hj_flow_find_velocity(hejiim_flow *flow, int level);

/* ---- convection.c ---- */

/* Collective. Fills HJ_NEXT's u·∇ζ, and a clock's rate and speed. A NaN makes the rate infinite. */
hejiim_status hj_flow_find_convection(hejiim_flow *flow, hj_clock *clock);

/* The cell Péclet number of an owned node at HJ_NEXT, by its speed relative to a body. */
double hj_flow_peclet(const hejiim_flow *flow, int body, hj_node node);

/* ---- loads.c ---- */

/* Collective. Fills the flux and the loads at HJ_NEXT. Null weights mean a steady state. */
hejiim_status hj_flow_find_loads(hejiim_flow *flow, const hj_time_weights *weights);

/* ---- implicit.c ---- */

/* Collective. Solves the paper's scheme for ζ, and sets the problem that corrects it at the walls.
 */
hejiim_status hj_implicit_set_source(hejiim_flow *flow, const hj_time_weights *weights, double dt);
hejiim_status hj_implicit_create(hejiim_flow *flow);
void hj_implicit_destroy(struct hj_implicit *self);

#endif
