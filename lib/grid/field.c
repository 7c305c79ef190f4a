#include "grid/field.h"

#include <string.h>

hejiim_status hj_field_create(const hejiim_grid *grid, hj_arena *arena, double **field)
{
    const ptrdiff_t halo = HJ_HALO * grid->y.n;
    double *storage;
    HJ_ALLOCATE(arena, storage, hj_field_size(grid) + 2 * halo);
    *field = storage + halo;
    return HEJIIM_OK;
}

static PetscErrorCode broadcast(PetscSF halo, double *storage)
{
    PetscCall(PetscSFBcastBegin(halo, MPI_DOUBLE, storage, storage, MPI_REPLACE));
    return PetscSFBcastEnd(halo, MPI_DOUBLE, storage, storage, MPI_REPLACE);
}

hejiim_status hj_field_exchange(const hejiim_grid *grid, double *field)
{
    if (grid->ranks > 1)
        HJ_PETSC(broadcast(grid->halo, field - HJ_HALO * grid->y.n));
    return HEJIIM_OK;
}

hejiim_status hj_field_gather(const hejiim_grid *grid, const double *field, double *whole)
{
    const int ny = grid->y.n;
    memcpy(whole + grid->begin * ny, field, hj_field_size(grid) * sizeof *field);
    for (int rank = 0; rank < grid->ranks && grid->ranks > 1; rank++) {
        const int first = grid->starts[rank], columns = grid->starts[rank + 1] - first;
        HJ_MPI(MPI_Bcast(whole + first * ny, columns * ny, MPI_DOUBLE, rank, grid->comm));
    }
    return HEJIIM_OK;
}

hejiim_status hj_field_as_vec(const hejiim_grid *grid, double *field, Vec *vec)
{
    return HJ_PETSC_STATUS(VecCreateMPIWithArray(grid->comm, 1, (PetscInt)hj_field_size(grid),
                                                 grid->x.n * grid->y.n, field, vec));
}
