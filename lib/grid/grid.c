#include "grid/grid.h"

#include <hejiim/petsc.h>

#include <math.h>
#include <stdlib.h>

static const double most_nodes = 1e9;

hejiim_status hj_check_rectangle(const char *name, const double rectangle[4])
{
    HJ_REQUIRE(rectangle, "%s is null", name);
    for (int k = 0; k < 4; k += 2)
        HJ_REQUIRE(hj_is_usable(rectangle[k]) && hj_is_usable(rectangle[k + 1]) &&
                       rectangle[k + 1] - rectangle[k] > 1 / HJ_HUGE,
                   "%s is {%g, %g, %g, %g}; it must be finite {x0, x1, y0, y1} with x0 < x1 and "
                   "y0 < y1",
                   name, rectangle[0], rectangle[1], rectangle[2], rectangle[3]);
    return HEJIIM_OK;
}

/* Hands over a grid whose axes were built with the given status, or frees it. */
static hejiim_status finish(hejiim_grid *made, hejiim_status status, hejiim_grid **grid)
{
    made->references = 1;
    if (status == HEJIIM_OK && (double)made->x.n * made->y.n > most_nodes)
        status = HJ_FAIL(HEJIIM_ERROR_ARGUMENT, "a grid of %d by %d nodes is over the limit of %g",
                         made->x.n, made->y.n, most_nodes);
    if (status == HEJIIM_OK)
        *grid = made;
    else
        hejiim_grid_destroy(&made);
    return status;
}

hejiim_status hejiim_grid_create_uniform(const double box[4], int cells_x, int cells_y,
                                         hejiim_grid **grid)
{
    HJ_NOT_NULL(grid);
    HJ_TRY(hj_check_rectangle("box", box));
    hejiim_grid *made;
    HJ_NEW(made);
    hejiim_status status = hj_axis_uniform(&made->arena, "x", box, cells_x, &made->x);
    if (status == HEJIIM_OK)
        status = hj_axis_uniform(&made->arena, "y", box + 2, cells_y, &made->y);
    return finish(made, status, grid);
}

hejiim_status hejiim_grid_create_stretched(const double box[4], const double fine[4], double h,
                                           double l, const double stretch[4], hejiim_grid **grid)
{
    HJ_NOT_NULL(grid);
    HJ_TRY(hj_check_rectangle("box", box));
    HJ_TRY(hj_check_rectangle("fine", fine));
    HJ_POSITIVE(h);
    HJ_POSITIVE(l);
    HJ_REQUIRE(fine[0] >= box[0] && fine[1] <= box[1] && fine[2] >= box[2] && fine[3] <= box[3],
               "the fine part {%g, %g, %g, %g} must lie within the box {%g, %g, %g, %g}", fine[0],
               fine[1], fine[2], fine[3], box[0], box[1], box[2], box[3]);
    const double usual = fmin(4 / fmin(fine[1] - fine[0], fine[3] - fine[2]), 0.25 / fmax(h, l));
    double rates[4];
    for (int side = 0; side < 4; side++) {
        rates[side] = stretch ? stretch[side] : usual;
        HJ_REQUIRE(rates[side] >= 0 && rates[side] < HJ_HUGE,
                   "stretch[%d] is %g; it must be finite and not negative", side, rates[side]);
    }

    const double margin = HJ_FINE_MARGIN * fmax(h, l);
    const double even[4] = {fine[0] - margin, fine[1] + margin, fine[2] - margin, fine[3] + margin};
    hejiim_grid *made;
    HJ_NEW(made);
    hejiim_status status = hj_axis_stretched(&made->arena, "x", box, even, h, rates, &made->x);
    if (status == HEJIIM_OK)
        status = hj_axis_stretched(&made->arena, "y", box + 2, even + 2, l, rates + 2, &made->y);
    return finish(made, status, grid);
}

hejiim_grid *hj_grid_retain(hejiim_grid *grid)
{
    grid->references++;
    return grid;
}

void hejiim_grid_destroy(hejiim_grid **grid)
{
    if (!grid || !*grid)
        return;
    hejiim_grid *self = *grid;
    *grid = NULL;
    if (--self->references > 0)
        return;
    if (self->distributed)
        hj_team_free(self->team, hj_grid_alive(self));
    if (self->distributed && hj_grid_alive(self)) {
        PetscSFDestroy(&self->halo);
        MPI_Comm_free(&self->comm);
    }
    hj_arena_free(&self->arena);
    free(self);
}

