#include "solve/patches.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

enum {
    REACH = 96,         /* of the tables, in nodes; a patch and its rows' stencils fit within */
    WAVES = 256,        /* wavenumbers in y */
    OWN_ROWS = 160,     /* at most; larger patches save iterations, but cost their cube to factor */
    OVERLAP = 10,       /* in nodes */
    MOST_ENTRIES = 256, /* more than any row has */
    LANES = 2 * HJ_LANES,
    RUN = 4 /* vectors summed at once, so the last response is followed by spare room */
};

typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

/* PETSc declares LAPACK in its own precision only. */
void sgetrf_(const PetscBLASInt *rows, const PetscBLASInt *columns, float *a,
             const PetscBLASInt *stride, PetscBLASInt *pivots, PetscBLASInt *info);

/* The inverse of a M − b L, as a sum over waves in y that each decay geometrically in x. */
static void tabulate(double a, double b, double h, double l, hj_response *table, int kind)
{
    double sum[REACH][REACH] = {{0}};
    for (int wave = 0; wave < WAVES; wave++) {
        const double k = M_PI * (wave + 0.5) / WAVES;
        const double mass = (5 + cos(k)) / 6, stiffness = 2 * (cos(k) - 1) / (l * l);
        const double plain = a * mass - b * stiffness, curved = -b * mass / (h * h);
        const double centre = plain * 10 / 12 - 2 * curved, side = plain / 12 + curved;
        const double root = copysign(sqrt(centre * centre - 4 * side * side), centre);
        const double decay = -2 * side / (centre + root);
        double wave_in_y[REACH], amplitude = 1 / (root * WAVES);
        for (int j = 0; j < REACH; j++)
            wave_in_y[j] = cos(k * j);
        for (int i = 0; i < REACH; i++) {
            for (int j = 0; j < REACH; j++)
                sum[i][j] += amplitude * wave_in_y[j];
            amplitude *= decay;
        }
    }
    for (int k = 0; k < REACH * REACH; k++)
        table[k].of[kind] = (float)(sum[k / REACH][k % REACH] / (h * l));
}

hejiim_status hj_green_update(hj_green *green, const hejiim_grid *grid,
                              const hj_stokes_operator *op)
{
    if (!green->table.at) {
        HJ_RESERVE(green->table, REACH * REACH);
        tabulate(0, -1, grid->x.h, grid->y.h, green->table.at, HJ_PSI);
    }
    /*
     * As σ falls, the two kinds of source grow too alike for single precision. So σ stops where ζ
     * spreads over this many cells in a step, which gave the fewest iterations in creeping flow.
     * The first kind is measured in units of σ, which keeps the user's units out of the floats.
     */
    const double spread = 32, cell = grid->x.h * grid->y.h;
    const double sigma = hj_max(op->sigma, op->nu / (cell * spread * spread));
    if (green->sigma != sigma || green->nu != op->nu)
        tabulate(1 / cell, op->nu / (sigma * cell), grid->x.h, grid->y.h, green->table.at, HJ_ZETA);
    green->cell = cell;
    green->sigma = sigma;
    green->nu = op->nu;
    green->on_source[HJ_PSI] = hj_circulation_scale(op, grid) * cell;
    green->on_source[HJ_ZETA] = -green->on_source[HJ_PSI] / op->sigma;
    return HEJIIM_OK;
}

void hj_green_release(hj_green *green)
{
    free(green->table.at);
}

static hj_node node_of(const hj_rows *rows, int row)
{
    return rows->nodes.at[rows->rows.at[row].node];
}

static hejiim_status add_patch(hj_patches *patches, const hj_rows *rows, const int *own, int count)
{
    hj_patch patch = {.first = patches->members.count, .own = count};
    for (int k = 0; k < count; k++)
        HJ_APPEND(patches->members, own[k]);
    for (const int *other = patches->order.at; other < patches->order.at + patches->row_count;
         other++) {
        const hj_node p = node_of(rows, *other);
        for (int k = 0; k < count && (other < own || other >= own + count); k++) {
            const hj_node q = node_of(rows, own[k]);
            if (abs(p.i - q.i) + abs(p.j - q.j) <= OVERLAP) {
                HJ_APPEND(patches->members, *other);
                break;
            }
        }
    }
    patch.size = patches->members.count - patch.first;
    patch.factors = patches->factors.count;
    patches->factors.count += 4 * patch.size * patch.size;
    HJ_APPEND(patches->list, patch);
    return HEJIIM_OK;
}

