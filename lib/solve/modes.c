#include "solve/modes.h"

#include "base/machine.h"

#include <math.h>
#include <petscblaslapack.h>
#include <string.h>

/* Columns transformed at a time: few enough to stay in cache between folding and dgemm. */
enum { CHUNK = 128 };

/* The dense eigenproblem costs the cube of this. */
enum { MOST_MODES = 8192 };

static bool is_symmetric(const hj_axis *y)
{
    const double ends = y->x[0] + y->x[y->n - 1];
    for (int j = 0; j < y->n; j++)
        if (fabs(y->x[j] + y->x[y->n - 1 - j] - ends) > 1e-11 * y->h)
            return false;
    return true;
}

/* Inner node k of n is this multiple of node *folded of a parity. */
static double fold_index(const hj_parity *parity, int n, int k, int *folded)
{
    *folded = k < parity->size ? k : n - 1 - k;
    if (*folded >= parity->size) {
        *folded = 0; /* an odd mode vanishes on the centre line */
        return 0;
    }
    return k < parity->size ? 1 : parity->sign;
}

/* Ay and By for one parity, as dense column-major matrices. */
static void fill_pair(const hj_axis *y, const hj_parity *parity, double *a, double *b)
{
    const int n = y->n - 2, size = parity->size;
    memset(a, 0, sizeof *a * size * size);
    memset(b, 0, sizeof *b * size * size);
    for (int row = 0; row < size; row++) {
        double stiffness[3], mass[3];
        hj_axis_compact(y, row + 1, stiffness, mass);
        for (int k = row > 0 ? -1 : 0; k <= 1 && row + k < n; k++) {
            int column;
            const double factor = fold_index(parity, n, row + k, &column);
            a[column * size + row] += factor * stiffness[k + 1];
            b[column * size + row] += factor * mass[k + 1];
        }
    }
}

static void multiply(const double *matrix, PetscBLASInt size, PetscBLASInt columns,
                     const double *in, PetscBLASInt in_stride, double *out, PetscBLASInt out_stride)
{
    const double one = 1, zero = 0;
    BLASgemm_("N", "N", &size, &columns, &size, &one, matrix, &size, in, &in_stride, &zero, out,
              &out_stride);
}

static hejiim_status diagonalise(const hj_axis *y, hj_arena *scratch, hj_parity *parity,
                                 double *eigenvalue)
{
    PetscBLASInt n = parity->size, room = 64 * n, info = 0, *pivots;
    double *a, *b, *imaginary, *work;
    HJ_ALLOCATE(scratch, a, n * n);
    HJ_ALLOCATE(scratch, b, n * n);
    HJ_ALLOCATE(scratch, imaginary, n);
    HJ_ALLOCATE(scratch, work, room);
    HJ_ALLOCATE(scratch, pivots, n);

    fill_pair(y, parity, a, b);
    LAPACKgesv_(&n, &n, b, &n, pivots, a, &n, &info);
    if (info == 0)
        LAPACKgeev_("N", "V", &n, a, &n, eigenvalue, imaginary, NULL, &n, parity->backward, &n,
                    work, &room, &info);
    for (int k = 0; k < n && info == 0; k++)
        info = imaginary[k] != 0 || eigenvalue[k] >= 0;

    fill_pair(y, parity, a, b);
    multiply(b, n, n, parity->backward, n, a, n);
    for (int k = 0; k < n; k++)
        parity->forward[k * n + k] = 1;
    if (info == 0)
        LAPACKgesv_(&n, &n, a, &n, pivots, parity->forward, &n, &info);
    if (info != 0)
        return HJ_FAIL(HEJIIM_ERROR_SOLVER, "the separable solver finds no real modes for this y "
                                            "axis; stretch it less, or use ILU");
    return HEJIIM_OK;
}

/* Copies this rank's share of a parity's modes into the tables by row. */
static void tabulate(hj_modes *modes, const hj_parity *parity, const double *eigenvalue)
{
    const int n = modes->grid->y.n - 2, size = parity->size;
    for (int m = 0; m < size; m++) {
        const int mode = parity->first + m - modes->first;
        if (mode < 0 || mode >= modes->count)
            continue;
        modes->eigenvalue[mode] = eigenvalue[m];
        for (int k = 0; k < n; k++) {
            int folded;
            const double factor = fold_index(parity, n, k, &folded);
            const double share = parity->sign != 0 && 2 * k != n - 1 ? 0.5 : 1;
            const int at = (k + 1) * modes->stride + mode;
            modes->value[at] = factor * parity->backward[m * size + folded];
            modes->source[at] = share * factor * parity->forward[folded * size + m];
        }
    }
}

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

