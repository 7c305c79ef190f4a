/* A random problem gives the same answer in other units, in a mirror, and turned by 90 degrees. */
#include "manufactured.h"

enum { LONG = 30, SHORT = 26, NODES = (LONG + 1) * (SHORT + 1), TERMS = HEJIIM_TERM_INITIAL + 1 };
enum { WALL = 4, VALUE_JUMP = WALL, FLUX_JUMP, CURVES }; /* data on curves, after the four sides' */

/* mean + height sin(a x + b y + c t + phase) */
typedef struct {
    double mean, height, a, b, c, phase;
} wave;

/* A problem on [−1, 1]², with an ellipse that is a solid or another material. */
typedef struct {
    double x, y, axes[2], angle;
    bool solid, unsteady, multigrid;
    hejiim_stepping stepping;
    hejiim_condition conditions[WALL + 1];
    wave terms[2][TERMS], data[CURVES];
} statement;

/* How the statement is seen: with its axes reversed, then swapped, and measured in these units. */
typedef struct {
    double sign[2];
    bool swapped;
    double length, time, u, beta;
} view;

/* A wave as a callback sees it. */
typedef struct {
    const view *seen;
    const wave *shape;
    double unit;
} viewed_wave;

static double between(unsigned short seed[3], double low, double high)
{
    return low + (high - low) * erand48(seed);
}

static wave random_wave(unsigned short seed[3], double mean, double height)
{
    wave made = {.mean = mean, .height = height};
    double *const parts[] = {&made.a, &made.b, &made.c, &made.phase};
    for (int k = 0; k < 4; k++)
        *parts[k] = between(seed, -2, 2);
    return made;
}

/* One in three has drift so strong that the scheme lowers its order. */
static statement random_statement(unsigned short seed[3], int number)
{
    statement s = {.solid = number % 4 == 3,
                   .unsteady = number % 2,
                   .multigrid = number % 5 < 2,
                   .stepping = number / 4 % 2};
    s.x = between(seed, -0.05, 0.05);
    s.y = between(seed, -0.05, 0.05);
    s.angle = between(seed, 0, M_PI);
    for (int k = 0; k < 2; k++) {
        const double beta = k ? pow(10, between(seed, -2, 2)) : 1;
        const double drift = beta * (number % 3 ? 3 : 120);
        const double means[TERMS] = {beta, drift, -drift / 2, -2, 2, 1, 0};
        s.axes[k] = between(seed, 0.3, 0.42);
        for (int term = 0; term < TERMS; term++)
            s.terms[k][term] = random_wave(seed, means[term], means[term] ? 0.4 * means[term] : 1);
    }
    for (int k = 0; k < CURVES; k++)
        s.data[k] = random_wave(seed, 0, 1);
    for (int k = 0; k <= WALL; k++)
        s.conditions[k] = (hejiim_condition)between(seed, 0, 3);
    return s;
}

static double wave_at(const viewed_wave *w, double t, double x, double y)
{
    const view *v = w->seen;
    const double a = v->sign[0] * (v->swapped ? y : x) / v->length;
    const double b = v->sign[1] * (v->swapped ? x : y) / v->length;
    const wave *s = w->shape;
    return w->unit *
           (s->mean + s->height * sin(s->a * a + s->b * b + s->c * t / v->time + s->phase));
}

SCALAR_FN(wave_fn, wave_at(context, t, x[k], y[k]))
CURVE_FN(wave_curve_fn, wave_at(context, t, x[k], y[k]))
CURVE_FN(next_wave_curve_fn, wave_at((viewed_wave *)context + 1, t, x[k], y[k]))

/* The callbacks' contexts, which must outlive the solver. */
typedef struct {
    viewed_wave terms[2][TERMS], data[CURVES];
} contexts;

static double unit_of_data(const view *v, hejiim_condition condition)
{
    return condition == HEJIIM_DIRICHLET ? v->u : v->u * v->beta / v->length;
}

static double alpha_of(const view *v, hejiim_condition condition)
{
    return condition == HEJIIM_ROBIN ? robin_alpha * v->beta / v->length : 0;
}

static void add_ellipse(const statement *s, const view *v, contexts *c, hejiim_problem *problem)
{
    const double centre[2] = {v->sign[0] * s->x * v->length, v->sign[1] * s->y * v->length};
    const double along[2] = {v->sign[0] * cos(s->angle), v->sign[1] * sin(s->angle)};
    const hejiim_condition condition = s->solid ? s->conditions[WALL] : HEJIIM_DIRICHLET;
    hejiim_interface *shape;
    hejiim_jump *jump;
    c->data[VALUE_JUMP] = (viewed_wave){v, &s->data[VALUE_JUMP], unit_of_data(v, condition)};
    c->data[FLUX_JUMP] = (viewed_wave){v, &s->data[FLUX_JUMP], unit_of_data(v, HEJIIM_NEUMANN)};
    OK(hejiim_interface_create_ellipse(centre[v->swapped], centre[!v->swapped],
                                       s->axes[0] * v->length, s->axes[1] * v->length,
                                       atan2(along[!v->swapped], along[v->swapped]), &shape));
    OK(s->solid ? hejiim_jump_create_solid(condition, alpha_of(v, condition), wave_curve_fn,
                                           &c->data[WALL], &jump)
                : hejiim_jump_create_physical(wave_curve_fn, next_wave_curve_fn,
                                              &c->data[VALUE_JUMP], &jump));
    OK(hejiim_problem_add_interface(problem, shape, jump, NULL));
    hejiim_jump_destroy(&jump);
    hejiim_interface_destroy(&shape);
}

