#include "jump/provider.h"

#include "numerics/fit.h"

#include <stdlib.h>
#include <string.h>

static hejiim_status create(hejiim_jump contents, hejiim_jump **jump)
{
    hejiim_jump *made;
    HJ_NEW(made);
    *made = contents;
    *jump = hj_jump_retain(made);
    return HEJIIM_OK;
}

hejiim_status hejiim_jump_create_given(int order, hejiim_axes axes, hejiim_curve_fn jumps,
                                       void *context, hejiim_jump **jump)
{
    HJ_NOT_NULL(jumps);
    HJ_NOT_NULL(jump);
    HJ_REQUIRE(order >= 1 && order <= HJ_FIT_MAX_DEGREE,
               "the order of given jumps is %d; it must be from 1 to %d", order, HJ_FIT_MAX_DEGREE);
    HJ_REQUIRE(axes == HEJIIM_AXES_CARTESIAN || axes == HEJIIM_AXES_NORMAL,
               "axes is %d, which is no hejiim_axes", (int)axes);
    const hejiim_jump given = {
        .kind = HJ_JUMP_GIVEN, .order = order, .axes = axes, .value = jumps, .context = context};
    return create(given, jump);
}

hejiim_status hejiim_jump_create_physical(hejiim_curve_fn value, hejiim_curve_fn flux,
                                          void *context, hejiim_jump **jump)
{
    HJ_NOT_NULL(jump);
    const hejiim_jump physical = {
        .kind = HJ_JUMP_PHYSICAL, .value = value, .flux = flux, .context = context};
    return create(physical, jump);
}

hejiim_status hejiim_jump_create_solid(hejiim_condition condition, double alpha,
                                       hejiim_curve_fn data, void *context, hejiim_jump **jump)
{
    const hejiim_jump solid = {.kind = HJ_JUMP_SOLID, .wall = {condition, alpha, data, context}};
    HJ_NOT_NULL(jump);
    HJ_TRY(hj_edge_condition_check(&solid.wall));
    return create(solid, jump);
}

hejiim_jump *hj_jump_retain(hejiim_jump *jump)
{
    jump->references++;
    return jump;
}

void hejiim_jump_destroy(hejiim_jump **jump)
{
    if (!jump || !*jump)
        return;
    if (--(*jump)->references == 0)
        free(*jump);
    *jump = NULL;
}

hejiim_status hj_edge_condition_check(const hj_edge_condition *condition)
{
    HJ_REQUIRE((unsigned)condition->kind <= HEJIIM_ROBIN,
               "condition is %d, which is no hejiim_condition", (int)condition->kind);
    HJ_REQUIRE(condition->alpha >= 0 && condition->alpha < HJ_HUGE,
               "alpha is %g; it must be finite and not negative", condition->alpha);
    HJ_REQUIRE(condition->alpha == 0 || condition->kind == HEJIIM_ROBIN,
               "alpha is %g, but only a Robin condition has one; pass 0", condition->alpha);
    return HEJIIM_OK;
}

hejiim_status hj_curve_points_create(hj_arena *arena, int count, hj_curve_points *points)
{
    double *x;
    HJ_ALLOCATE(arena, x, 4 * (size_t)count);
    *points = (hj_curve_points){count, x, x + count, x + 2 * count, x + 3 * count};
    return HEJIIM_OK;
}

hejiim_status hj_call_curve(const char *what, hejiim_curve_fn function, void *context, double t,
                            hj_curve_points points, int width, double *values)
{
    const size_t count = (size_t)points.count;
    memset(values, 0, count * width * sizeof *values);
    if (!function || count == 0)
        return HEJIIM_OK;
    const int code = function(context, t, count, points.x, points.y, points.nx, points.ny, values);
    if (code != 0)
        return HJ_FAIL(HEJIIM_ERROR_CALLBACK, "the callback for %s returned %d at t = %g", what,
                       code, t);
    for (size_t k = 0; k < count * width; k++)
        if (!hj_is_usable(values[k]))
            return HJ_FAIL(HEJIIM_ERROR_CALLBACK, "the callback for %s gave %g at (%g, %g), t = %g",
                           what, values[k], points.x[k / width], points.y[k / width], t);
    return HEJIIM_OK;
}
