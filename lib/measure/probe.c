#include "measure/probe.h"

static bool is_on_axis(const hj_axis *axis, double x)
{
    const double slack = HJ_ON_EDGE * axis->h;
    return x >= axis->x[0] - slack && x <= axis->x[axis->n - 1] + slack;
}

hejiim_status hj_check_in_box(const hejiim_grid *grid, const char *what, hj_point p)
{
    HJ_REQUIRE(isfinite(p.x) && isfinite(p.y), "%s (%g, %g) is not finite", what, p.x, p.y);
    if (!is_on_axis(&grid->x, p.x) || !is_on_axis(&grid->y, p.y))
        return HJ_FAIL(HEJIIM_ERROR_OUTSIDE, "%s (%g, %g) is outside the box %g,%g,%g,%g", what,
                       p.x, p.y, grid->x.x[0], grid->x.x[grid->x.n - 1], grid->y.x[0],
                       grid->y.x[grid->y.n - 1]);
    return HEJIIM_OK;
}

hejiim_status hj_body_at(const hejiim_flow *flow, hj_point p, double margin, int *body)
{
    *body = hj_body_beside(flow, p);
    if (*body < 0)
        return HEJIIM_OK;
    hj_foot foot;
    HJ_TRY(hj_wall_nearest(hj_wall_now(flow, *body), p, &foot));
    if (foot.distance >= margin * hj_cell_size(flow->grid))
        *body = -1;
    return HEJIIM_OK;
}

hejiim_status hj_check_in_fluid(const hejiim_flow *flow, const char *what, hj_point p)
{
    int body;
    HJ_TRY(hj_check_in_box(flow->grid, what, p));
    HJ_TRY(hj_body_at(flow, p, -HJ_ON_EDGE, &body));
    if (body >= 0)
        return HJ_FAIL(HEJIIM_ERROR_IN_BODY, "%s (%g, %g) is in body %d at t = %g", what, p.x, p.y,
                       body, flow->clock.t);
    return HEJIIM_OK;
}

static hejiim_status check_points(const hejiim_flow *flow, bool in_fluid, size_t count,
                                  const double *x, const double *y, const double *values)
{
    HJ_REQUIRE(count <= HJ_MOST_PROBES, "count is %zu; at most %d points can be probed at once",
               count, HJ_MOST_PROBES);
    HJ_REQUIRE(count == 0 || (x && y && values), "%s is null", !x ? "x" : !y ? "y" : "values");
    for (size_t k = 0; k < count; k++) {
        const hj_point p = {x[k], y[k]};
        HJ_TRY(in_fluid ? hj_check_in_fluid(flow, "the point", p)
                        : hj_check_in_box(flow->grid, "the point", p));
    }
    return HEJIIM_OK;
}

hejiim_status hj_probe_check(hejiim_flow *flow, size_t count, const double *x, const double *y,
                             const double *values)
{
    const bool was_started = flow->started;
    HJ_TRY(hejiim_flow_start(flow));
    return hj_flow_end_call(
        flow, was_started,
        hj_agree(flow->grid->comm, check_points(flow, true, count, x, y, values)));
}

static hejiim_status probe_mine(const hejiim_flow *flow, hj_quantity quantity, const double *field,
                                size_t count, const double *x, const double *y, double *values)
{
    for (size_t k = 0; k < count; k++) {
        hj_stencil stencil;
        HJ_TRY(hj_stencil_find(flow, quantity, (hj_point){x[k], y[k]}, &stencil));
        values[k] = hj_stencil_apply(flow, &stencil, quantity, field);
    }
    return HEJIIM_OK;
}

hejiim_status hj_probe(const hejiim_flow *flow, hj_quantity quantity, const double *field,
                       size_t count, const double *x, const double *y, double *values)
{
    HJ_TRY(hj_agree(flow->grid->comm, probe_mine(flow, quantity, field, count, x, y, values)));
    return count > 0 ? hj_grid_reduce(flow->grid, MPI_SUM, (int)count, values) : HEJIIM_OK;
}

hejiim_status hj_probe_flow(hejiim_flow *flow, hejiim_field field, size_t count, const double *x,
                            const double *y, double *values)
{
    double *fields[] = {flow->levels[HJ_NOW].psi, flow->levels[HJ_NOW].zeta, flow->u[HJ_NOW],
                        flow->v[HJ_NOW]};
    if (field == HEJIIM_FIELD_ZETA) /* a failed step may have left its own on the walls */
        HJ_TRY(hj_bodies_find_vorticity(flow, HJ_NOW));
    else if (field != HEJIIM_FIELD_PSI)
        HJ_TRY(hj_field_exchange(flow->grid, fields[field]));
    return hj_probe(flow, (hj_quantity)field, fields[field], count, x, y, values);
}

static hejiim_status probe_bodies(const hejiim_flow *flow, size_t count, const double *x,
                                  const double *y, double *values)
{
    HJ_TRY(check_points(flow, false, count, x, y, values));
    for (size_t k = 0; k < count; k++) {
        int body;
        HJ_TRY(hj_body_at(flow, (hj_point){x[k], y[k]}, -HJ_ON_EDGE, &body));
        values[k] = body;
    }
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_probe(hejiim_flow *flow, hejiim_field field, size_t count,
                                const double *x, const double *y, double *values)
{
    HJ_NOT_NULL(flow);
    HJ_REQUIRE((unsigned)field <= HEJIIM_FIELD_BODY, "%s: %d is not a hejiim_field", __func__,
               (int)field);
    if (field == HEJIIM_FIELD_BODY) {
        const bool was_started = flow->started;
        HJ_TRY(hejiim_flow_start(flow));
        return hj_flow_end_call(
            flow, was_started, hj_agree(flow->grid->comm, probe_bodies(flow, count, x, y, values)));
    }
    HJ_TRY(hj_probe_check(flow, count, x, y, values));
    return hj_probe_flow(flow, field, count, x, y, values);
}