static hejiim_problem *pose(const statement *s, const view *v, contexts *c)
{
    const double l = v->length, drift = v->beta / l, kappa = drift / l;
    const double units[TERMS] = {v->beta, v->sign[0] * drift, v->sign[1] * drift,
                                 kappa,   kappa * v->time,    kappa * v->u,
                                 v->u};
    hejiim_grid *grid;
    hejiim_problem *problem;
    OK(hejiim_grid_create_uniform((double[]){-l, l, -l, l}, v->swapped ? SHORT : LONG,
                                  v->swapped ? LONG : SHORT, &grid));
    OK(hejiim_problem_create(grid, &problem));
    hejiim_grid_destroy(&grid);
    add_ellipse(s, v, c, problem);
    for (int region = 0; region < 2; region++)
        for (int term = 0; term < TERMS; term++) {
            const bool is_drift = term == HEJIIM_TERM_DRIFT_X || term == HEJIIM_TERM_DRIFT_Y;
            const int other = HEJIIM_TERM_DRIFT_X + HEJIIM_TERM_DRIFT_Y - term;
            c->terms[region][term] = (viewed_wave){v, &s->terms[region][term], units[term]};
            OK(hejiim_problem_set_function(problem, region, is_drift && v->swapped ? other : term,
                                           wave_fn, &c->terms[region][term]));
        }
    for (int side = 0; side < 4; side++) {
        const int axis = side / 2, high = (side % 2 == 1) == (v->sign[axis] > 0);
        const hejiim_condition condition = s->conditions[side];
        c->data[side] = (viewed_wave){v, &s->data[side], unit_of_data(v, condition)};
        OK(hejiim_problem_set_side(problem, 2 * (axis != v->swapped) + high, condition,
                                   alpha_of(v, condition), wave_curve_fn, &c->data[side]));
    }
    return problem;
}

/* Solves in a view, and gives the nodes and the cell Péclet number as the statement has them. */
static double solve(const statement *s, const view *v, double answer[NODES])
{
    const hejiim_preconditioner preconditioner =
        s->multigrid ? HEJIIM_PRECONDITIONER_MULTIGRID : HEJIIM_PRECONDITIONER_ILU;
    static double u[NODES];
    double peclet;
    contexts c;
    hejiim_problem *problem = pose(s, v, &c);
    if (s->unsteady) {
        hejiim_parabolic *heat;
        OK(hejiim_parabolic_create(problem, 0, &heat));
        OK(hejiim_parabolic_set_preconditioner(heat, preconditioner));
        OK(hejiim_parabolic_set_stepping(heat, s->stepping));
        OK(hejiim_parabolic_advance(heat, 0.06 * v->time, 0.02 * v->time));
        OK(hejiim_parabolic_get_solution(heat, NODES, u));
        OK(hejiim_parabolic_get_cell_peclet(heat, &peclet));
        hejiim_parabolic_destroy(&heat);
    } else {
        hejiim_elliptic *elliptic;
        OK(hejiim_elliptic_create(problem, &elliptic));
        OK(hejiim_elliptic_set_preconditioner(elliptic, preconditioner));
        OK(hejiim_elliptic_solve(elliptic));
        OK(hejiim_elliptic_get_solution(elliptic, NODES, u));
        OK(hejiim_elliptic_get_cell_peclet(elliptic, &peclet));
        hejiim_elliptic_destroy(&elliptic);
    }
    hejiim_problem_destroy(&problem);
    for (int k = 0; k < NODES; k++) {
        const int i = v->sign[0] > 0 ? k / (SHORT + 1) : LONG - k / (SHORT + 1);
        const int j = v->sign[1] > 0 ? k % (SHORT + 1) : SHORT - k % (SHORT + 1);
        answer[k] = u[v->swapped ? j * (LONG + 1) + i : i * (SHORT + 1) + j] / v->u;
    }
    return peclet;
}

START_TEST(a_random_problem_is_the_same_in_every_view)
{
    static double plain[NODES], other[NODES];
    unsigned short seed[3] = {11, 17, _i};
    const statement s = random_statement(seed, _i);
    view views[] = {{{1, 1}, false, 1, 1, 1, 1},
                    {{1, 1}, false, 1, 1, 1, 1},  /* to be rescaled */
                    {{-1, 1}, false, 1, 1, 1, 1}, /* mirrored */
                    {{1, -1}, true, 1, 1, 1, 1}}; /* turned */
    double *const units[] = {&views[1].length, &views[1].time, &views[1].u, &views[1].beta};
    for (int k = 0; k < 4; k++)
        *units[k] = pow(10, between(seed, -6, 6)); /* a product of five stays below 1e30 */
    const double peclet = solve(&s, &views[0], plain);
    for (int v = 1; v < 4; v++) {
        double gap = 0, size = 0;
        CLOSE(solve(&s, &views[v], other), peclet, 1e-12);
        for (int k = 0; k < NODES; k++) {
            gap = worse(gap, fabs(other[k] - plain[k]));
            size = worse(size, fabs(plain[k]));
        }
        ck_assert_msg(gap < 1e-8 * size, "view %d differs by %g of %g", v, gap, size);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_random_problem_is_the_same_in_every_view, 0, 24);
}
