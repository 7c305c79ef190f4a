/* A time series: which frame comes next, and what goes into it. */
#include <hejiim/vtk.h>

#include "io/vtk_index.h"
#include "io/vtk_parts.h"
#include "measure/pressure.h"
#include "measure/tracers.h"

struct hejiim_vtk {
    hejiim_flow *flow;
    hejiim_pressure *pressure;
    hj_index index; /* only rank 0 keeps its frames */
    bool in_step;   /* the index on the disk is this one */
};

hejiim_status hejiim_vtk_create(hejiim_flow *flow, const char *path, hejiim_vtk **vtk)
{
    HJ_NOT_NULL(flow);
    HJ_NOT_NULL(vtk);
    hj_index index;
    HJ_TRY(hj_index_start(&index, path, __func__));
    hejiim_vtk *made;
    HJ_NEW(made);
    *made = (hejiim_vtk){.flow = hj_flow_retain(flow), .index = index};
    *vtk = made;
    return HEJIIM_OK;
}

void hejiim_vtk_destroy(hejiim_vtk **vtk)
{
    if (!vtk || !*vtk)
        return;
    hejiim_pressure_destroy(&(*vtk)->pressure);
    hejiim_flow_destroy(&(*vtk)->flow);
    free((*vtk)->index.frames.at);
    free(*vtk);
    *vtk = NULL;
}

hejiim_status hejiim_vtk_set_pressure(hejiim_vtk *vtk, hejiim_pressure *pressure)
{
    HJ_NOT_NULL(vtk);
    HJ_REQUIRE(!pressure || hj_pressure_flow(pressure) == vtk->flow,
               "%s: the pressure is another flow's", __func__);
    hejiim_pressure *old = vtk->pressure;
    vtk->pressure = pressure ? hj_pressure_retain(pressure) : NULL;
    hejiim_pressure_destroy(&old);
    return HEJIIM_OK;
}

static void drop_frames_after(hejiim_vtk *vtk, double t)
{
    while (vtk->index.frames.count > 0 && vtk->index.frames.at[vtk->index.frames.count - 1].t > t) {
        vtk->index.frames.count--;
        vtk->in_step = false;
    }
}

hejiim_status hejiim_vtk_resume(hejiim_vtk *vtk)
{
    HJ_NOT_NULL(vtk);
    HJ_TRY(hj_grid_begin_call(vtk->flow->grid));
    const hejiim_grid *grid = vtk->flow->grid;
    if (!vtk->flow->started) /* at t = 0, the whole series would be lost */
        return HJ_FAIL(HEJIIM_ERROR_STATE, "%s: restore the flow first", __func__);
    HJ_TRY(hj_agree(grid->comm, grid->rank == 0 ? hj_index_read(&vtk->index) : HEJIIM_OK));
    drop_frames_after(vtk, vtk->flow->clock.t);
    vtk->in_step = false;
    return HEJIIM_OK;
}

enum { PSI, ZETA, VELOCITY, BODY, PRESSURE, ARRAYS };

static hejiim_status allocate_fields(const hejiim_vtk *vtk, hj_arena *arena, hj_vtk_fields *fields)
{
    const hejiim_flow *flow = vtk->flow;
    const hejiim_grid *grid = flow->grid;
    fields->count = vtk->pressure ? ARRAYS : PRESSURE;
    hj_vtk_array *arrays = fields->arrays;
    arrays[PSI] = (hj_vtk_array){"psi", {flow->levels[HJ_NOW].psi}};
    arrays[ZETA] = (hj_vtk_array){"zeta", {flow->levels[HJ_NOW].zeta}};
    arrays[VELOCITY] = (hj_vtk_array){"velocity", {flow->u[HJ_NOW], flow->v[HJ_NOW]}};
    arrays[BODY].name = "body";
    arrays[PRESSURE].name = "pressure";
    for (int k = BODY; k < fields->count; k++)
        HJ_ALLOCATE(arena, arrays[k].fields[0], hj_field_size(grid));
    HJ_ALLOCATE(arena, fields->row, 3 * grid->x.n);
    HJ_ALLOCATE(arena, fields->layout, 2 * grid->ranks);
    return HEJIIM_OK;
}

