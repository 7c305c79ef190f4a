#include "operator/problem.h"

#include <stdlib.h>

static const char *const term_names[HJ_TERMS] = {
    "beta",   "the drift along x", "the drift along y", "kappa",
    "lambda", "the source",        "the initial value"};

const char *hj_term_name(hejiim_term term)
{
    return term_names[term];
}

static bool is_allowed(hejiim_term term, double value)
{
    return (term != HEJIIM_TERM_BETA && term != HEJIIM_TERM_LAMBDA) || value > 1 / HJ_HUGE;
}

static hejiim_status add_region(hejiim_problem *problem, hj_border border, hj_material material)
{
    HJ_RESERVE(problem->borders, problem->borders.count + 1);
    HJ_APPEND(problem->materials, material);
    problem->borders.at[problem->borders.count++] = border;
    if (border.shape) {
        hj_shape_retain(border.shape);
        hj_jump_retain(border.jump);
    }
    return HEJIIM_OK;
}

hejiim_status hj_problem_copy(const hejiim_problem *model, hejiim_problem **copy)
{
    hejiim_problem *made;
    HJ_NEW(made);
    *made = (hejiim_problem){.grid = hj_grid_retain(model->grid), .next = model->next};
    for (int side = 0; side < 4; side++)
        made->sides[side] = model->sides[side];
    hejiim_status status = HEJIIM_OK;
    for (int k = 0; k < model->borders.count && status == HEJIIM_OK; k++)
        status = add_region(made, model->borders.at[k], model->materials.at[k]);
    if (status == HEJIIM_OK)
        *copy = made;
    else
        hejiim_problem_destroy(&made);
    return status;
}

hejiim_status hejiim_problem_create(hejiim_grid *grid, hejiim_problem **problem)
{
    HJ_NOT_NULL(grid);
    HJ_NOT_NULL(problem);
    hj_border none = {NULL, NULL};
    hj_material usual = {
        .rule = {[HEJIIM_TERM_BETA] = {.constant = 1}, [HEJIIM_TERM_LAMBDA] = {.constant = 1}}};
    const hejiim_problem plain = {
        .grid = grid, .borders = {&none, 1, 1}, .materials = {&usual, 1, 1}, .next = usual};
    return hj_problem_copy(&plain, problem);
}

void hejiim_problem_destroy(hejiim_problem **problem)
{
    if (!problem || !*problem)
        return;
    hejiim_problem *self = *problem;
    *problem = NULL;
    for (int k = 0; k < self->borders.count; k++) {
        hejiim_interface_destroy(&self->borders.at[k].shape);
        hejiim_jump_destroy(&self->borders.at[k].jump);
    }
    hejiim_grid_destroy(&self->grid);
    free(self->borders.at);
    free(self->materials.at);
    free(self);
}

static hejiim_status check_within_box(const hejiim_grid *grid, const double bounds[4])
{
    const double box[4] = {grid->x.x[0], grid->x.x[grid->x.n - 1], grid->y.x[0],
                           grid->y.x[grid->y.n - 1]};
    for (int side = 0; side < 4; side++)
        if (side % 2 ? bounds[side] >= box[side] : bounds[side] <= box[side])
            return HJ_FAIL(HEJIIM_ERROR_GEOMETRY,
                           "the interface leaves the box: it reaches %c = %g, and the side is at "
                           "%g; enlarge the box",
                           "xy"[side / 2], bounds[side], box[side]);
    return HEJIIM_OK;
}

hejiim_status hejiim_problem_add_interface(hejiim_problem *problem, hejiim_interface *shape,
                                           hejiim_jump *jump, int *region)
{
    HJ_NOT_NULL(problem);
    HJ_NOT_NULL(shape);
    HJ_NOT_NULL(jump);
    HJ_TRY(check_within_box(problem->grid, shape->bounds));
    HJ_TRY(add_region(problem, (hj_border){shape, jump}, problem->next));
    HJ_OUTPUT(region, problem->borders.count - 1);
    return HEJIIM_OK;
}

hejiim_status hj_problem_check_region(const hejiim_problem *problem, int region)
{
    HJ_REQUIRE(region >= HEJIIM_ANY_REGION && region < problem->borders.count,
               "region is %d; it must be from 0 to %d, or HEJIIM_ANY_REGION", region,
               problem->borders.count - 1);
    return HEJIIM_OK;
}

static hejiim_status set_rule(hejiim_problem *problem, int region, hejiim_term term,
                              hj_term_rule rule)
{
    HJ_TRY(hj_problem_check_region(problem, region));
    HJ_REQUIRE((unsigned)term < HJ_TERMS, "term is %d, which is no hejiim_term", (int)term);
    HJ_REQUIRE(rule.function || is_allowed(term, rule.constant), "%s is %g; it must be positive",
               term_names[term], rule.constant);
    for (int k = 0; k < problem->materials.count; k++)
        if (k == region || region == HEJIIM_ANY_REGION)
            problem->materials.at[k].rule[term] = rule;
    if (region == HEJIIM_ANY_REGION)
        problem->next.rule[term] = rule;
    return HEJIIM_OK;
}

hejiim_status hejiim_problem_set_constant(hejiim_problem *problem, int region, hejiim_term term,
                                          double value)
{
    HJ_NOT_NULL(problem);
    HJ_FINITE(value);
    return set_rule(problem, region, term, (hj_term_rule){.constant = value});
}

hejiim_status hejiim_problem_set_function(hejiim_problem *problem, int region, hejiim_term term,
                                          hejiim_scalar_fn function, void *context)
{
    HJ_NOT_NULL(problem);
    HJ_NOT_NULL(function);
    return set_rule(problem, region, term, (hj_term_rule){0, function, context});
}

hejiim_status hejiim_problem_set_side(hejiim_problem *problem, hejiim_side side,
                                      hejiim_condition condition, double alpha,
                                      hejiim_curve_fn data, void *context)
{
    const hj_edge_condition edge = {condition, alpha, data, context};
    HJ_NOT_NULL(problem);
    HJ_REQUIRE((unsigned)side <= HEJIIM_TOP, "side is %d, which is no hejiim_side", (int)side);
    HJ_TRY(hj_edge_condition_check(&edge));
    problem->sides[side] = edge;
    return HEJIIM_OK;
}

bool hj_problem_varies(const hejiim_problem *problem, hejiim_term term)
{
    for (int k = 0; k < problem->materials.count; k++)
        if (problem->materials.at[k].rule[term].function)
            return true;
    return false;
}

hejiim_status hj_problem_sample(const hejiim_problem *problem, int region, hejiim_term term,
                                double t, int count, const double *x, const double *y,
                                double *values, bool *changed)
{
    enum { BATCH = 256 };
    const hj_term_rule *rule = &problem->materials.at[region].rule[term];
    double fresh[BATCH];
    for (int first = 0; first < count; first += BATCH) {
        const int size = PetscMin(BATCH, count - first);
        for (int k = 0; k < size; k++)
            fresh[k] = rule->constant;
        if (rule->function)
            HJ_TRY(hj_call_scalar(term_names[term], rule->function, rule->context, t, size,
                                  x + first, y + first, fresh));
        for (int k = 0; k < size; k++) {
            if (!is_allowed(term, fresh[k]))
                return HJ_FAIL(HEJIIM_ERROR_CALLBACK,
                               "%s is %g at (%g, %g) in region %d, t = %g; it must be positive",
                               term_names[term], fresh[k], x[first + k], y[first + k], region, t);
            *changed |= values[first + k] != fresh[k];
            values[first + k] = fresh[k];
        }
    }
    return HEJIIM_OK;
}