/* Halves a set of rows across its longer extent until the pieces are small. */
static hejiim_status divide(hj_patches *patches, const hj_rows *rows, int *set, int count)
{
    hj_node low = node_of(rows, set[0]), high = low;
    for (int k = 1; k < count; k++) {
        const hj_node p = node_of(rows, set[k]);
        low = (hj_node){PetscMin(low.i, p.i), PetscMin(low.j, p.j)};
        high = (hj_node){PetscMax(high.i, p.i), PetscMax(high.j, p.j)};
    }
    const bool wide = high.i - low.i >= high.j - low.j;
    if (count <= OWN_ROWS &&
        PetscMax(high.i - low.i, high.j - low.j) < REACH - 2 * OVERLAP - HJ_LANES)
        return add_patch(patches, rows, set, count);
    int lower = 0;
    for (int k = 0; k < count; k++) {
        const int row = set[k];
        const hj_node p = node_of(rows, row);
        if (wide ? 2 * p.i <= low.i + high.i : 2 * p.j <= low.j + high.j) {
            set[k] = set[lower];
            set[lower++] = row;
        }
    }
    HJ_TRY(divide(patches, rows, set, lower));
    return divide(patches, rows, set + lower, count - lower);
}

HJ_KERNEL static void look_up(const hj_patches *patches, const hj_green *green, hj_node p,
                              int width, hj_response *restrict responses)
{
    const int *i = patches->source_i.at, *j = patches->source_j.at;
    const hj_response *table = green->table.at;
#pragma omp simd
    for (int k = 0; k < width; k++)
        responses[k].both = table[PetscMin(abs(p.i - i[k]), REACH - 1) * REACH +
                                  PetscMin(abs(p.j - j[k]), REACH - 1)]
                                .both;
}

/*
 * ψ + (ν/σ) ζ is harmonic, so the sources split into two kinds: one gives ζ = G_transport with
 * ψ = −(ν/σ) ζ, and the other ψ = G_laplace alone. Tabulates both at each node the patch reads.
 */
static hejiim_status list_responses(hj_patches *patches, const hj_green *green, const hj_rows *rows,
                                    const hj_patch *patch)
{
    const int *members = patches->members.at + patch->first, width = hj_padded(patch->size);
    for (int k = 0; k < width; k++) {
        patches->source_i.at[k] = node_of(rows, members[k % patch->size]).i;
        patches->source_j.at[k] = node_of(rows, members[k % patch->size]).j;
    }
    memset(patches->slot.at, -1, sizeof *patches->slot.at * rows->nodes.count);
    int used = 0;
    for (int m = 0; m < patch->size; m++) {
        const hj_row *row = &rows->rows.at[members[m]];
        for (int e = row->first; e < row->last; e++) {
            const int node = rows->entry_node.at[e];
            if (patches->slot.at[node] >= 0)
                continue;
            patches->slot.at[node] = used;
            HJ_RESERVE(patches->responses, used + width + RUN * HJ_LANES);
            look_up(patches, green, rows->nodes.at[node], width, patches->responses.at + used);
            used += width;
        }
    }
    return HEJIIM_OK;
}

/* Fills the transpose of the patch's matrix: each equation's weights are contiguous. */
HJ_KERNEL static void assemble(const hj_patches *patches, const hj_green *green,
                               const hj_rows *rows, const hj_patch *patch, float *matrix)
{
    const int n = 2 * patch->size;
    const double ratio = green->nu / green->sigma, per_cell = 1 / green->cell;
    for (int m = 0; m < patch->size; m++) {
        const hj_row *row = &rows->rows.at[patches->members.at[patch->first + m]];
        const int count = PetscMin(row->last - row->first, MOST_ENTRIES);
        const lanes *response[MOST_ENTRIES];
        hj_response weight[MOST_ENTRIES][2];
        for (int e = 0; e < count; e++) {
            const hj_block *w = &rows->entry_weight.at[row->first + e];
            response[e] = (const lanes *)(patches->responses.at +
                                          patches->slot.at[rows->entry_node.at[row->first + e]]);
            for (int k = 0; k < 2; k++)
                weight[e][k] = (hj_response){
                    {(float)((w->at[k][HJ_ZETA] - ratio * w->at[k][HJ_PSI]) * per_cell),
                     (float)w->at[k][HJ_PSI]}};
        }
        for (int v = 0; v * LANES < n; v += RUN) {
            lanes sum[2][RUN] = {{{0}}};
            for (int e = 0; e < count; e++)
                for (int k = 0; k < 2; k++) {
                    const double w = weight[e][k].both;
                    const lanes pairs = (lanes)(hj_lanes){w, w, w, w, w, w, w, w};
                    for (int r = 0; r < RUN; r++)
                        sum[k][r] += pairs * response[e][v + r];
                }
            for (int k = 0; k < 2; k++)
                memcpy(matrix + (2 * m + k) * n + v * LANES, sum[k],
                       sizeof *matrix * PetscMin(RUN * LANES, n - v * LANES));
        }
    }
}