hejiim_status hj_modes_create(const hejiim_grid *grid, hj_modes *modes)
{
    const int ny = grid->y.n, n = ny - 2;
    HJ_REQUIRE(n <= MOST_MODES,
               "the separable solver takes at most %d nodes in y, not %d; lay the long side of the "
               "box along x",
               MOST_MODES + 2, ny);
    modes->grid = grid;
    modes->first = first_mode(grid, grid->rank);
    modes->count = first_mode(grid, grid->rank + 1) - modes->first;
    modes->stride = hj_padded(modes->count);
    modes->parities[0] = (hj_parity){.size = n};
    if (is_symmetric(&grid->y)) {
        modes->parities[0] = (hj_parity){.size = n - n / 2, .sign = 1};
        modes->parities[1] = (hj_parity){.size = n / 2, .first = n - n / 2, .sign = -1};
    }
    HJ_ALLOCATE(&modes->arena, modes->eigenvalue, modes->stride);
    HJ_ALLOCATE(&modes->arena, modes->value, ny * modes->stride);
    HJ_ALLOCATE(&modes->arena, modes->source, ny * modes->stride);
    HJ_ALLOCATE(&modes->arena, modes->folded, CHUNK * n);
    for (int mode = modes->count; mode < modes->stride; mode++)
        modes->eigenvalue[mode] = -1 / (grid->y.h * grid->y.h);

    for (hj_parity *parity = modes->parities; parity < modes->parities + 2 && parity->size;
         parity++) {
        HJ_ALLOCATE(&modes->arena, parity->forward, parity->size * parity->size);
        HJ_ALLOCATE(&modes->arena, parity->backward, parity->size * parity->size);
        hj_arena scratch = {0};
        const hejiim_status status = diagonalise(&grid->y, &scratch, parity, modes->folded);
        hj_arena_free(&scratch);
        HJ_TRY(status);
        tabulate(modes, parity, modes->folded);
    }
    return grid->ranks > 1 ? plan_transpose(modes) : HEJIIM_OK;
}

void hj_modes_release(hj_modes *modes)
{
    if (modes->slab_types && hj_runtime_alive())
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

HJ_KERNEL static void fold(int n, int columns, const double *restrict in, double *restrict out)
{
    const int half = n / 2;
    for (int i = 0; i < columns; i++, in += n + 2, out += n) {
        double *odd = out + n - half;
        out[half] = in[half]; /* the centre line, if there is one */
#pragma omp simd
        for (int k = 0; k < half; k++) {
            out[k] = (in[k] + in[n - 1 - k]) / 2;
            odd[k] = (in[k] - in[n - 1 - k]) / 2;
        }
    }
}

HJ_KERNEL static void unfold(int n, int columns, const double *restrict in, double *restrict out)
{
    const int half = n / 2;
    for (int i = 0; i < columns; i++, in += n, out += n + 2) {
        const double *odd = in + n - half;
        out[half] = in[half];
#pragma omp simd
        for (int k = 0; k < half; k++) {
            out[k] = in[k] + odd[k];
            out[n - 1 - k] = in[k] - odd[k];
        }
    }
}

hejiim_status hj_modes_forward(hj_modes *modes, const double *field, double *spectrum)
{
    const int ny = modes->grid->y.n, n = ny - 2, owned = modes->grid->end - modes->grid->begin;
    const int stride = modes->slab ? ny : modes->stride;
    double *out = modes->slab ? modes->slab : spectrum;
    if (modes->parities[1].size == 0)
        multiply(modes->parities[0].forward, n, owned, field + 1, ny, out, stride);
    else
        for (int i = 0; i < owned; i += CHUNK) {
            const int columns = PetscMin(CHUNK, owned - i);
            fold(n, columns, field + i * ny + 1, modes->folded);
            for (const hj_parity *p = modes->parities; p < modes->parities + 2; p++)
                multiply(p->forward, p->size, columns, modes->folded + p->first, n,
                         out + i * stride + p->first, stride);
        }
    return modes->slab ? transpose(modes, spectrum, true) : HEJIIM_OK;
}

hejiim_status hj_modes_backward(hj_modes *modes, double *spectrum, double *field)
{
    const int ny = modes->grid->y.n, n = ny - 2, owned = modes->grid->end - modes->grid->begin;
    const int stride = modes->slab ? ny : modes->stride;
    const double *in = modes->slab ? modes->slab : spectrum;
    if (modes->slab)
        HJ_TRY(transpose(modes, spectrum, false));
    if (modes->parities[1].size == 0)
        multiply(modes->parities[0].backward, n, owned, in, stride, field + 1, ny);
    else
        for (int i = 0; i < owned; i += CHUNK) {
            const int columns = PetscMin(CHUNK, owned - i);
            for (const hj_parity *p = modes->parities; p < modes->parities + 2; p++)
                multiply(p->backward, p->size, columns, in + i * stride + p->first, stride,
                         modes->folded + p->first, n);
            unfold(n, columns, modes->folded, field + i * ny + 1);
        }
    return HEJIIM_OK;
}
