#include "solve/modes.h"

#include "base/machine.h"

#include <string.h>

static int first_mode(const hejiim_grid *grid, int rank)
{
    return (int)((long long)(grid->y.n - 2) * rank / grid->ranks);
}

static hejiim_status plan_transpose(hj_modes *modes)
{
    const hejiim_grid *grid = modes->grid;
    HJ_ALLOCATE(&modes->arena, modes->slab, hj_field_size(grid));
    HJ_ALLOCATE(&modes->arena, modes->requests, 2 * grid->ranks);
    HJ_ALLOCATE(&modes->arena, modes->slab_types, 2 * grid->ranks);
    modes->spectrum_types = modes->slab_types + grid->ranks;
    for (int rank = 0; rank < grid->ranks; rank++) {
        MPI_Type_vector(grid->end - grid->begin,
                        first_mode(grid, rank + 1) - first_mode(grid, rank), grid->y.n, MPI_DOUBLE,
                        &modes->slab_types[rank]);
        MPI_Type_vector(grid->starts[rank + 1] - grid->starts[rank], modes->count, modes->stride,
                        MPI_DOUBLE, &modes->spectrum_types[rank]);
        MPI_Type_commit(&modes->slab_types[rank]);
        MPI_Type_commit(&modes->spectrum_types[rank]);
    }
    return HEJIIM_OK;
}

hejiim_status hj_modes_create(const hejiim_grid *grid, const hj_basis *basis, hj_modes *modes)
{
    const int ny = grid->y.n;
    modes->grid = grid;
    modes->basis = basis;
    modes->first = first_mode(grid, grid->rank);
    modes->count = first_mode(grid, grid->rank + 1) - modes->first;
    modes->stride = hj_padded(modes->count);
    HJ_ALLOCATE(&modes->arena, modes->eigenvalue, modes->stride);
    HJ_ALLOCATE(&modes->arena, modes->value, ny * modes->stride);
    HJ_ALLOCATE(&modes->arena, modes->source, ny * modes->stride);
    for (int m = modes->count; m < modes->stride; m++)
        modes->eigenvalue[m] = -1 / (grid->y.h * grid->y.h);
    for (int m = 0; m < modes->count; m++) {
        modes->eigenvalue[m] = basis->eigenvalue[modes->first + m];
        for (int j = 1; j < ny - 1; j++) {
            modes->value[j * modes->stride + m] = hj_basis_value(basis, j, modes->first + m);
            modes->source[j * modes->stride + m] = hj_basis_source(basis, j, modes->first + m);
        }
    }
    return grid->ranks > 1 ? plan_transpose(modes) : HEJIIM_OK;
}

void hj_modes_release(hj_modes *modes)
{
    if (modes->slab_types && hj_grid_alive(modes->grid))
        for (int k = 0; k < 2 * modes->grid->ranks; k++)
            MPI_Type_free(&modes->slab_types[k]);
    hj_arena_free(&modes->arena);
}

/* Moves blocks between the slab and the spectrum, each rank with every other. */
static hejiim_status transpose(hj_modes *modes, double *spectrum, bool to_spectrum)
{
    const hejiim_grid *grid = modes->grid;
    MPI_Request *request = modes->requests;
    for (int rank = 0; rank < grid->ranks; rank++) {
        if (rank == grid->rank)
            continue;
        double *blocks[2] = {modes->slab + first_mode(grid, rank),
                             spectrum + grid->starts[rank] * modes->stride};
        MPI_Datatype types[2] = {modes->slab_types[rank], modes->spectrum_types[rank]};
        HJ_MPI(MPI_Irecv(blocks[to_spectrum], 1, types[to_spectrum], rank, 0, grid->comm, request));
        HJ_MPI(MPI_Isend(blocks[!to_spectrum], 1, types[!to_spectrum], rank, 0, grid->comm,
                         request + 1));
        request += 2;
    }
    for (int i = grid->begin; i < grid->end; i++) {
        double *own[2] = {modes->slab + hj_at(grid, i, modes->first), spectrum + i * modes->stride};
        memcpy(own[to_spectrum], own[!to_spectrum], sizeof *spectrum * modes->count);
    }
    const int pending = (int)(request - modes->requests);
    HJ_MPI(MPI_Waitall(pending, modes->requests, MPI_STATUSES_IGNORE));
    return HEJIIM_OK;
}

hejiim_status hj_modes_forward(hj_modes *modes, const double *field, double *spectrum)
{
    const hejiim_grid *grid = modes->grid;
    hj_basis_forward(modes->basis, grid->end - grid->begin, field,
                     modes->slab ? modes->slab : spectrum, modes->slab ? grid->y.n : modes->stride);
    return modes->slab ? transpose(modes, spectrum, true) : HEJIIM_OK;
}

hejiim_status hj_modes_backward(hj_modes *modes, double *spectrum, double *field)
{
    const hejiim_grid *grid = modes->grid;
    if (modes->slab)
        HJ_TRY(transpose(modes, spectrum, false));
    hj_basis_backward(modes->basis, grid->end - grid->begin, modes->slab ? modes->slab : spectrum,
                      modes->slab ? grid->y.n : modes->stride, field);
    return HEJIIM_OK;
}