/* Roots and leaves both count from the first halo column of a field. */
static PetscErrorCode connect_halo(hejiim_grid *grid)
{
    const int width = HJ_HALO * grid->y.n, owned = (grid->end - grid->begin) * grid->y.n;
    PetscInt *leaves, count = 0;
    PetscSFNode *roots;
    PetscCall(PetscMalloc1(2 * width, &leaves));
    PetscCall(PetscMalloc1(2 * width, &roots));
    for (int k = 0; k < width && grid->rank > 0; k++, count++) {
        leaves[count] = k;
        roots[count].rank = grid->rank - 1;
        roots[count].index = (grid->begin - grid->starts[grid->rank - 1]) * grid->y.n + k;
    }
    for (int k = 0; k < width && grid->rank < grid->ranks - 1; k++, count++) {
        leaves[count] = width + owned + k;
        roots[count].rank = grid->rank + 1;
        roots[count].index = width + k;
    }
    PetscCall(PetscSFCreate(grid->comm, &grid->halo));
    PetscCall(PetscSFSetGraph(grid->halo, owned + 2 * width, count, leaves, PETSC_OWN_POINTER,
                              roots, PETSC_OWN_POINTER));
    return PetscSFSetUp(grid->halo);
}

static hejiim_status distribute_over(hejiim_grid *grid, MPI_Comm comm)
{
    HJ_TRY(hj_runtime_start(&comm));
    HJ_MPI(MPI_Comm_rank(comm, &grid->rank));
    HJ_MPI(MPI_Comm_size(comm, &grid->ranks));
    HJ_REQUIRE(grid->x.n / grid->ranks >= HJ_HALO,
               "a grid of %d columns is too small for %d ranks; use at most %d", grid->x.n,
               grid->ranks, grid->x.n / HJ_HALO);
    HJ_ALLOCATE(&grid->arena, grid->team, 1);
    HJ_ALLOCATE(&grid->arena, grid->starts, grid->ranks + 1);
    for (int rank = 0; rank <= grid->ranks; rank++)
        grid->starts[rank] = (int)((long long)grid->x.n * rank / grid->ranks);
    grid->begin = grid->starts[grid->rank];
    grid->end = grid->starts[grid->rank + 1];
    HJ_MPI(MPI_Comm_dup(comm, &grid->comm));
    grid->distributed = true;
    grid->epoch = hj_runtime_epoch();
    HJ_MPI(MPI_Comm_set_errhandler(grid->comm, MPI_ERRORS_RETURN));
    HJ_TRY(hj_team_create(grid->comm, grid->team));
    return HJ_PETSC_STATUS(connect_halo(grid));
}

hejiim_status hj_grid_distribute(hejiim_grid *grid)
{
    if (!grid->distributed)
        return distribute_over(grid, MPI_COMM_NULL);
    hj_team_make_current(grid->team);
    return hj_epoch_check(grid->epoch);
}

hejiim_status hj_grid_begin_call(const hejiim_grid *grid)
{
    hj_team_make_current(grid->team);
    grid->team->calls++;
    return hj_epoch_check(grid->epoch);
}

hejiim_status hejiim_grid_set_communicator(hejiim_grid *grid, MPI_Comm comm)
{
    HJ_NOT_NULL(grid);
    HJ_REQUIRE(comm != MPI_COMM_NULL, "comm is MPI_COMM_NULL; idle ranks need no grid");
    if (grid->distributed)
        return HJ_FAIL(HEJIIM_ERROR_STATE, "the grid is already spread over ranks; set its "
                                           "communicator right after creating it");
    return distribute_over(grid, comm);
}

hejiim_status hj_grid_reduce(const hejiim_grid *grid, MPI_Op operation, int count, double *values)
{
    if (grid->ranks > 1)
        HJ_MPI(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation, grid->comm));
    return HEJIIM_OK;
}

hejiim_status hejiim_grid_get_size(const hejiim_grid *grid, int *nx, int *ny)
{
    HJ_NOT_NULL(grid);
    HJ_OUTPUT(nx, grid->x.n);
    HJ_OUTPUT(ny, grid->y.n);
    return HEJIIM_OK;
}

hejiim_status hejiim_grid_get_coordinates(const hejiim_grid *grid, const double **x,
                                          const double **y)
{
    HJ_NOT_NULL(grid);
    HJ_OUTPUT(x, grid->x.x);
    HJ_OUTPUT(y, grid->y.x);
    return HEJIIM_OK;
}

hejiim_status hejiim_grid_get_spacing(const hejiim_grid *grid, double *h, double *l)
{
    HJ_NOT_NULL(grid);
    HJ_OUTPUT(h, grid->x.h);
    HJ_OUTPUT(l, grid->y.h);
    return HEJIIM_OK;
}

hejiim_status hejiim_grid_get_rank(hejiim_grid *grid, int *rank, int *ranks)
{
    HJ_NOT_NULL(grid);
    HJ_TRY(hj_grid_distribute(grid));
    HJ_OUTPUT(rank, grid->rank);
    HJ_OUTPUT(ranks, grid->ranks);
    return HEJIIM_OK;
}

hejiim_status hejiim_grid_get_columns(hejiim_grid *grid, int *first, int *count)
{
    HJ_NOT_NULL(grid);
    HJ_TRY(hj_grid_distribute(grid));
    HJ_OUTPUT(first, grid->begin);
    HJ_OUTPUT(count, grid->end - grid->begin);
    return HEJIIM_OK;
}
