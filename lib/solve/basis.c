#include "solve/basis.h"

#include "base/machine.h"

#include <math.h>
#include <petscblaslapack.h>
#include <string.h>

/* Lines transformed at a time: few enough to stay in cache between folding and dgemm. */
enum { CHUNK = 128 };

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
        return HJ_FAIL(HEJIIM_ERROR_SOLVER,
                       "an axis of the grid has no real modes; stretch it less");
    return HEJIIM_OK;
}

static hejiim_status allocate(hj_arena *arena, hj_basis *basis)
{
    HJ_ALLOCATE(arena, basis->eigenvalue, basis->count);
    HJ_ALLOCATE(arena, basis->stiffness, basis->axis->n);
    HJ_ALLOCATE(arena, basis->mass, basis->axis->n);
    for (int j = 1; j <= basis->count; j++)
        hj_axis_compact(basis->axis, j, basis->stiffness[j], basis->mass[j]);
    HJ_ALLOCATE(arena, basis->folded, CHUNK * basis->count);
    for (hj_parity *p = basis->parities; p < basis->parities + 2; p++) {
        HJ_ALLOCATE(arena, p->forward, p->size * p->size);
        HJ_ALLOCATE(arena, p->backward, p->size * p->size);
    }
    return HEJIIM_OK;
}

static hejiim_status find_modes(hj_basis *basis)
{
    const hj_machine_state machine = hj_machine_enter();
    hejiim_status status = HEJIIM_OK;
    for (hj_parity *p = basis->parities; p < basis->parities + 2 && p->size && !status; p++) {
        hj_arena scratch = {0};
        status = diagonalise(basis->axis, &scratch, p, basis->eigenvalue + p->first);
        hj_arena_free(&scratch);
    }
    hj_machine_leave(machine);
    return status;
}

hejiim_status hj_basis_create(const hejiim_grid *grid, const hj_axis *axis, hj_arena *arena,
                              hj_basis *basis)
{
    const int n = axis->n - 2;
    int symmetric = is_symmetric(axis);
    HJ_MPI(MPI_Bcast(&symmetric, 1, MPI_INT, 0, grid->comm));
    *basis = (hj_basis){.axis = axis, .count = n, .parities = {{.size = n}}};
    if (symmetric) {
        basis->parities[0] = (hj_parity){.size = n - n / 2, .sign = 1};
        basis->parities[1] = (hj_parity){.size = n / 2, .first = n - n / 2, .sign = -1};
    }
    hejiim_status status = allocate(arena, basis);
    if (status == HEJIIM_OK && grid->rank == 0)
        status = find_modes(basis);
    HJ_TRY(hj_agree(grid->comm, status));
    HJ_MPI(MPI_Bcast(basis->eigenvalue, n, MPI_DOUBLE, 0, grid->comm));
    for (hj_parity *p = basis->parities; p < basis->parities + 2; p++) {
        HJ_MPI(MPI_Bcast(p->forward, p->size * p->size, MPI_DOUBLE, 0, grid->comm));
        HJ_MPI(MPI_Bcast(p->backward, p->size * p->size, MPI_DOUBLE, 0, grid->comm));
    }
    return HEJIIM_OK;
}

static const hj_parity *parity_of(const hj_basis *basis, int mode)
{
    return &basis->parities[mode >= basis->parities[0].size];
}

double hj_basis_value(const hj_basis *basis, int j, int mode)
{
    const hj_parity *p = parity_of(basis, mode);
    int folded;
    const double factor = fold_index(p, basis->count, j - 1, &folded);
    return factor * p->backward[(mode - p->first) * p->size + folded];
}

double hj_basis_source(const hj_basis *basis, int j, int mode)
{
    const hj_parity *p = parity_of(basis, mode);
    int folded;
    const double factor = fold_index(p, basis->count, j - 1, &folded);
    const double share = p->sign != 0 && 2 * j != basis->count + 1 ? 0.5 : 1;
    return share * factor * p->forward[folded * p->size + mode - p->first];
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

void hj_basis_forward(const hj_basis *basis, int lines, const double *values, double *amplitudes,
                      int stride)
{
    const int n = basis->count, nodes = n + 2;
    if (basis->parities[1].size == 0) {
        multiply(basis->parities[0].forward, n, lines, values + 1, nodes, amplitudes, stride);
        return;
    }
    for (int i = 0; i < lines; i += CHUNK) {
        const int columns = PetscMin(CHUNK, lines - i);
        fold(n, columns, values + i * nodes + 1, basis->folded);
        for (const hj_parity *p = basis->parities; p < basis->parities + 2; p++)
            multiply(p->forward, p->size, columns, basis->folded + p->first, n,
                     amplitudes + i * stride + p->first, stride);
    }
}

void hj_basis_backward(const hj_basis *basis, int lines, const double *amplitudes, int stride,
                       double *values)
{
    const int n = basis->count, nodes = n + 2;
    if (basis->parities[1].size == 0) {
        multiply(basis->parities[0].backward, n, lines, amplitudes, stride, values + 1, nodes);
        return;
    }
    for (int i = 0; i < lines; i += CHUNK) {
        const int columns = PetscMin(CHUNK, lines - i);
        for (const hj_parity *p = basis->parities; p < basis->parities + 2; p++)
            multiply(p->backward, p->size, columns, amplitudes + i * stride + p->first, stride,
                     basis->folded + p->first, n);
        unfold(n, columns, basis->folded, values + i * nodes + 1);
    }
}

void hj_basis_analyse(const hj_basis *basis, int lines, const double *values, double *work,
                      double *amplitudes, int stride)
{
    const int n = basis->count;
    for (int line = 0; line < lines; line++) {
        const double *in = values + line * (n + 2);
        double *out = work + line * (n + 2);
        for (int j = 1; j <= n; j++) {
            const double *mass = basis->mass[j];
            out[j] = mass[1] * in[j] + (j > 1 ? mass[0] * in[j - 1] : 0) +
                     (j < n ? mass[2] * in[j + 1] : 0);
        }
    }
    hj_basis_forward(basis, lines, work, amplitudes, stride);
}