/* Before the first step there is no pressure, but ParaView wants the same arrays in every frame. */
static hejiim_status find_pressure(hejiim_pressure *pressure, size_t count, double *values)
{
    const hejiim_status status = hejiim_pressure_get_local_field(pressure, count, values);
    if (status != HEJIIM_ERROR_STATE)
        return status;
    for (size_t k = 0; k < count; k++)
        values[k] = NAN;
    return HEJIIM_OK;
}

static hejiim_status find_fields(const hejiim_vtk *vtk, hj_arena *arena, hj_vtk_fields *fields)
{
    const size_t count = hj_field_size(vtk->flow->grid);
    HJ_TRY(hj_agree(vtk->flow->grid->comm, allocate_fields(vtk, arena, fields)));
    if (vtk->pressure)
        HJ_TRY(find_pressure(vtk->pressure, count, fields->arrays[PRESSURE].fields[0]));
    return hejiim_flow_get_local_field(vtk->flow, HEJIIM_FIELD_BODY, count,
                                       fields->arrays[BODY].fields[0]);
}

/* A file that the index lists under another time must leave the index before it is replaced. */
static hejiim_status make_way(hejiim_vtk *vtk, int *number)
{
    const int count = vtk->index.frames.count;
    HJ_RESERVE(vtk->index.frames, count + 1);
    if (!vtk->in_step)
        HJ_TRY(hj_index_clear_rest(&vtk->index));
    vtk->in_step = true;
    *number = count - (count > 0 && vtk->index.frames.at[count - 1].t == vtk->flow->clock.t);
    return HEJIIM_OK;
}

static hejiim_status write_part(const hejiim_vtk *vtk, int number, hj_part part,
                                const hj_vtk_fields *fields)
{
    const hejiim_flow *flow = vtk->flow;
    char path[PATH_MAX];
    hj_output out;
    hj_index_part_path(&vtk->index, number, part, path);
    hj_output_open(&out, path, flow->grid->rank == 0);
    if (part == HJ_PART_FIELDS)
        hj_vtk_write_fields(&out, flow, fields);
    else if (part == HJ_PART_BODIES)
        hj_vtk_write_bodies(&out, flow);
    else
        hj_vtk_write_tracers(&out, flow);
    return hj_agree(flow->grid->comm, hj_output_commit(&out));
}

static hejiim_status list_frame(hejiim_vtk *vtk, int number, hj_frame frame)
{
    vtk->index.frames.at[number] = frame;
    vtk->index.frames.count = number + 1;
    return hj_index_write(&vtk->index);
}

static bool has_sources(const hejiim_flow *flow)
{
    const hejiim_tracers *set = hj_tracers_next(flow, NULL);
    while (set && set->sources.count == 0)
        set = hj_tracers_next(flow, set);
    return set != NULL;
}

static hejiim_status write_frame(hejiim_vtk *vtk, const hj_vtk_fields *fields)
{
    const hejiim_flow *flow = vtk->flow;
    const hejiim_grid *grid = flow->grid;
    const hj_frame frame = {flow->clock.t, {true, flow->bodies.count > 0, has_sources(flow)}};
    int number = 0;
    drop_frames_after(vtk, frame.t);
    HJ_TRY(hj_agree(grid->comm, grid->rank == 0 ? make_way(vtk, &number) : HEJIIM_OK));
    for (hj_part part = 0; part < HJ_PARTS; part++)
        if (frame.has[part])
            HJ_TRY(write_part(vtk, number, part, fields));
    return hj_agree(grid->comm, grid->rank == 0 ? list_frame(vtk, number, frame) : HEJIIM_OK);
}

hejiim_status hejiim_vtk_write(hejiim_vtk *vtk)
{
    HJ_NOT_NULL(vtk);
    const bool was_started = vtk->flow->started;
    HJ_TRY(hejiim_flow_start(vtk->flow));
    hj_arena arena = {0};
    hj_vtk_array arrays[ARRAYS] = {{0}};
    hj_vtk_fields fields = {.arrays = arrays};
    hejiim_status status = find_fields(vtk, &arena, &fields);
    if (status == HEJIIM_OK)
        status = write_frame(vtk, &fields);
    hj_arena_free(&arena);
    return hj_flow_end_call(vtk->flow, was_started, status);
}