HJ_KERNEL static void widen(int count, const float *from, double *to)
{
    for (int k = 0; k < count; k++)
        to[k] = from[k];
}

/* Finds sources for the rows of nodes, and returns their circulation. */
static double solve_patches(hj_patches *patches, const double *residual, double *sources)
{
    const hj_green *green = patches->green;
    double *work = patches->work.at, circulation = 0;
    for (const hj_patch *p = patches->list.at; p < patches->list.at + patches->list.count; p++) {
        const int *members = patches->members.at + p->first;
        PetscBLASInt n = 2 * p->size, one = 1, info;
        for (int k = 0; k < n; k++)
            work[k] = residual[2 * members[k / 2] + k % 2];
        LAPACKgetrs_("T", &n, &one, patches->factors.at + p->factors, &n,
                     patches->pivots.at + 2 * p->first, work, &n, &info);
        for (int k = 0; k < p->own; k++) {
            const double *pair = work + 2 * k;
            double *source = sources + 2 * members[k];
            source[HJ_ZETA] = pair[0] * green->sigma / green->cell;
            source[HJ_PSI] = (pair[0] + pair[1]) / green->cell;
            circulation += green->on_source[HJ_ZETA] * source[HJ_ZETA] +
                           green->on_source[HJ_PSI] * source[HJ_PSI];
        }
    }
    return circulation;
}

hejiim_status hj_patches_build(hj_patches *patches, const hj_green *green, const hj_rows *rows)
{
    const int count = rows->rows.count - 1;
    patches->green = green;
    patches->row_count = count;
    patches->list.count = patches->members.count = patches->factors.count = 0;
    HJ_RESERVE(patches->order, count);
    HJ_RESERVE(patches->slot, rows->nodes.count);
    HJ_RESERVE(patches->work, 2 * count);
    HJ_RESERVE(patches->source_i, hj_padded(count));
    HJ_RESERVE(patches->source_j, hj_padded(count));
    HJ_RESERVE(patches->level_sources, 4 * count);
    for (int r = 0; r < count; r++)
        patches->order.at[r] = r;
    HJ_TRY(divide(patches, rows, patches->order.at, count));
    HJ_RESERVE(patches->factors, patches->factors.count);
    HJ_RESERVE(patches->pivots, 2 * patches->members.count);

    for (const hj_patch *p = patches->list.at; p < patches->list.at + patches->list.count; p++) {
        PetscBLASInt n = 2 * p->size, info;
        HJ_TRY(list_responses(patches, green, rows, p));
        HJ_RESERVE(patches->matrix, n * n);
        assemble(patches, green, rows, p, patches->matrix.at);
        sgetrf_(&n, &n, patches->matrix.at, &n, patches->pivots.at + 2 * p->first, &info);
        widen(n * n, patches->matrix.at, patches->factors.at + p->factors);
        if (info != 0)
            return HJ_FAIL(HEJIIM_ERROR_SOLVER,
                           "a moving wall's system is singular; refine the grid");
    }

    double *level_column = patches->level_sources.at + 2 * count;
    for (int k = 0; k < 2 * count; k++)
        level_column[k] = -rows->rows.at[k / 2].level[k % 2];
    patches->level_circulation = solve_patches(patches, level_column, patches->level_sources.at);
    return HEJIIM_OK;
}

/* The last row weighs a circulation: it sees the sums of the sources, and no more. */
void hj_patches_apply(hj_patches *patches, const double *residual, double *unknowns)
{
    const int last = 2 * patches->row_count;
    const double circulation = solve_patches(patches, residual, unknowns);
    const double level = (residual[last] - circulation) / patches->level_circulation;
    for (int k = 0; k < last; k++)
        unknowns[k] += level * patches->level_sources.at[k];
    unknowns[last] = level;
}

void hj_patches_release(hj_patches *patches)
{
    void *arrays[] = {patches->list.at,   patches->members.at,  patches->order.at,
                      patches->slot.at,   patches->factors.at,  patches->responses.at,
                      patches->work.at,   patches->pivots.at,   patches->level_sources.at,
                      patches->matrix.at, patches->source_i.at, patches->source_j.at};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        free(arrays[k]);
}
