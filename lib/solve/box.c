#include "solve/box.h"

#include "base/machine.h"
#include "solve/outlet.h"

#include <string.h>

/* ζ and ψ, on the left and on the right. */
enum { END_LINES = 4 };

hejiim_status hj_box_create(const hejiim_grid *grid, const hj_basis *basis, hj_box *box)
{
    HJ_TRY(hj_modes_create(grid, basis, &box->modes));
    hj_arena *arena = &box->modes.arena;
    const size_t size = (size_t)grid->x.n * box->modes.stride;
    HJ_ALLOCATE(arena, box->columns, grid->x.n);
    HJ_ALLOCATE(arena, box->end_lines, 3 * END_LINES * grid->y.n);
    HJ_ALLOCATE(arena, box->pivot, 4 * size);
    HJ_ALLOCATE(arena, box->onward, 4 * size);
    HJ_ALLOCATE(arena, box->beyond, 2 * 4 * box->modes.stride);
    HJ_ALLOCATE(arena, box->rule, 2 * HJ_RULE_DEPTH * 4 * box->modes.stride);
    HJ_ALLOCATE(arena, box->ends, 2 * HJ_OUTLET_LINES * 4 * box->modes.stride);
    HJ_ALLOCATE(arena, box->whole.zeta, size);
    HJ_ALLOCATE(arena, box->whole.psi, size);
    HJ_ALLOCATE(arena, box->window.zeta, size);
    HJ_ALLOCATE(arena, box->window.psi, size);
    return HEJIIM_OK;
}

void hj_box_release(hj_box *box)
{
    hj_modes_release(&box->modes);
}

/* ---- Factoring ---- */

static const hj_block zero = {{{0, 0}, {0, 0}}};

/* c + scale a b */
static hj_block add_product(hj_block c, double scale, hj_block a, hj_block b)
{
    for (int r = 0; r < 2; r++)
        for (int s = 0; s < 2; s++)
            c.at[r][s] += scale * (a.at[r][0] * b.at[0][s] + a.at[r][1] * b.at[1][s]);
    return c;
}

static hj_block invert(hj_block a)
{
    const double f = 1 / (a.at[0][0] * a.at[1][1] - a.at[0][1] * a.at[1][0]);
    return (hj_block){{{f * a.at[1][1], -f * a.at[0][1]}, {-f * a.at[1][0], f * a.at[0][0]}}};
}

static double *matrices(const hj_box *box, double *array, int column)
{
    return array + (size_t)4 * column * box->modes.stride;
}

static void store(const hj_box *box, double *array, int column, int mode, hj_block a)
{
    for (int k = 0; k < 4; k++)
        matrices(box, array, column)[k * box->modes.stride + mode] = a.at[k / 2][k % 2];
}

/* The weights of column i's equations on column i + offset, for one mode. */
static hj_block coupling(const hj_box *box, int i, int offset, int mode)
{
    const hj_column_weights *w = &box->columns[i];
    const double lambda = box->modes.eigenvalue[mode], mass = w->mass[offset + 1];
    return (hj_block){{{w->transport[offset + 1] - box->op.nu * lambda * mass, 0},
                       {mass, w->stiffness[offset + 1] + lambda * mass}}};
}

static int end_column(const hj_box *box, int end)
{
    return end == HEJIIM_LEFT ? 0 : box->modes.grid->x.n - 1;
}

static int inward(int end)
{
    return end == HEJIIM_LEFT ? 1 : -1;
}

/* Gives, and stores, how one mode on the left or right side depends on the next three columns. */
static void find_rule(hj_box *box, int end, int mode, hj_block rule[HJ_RULE_DEPTH])
{
    memcpy(rule, box->op.rule[end], sizeof box->op.rule[end]);
    if (hj_is_outlet(&box->op, end) && mode < box->modes.count) {
        const hj_outlet_rule outlet = hj_outlet_rule_of(&box->op, box->modes.first + mode);
        for (int depth = 1; depth < HJ_OUTLET_LINES; depth++)
            rule[depth - 1] = outlet.inner[depth];
        for (int k = 0; k < 2 * HJ_OUTLET_LINES; k++)
            store(box, box->ends, k, mode, outlet.ends[k / HJ_OUTLET_LINES][k % HJ_OUTLET_LINES]);
    }
    for (int k = 0; k < HJ_RULE_DEPTH; k++)
        store(box, box->rule, end * HJ_RULE_DEPTH + k, mode, rule[k]);
}

/* Returns how the last column before the twist depends on the twist. */
static hj_block factor_end(hj_box *box, int end, int mode)
{
    /* How the column just eliminated depends on the next three. */
    hj_block reach[HJ_RULE_DEPTH];
    find_rule(box, end, mode, reach);
    const int step = inward(end), start = end_column(box, end) + step;
    for (int i = start; i != box->twist; i += step) {
        const hj_block behind = coupling(box, i, -step, mode);
        const hj_block pivot = invert(add_product(coupling(box, i, 0, mode), 1, behind, reach[0]));
        const hj_block ahead = add_product(coupling(box, i, step, mode), 1, behind, reach[1]);
        reach[0] = add_product(zero, -1, pivot, ahead);
        reach[1] = zero;
        if (i == start) {
            reach[1] = add_product(zero, -1, pivot, add_product(zero, 1, behind, reach[2]));
            store(box, box->beyond, end, mode, reach[1]);
        }
        store(box, box->pivot, i, mode, pivot);
        store(box, box->onward, i, mode, reach[0]);
    }
    return reach[0];
}

static void factor(hj_box *box)
{
    const hj_axis *x = &box->modes.grid->x;
    for (int i = 1; i < x->n - 1; i++)
        box->columns[i] = hj_stokes_column(&box->op, x, i);
    for (int mode = 0; mode < box->modes.stride; mode++) {
        hj_block diagonal = coupling(box, box->twist, 0, mode);
        for (int end = 0; end < 2; end++)
            diagonal = add_product(diagonal, 1, coupling(box, box->twist, -inward(end), mode),
                                   factor_end(box, end, mode));
        store(box, box->pivot, box->twist, mode, invert(diagonal));
    }
}

void hj_box_prepare(hj_box *box, const hj_stokes_operator *op, int first, int last)
{
    /* A side's rule ties its first columns together, so a window has all of them or none. */
    const int nx = box->modes.grid->x.n, low = HJ_RULE_DEPTH, high = nx - 1 - HJ_RULE_DEPTH;
    box->first = first <= low ? 0 : first;
    box->last = last >= high ? nx - 1 : last;
    if (box->twist == 0 || box->twist < first || box->twist > last ||
        !hj_stokes_same(op, &box->op)) {
        box->op = *op;
        box->twist = (int)hj_clamp((first + last) / 2.0, low, high);
        factor(box);
    }
}

/* ---- Sweeping, all modes of a column at once ---- */

static hj_spectra column_of(const hj_box *box, hj_spectra spectra, int i)
{
    const size_t offset = (size_t)i * box->modes.stride;
    return (hj_spectra){spectra.zeta + offset, spectra.psi + offset};
}

/* Subtracts from column i its coupling to column i + offset, then applies the pivot if any. */
HJ_KERNEL static void eliminate_column(const hj_box *box, hj_spectra spectra, int i, int offset,
                                       const double *restrict pivot)
{
    const int n = box->modes.stride;
    const hj_column_weights *w = &box->columns[i];
    const double mass = w->mass[offset + 1], stiffness = w->stiffness[offset + 1];
    const double transport = w->transport[offset + 1], diffusion = box->op.nu * mass;
    const double *lambda = box->modes.eigenvalue;
    const hj_spectra here = column_of(box, spectra, i), there = column_of(box, spectra, i + offset);
#pragma omp simd
    for (int m = 0; m < n; m++) {
        const double z = here.zeta[m] - (transport - diffusion * lambda[m]) * there.zeta[m];
        const double p =
            here.psi[m] - mass * there.zeta[m] - (stiffness + mass * lambda[m]) * there.psi[m];
        here.zeta[m] = pivot ? pivot[m] * z + pivot[n + m] * p : z;
        here.psi[m] = pivot ? pivot[2 * n + m] * z + pivot[3 * n + m] * p : p;
    }
}

/* to = base + matrix · from */
HJ_KERNEL static void substitute_column(int n, const double *restrict matrix, hj_spectra from,
                                        hj_spectra base, hj_spectra to)
{
#pragma omp simd
    for (int m = 0; m < n; m++) {
        const double z = from.zeta[m], p = from.psi[m];
        to.zeta[m] = base.zeta[m] + matrix[m] * z + matrix[n + m] * p;
        to.psi[m] = base.psi[m] + matrix[2 * n + m] * z + matrix[3 * n + m] * p;
    }
}

/* to += (zeta, psi) times a row of modes */
HJ_KERNEL static void add_row(int n, const double *restrict row, double zeta, double psi,
                              hj_spectra to)
{
#pragma omp simd
    for (int m = 0; m < n; m++) {
        to.zeta[m] += zeta * row[m];
        to.psi[m] += psi * row[m];
    }
}

static void add_source(const hj_box *box, hj_spectra spectra, hj_node node, double zeta, double psi)
{
    const int n = box->modes.stride;
    if (zeta != 0 || psi != 0)
        add_row(n, box->modes.source + node.j * n, zeta, psi, column_of(box, spectra, node.i));
}

/* Eliminates from just inside the two given columns, which must be done already, to the twist. */
static void eliminate(const hj_box *box, hj_spectra spectra, int low, int high)
{
    for (int i = low + 1; i < box->twist; i++)
        eliminate_column(box, spectra, i, -1, matrices(box, box->pivot, i));
    for (int i = high - 1; i > box->twist; i--)
        eliminate_column(box, spectra, i, 1, matrices(box, box->pivot, i));
    eliminate_column(box, spectra, box->twist, -1, NULL);
    eliminate_column(box, spectra, box->twist, 1, matrices(box, box->pivot, box->twist));
}

static void apply_rule(const hj_box *box, int end, hj_spectra base, hj_spectra out)
{
    const int n = box->modes.stride, side = end_column(box, end), step = inward(end);
    const hj_spectra second = column_of(box, out, side + step), to = column_of(box, out, side);
    substitute_column(n, matrices(box, box->beyond, end), column_of(box, out, side + 3 * step),
                      second, second);
    base = column_of(box, base, side);
    for (int k = 0; k < HJ_RULE_DEPTH; k++, base = to)
        substitute_column(n, matrices(box, box->rule, end * HJ_RULE_DEPTH + k),
                          column_of(box, out, side + (k + 1) * step), base, to);
}

/* From the twist out to the two given columns. The result may overwrite the eliminated one. */
static void substitute(const hj_box *box, hj_spectra eliminated, int first, int last,
                       hj_spectra out)
{
    const int n = box->modes.stride;
    const hj_spectra from = column_of(box, eliminated, box->twist);
    const hj_spectra to = column_of(box, out, box->twist);
    memmove(to.zeta, from.zeta, sizeof *to.zeta * n);
    memmove(to.psi, from.psi, sizeof *to.psi * n);
    for (int end = 0; end < 2; end++) {
        const int step = -inward(end), stop = end == HEJIIM_LEFT ? first : last;
        for (int i = box->twist; i != stop; i += step) {
            if (i + step == end_column(box, end))
                apply_rule(box, end, eliminated, out);
            else
                substitute_column(n, matrices(box, box->onward, i + step), column_of(box, out, i),
                                  column_of(box, eliminated, i + step),
                                  column_of(box, out, i + step));
        }
    }
}

/* ---- Right sides ---- */

/* What a pair on the bottom or top takes from the right side of the inner node at column i. */
static inline void lift(const hj_box *box, hj_node node, const double pair[2], int i,
                        double source[2])
{
    const hj_column_weights *x = &box->columns[i];
    const int a = node.i - i + 1, b = node.j == 0 ? 0 : 2;
    const double *stiffness = box->modes.basis->stiffness[node.j + 1 - b],
                 *mass = box->modes.basis->mass[node.j + 1 - b];
    source[0] -= (x->transport[a] * mass[b] - box->op.nu * x->mass[a] * stiffness[b]) * pair[0];
    source[1] -= x->mass[a] * mass[b] * pair[0] +
                 (x->stiffness[a] * mass[b] + x->mass[a] * stiffness[b]) * pair[1];
}

/* Such a pair also enters the rule of an outlet on the left or right, if it is near enough. */
static void feed_outlet(const hj_box *box, hj_spectra spectra, hj_node node, const double pair[2])
{
    const hj_outlet *outlet = box->op.outlet;
    if (!outlet || outlet->side >= HEJIIM_BOTTOM)
        return;
    const int n = box->modes.stride, side = end_column(box, outlet->side);
    const int depth = abs(node.i - side);
    if (depth >= HJ_OUTLET_LINES)
        return;
    const double *matrix = matrices(box, box->ends, (node.j > 0) * HJ_OUTLET_LINES + depth);
    for (int field = 0; field < 2; field++) {
        if (pair[field] == 0)
            continue;
        add_row(n, matrix + field * n, pair[field], 0, column_of(box, spectra, side));
        add_row(n, matrix + (2 + field) * n, 0, pair[field], column_of(box, spectra, side));
    }
}

static void zero_columns(const hj_box *box, double *spectrum, int first, int last)
{
    const size_t n = box->modes.stride;
    memset(spectrum + first * n, 0, sizeof *spectrum * n * (last - first + 1));
}

/* The data on the left and right, in modes. */
static void take_end_data(hj_box *box, const double *const data[2])
{
    const hj_modes *modes = &box->modes;
    const int n = modes->grid->y.n;
    double *values = box->end_lines, *work = values + END_LINES * n,
           *amplitudes = work + END_LINES * n;
    for (int line = 0; line < END_LINES; line++)
        for (int j = 0; j < n; j++)
            values[line * n + j] = data[line / 2][2 * j + line % 2];
    hj_basis_analyse(modes->basis, END_LINES, values, work, amplitudes, n);
    for (int line = 0; line < END_LINES; line++) {
        const hj_spectra column = column_of(box, box->whole, end_column(box, line / 2));
        memcpy(line % 2 == HJ_ZETA ? column.zeta : column.psi, amplitudes + line * n + modes->first,
               sizeof *amplitudes * modes->count);
    }
}

hejiim_status hj_box_begin(hj_box *box, const double *b, const double *const data[4])
{
    const hejiim_grid *grid = box->modes.grid;
    HJ_TRY(hj_modes_forward(&box->modes, b, box->whole.zeta));
    zero_columns(box, box->whole.psi, 0, grid->x.n - 1);
    for (int i = 1; i < grid->x.n - 1; i++)
        for (hejiim_side side = HEJIIM_BOTTOM; side <= HEJIIM_TOP; side++) {
            double source[2] = {0, 0};
            for (int k = i - 1; k <= i + 1; k++)
                lift(box, hj_side_node(grid, side, k, 0), data[side] + 2 * k, i, source);
            add_source(box, box->whole, hj_side_node(grid, side, i, 1), source[0], source[1]);
        }
    take_end_data(box, data);
    for (int i = 0; i < grid->x.n; i++)
        for (hejiim_side side = HEJIIM_BOTTOM; side <= HEJIIM_TOP; side++)
            if (i < HJ_OUTLET_LINES || i >= grid->x.n - HJ_OUTLET_LINES)
                feed_outlet(box, box->whole, hj_side_node(grid, side, i, 0), data[side] + 2 * i);
    eliminate(box, box->whole, 0, grid->x.n - 1);
    substitute(box, box->whole, box->first, box->last, box->window);
    return HEJIIM_OK;
}

/* The columns just outside the window's inner ones, where no source has any effect yet. */
static int below_window(const hj_box *box)
{
    return PetscMax(box->first - 1, 0);
}

static int above_window(const hj_box *box)
{
    return PetscMin(box->last + 1, box->modes.grid->x.n - 1);
}

void hj_box_clear(hj_box *box)
{
    zero_columns(box, box->window.zeta, below_window(box), above_window(box));
    zero_columns(box, box->window.psi, below_window(box), above_window(box));
}

void hj_box_add(hj_box *box, hj_node node, double zeta, double psi)
{
    const hejiim_grid *grid = box->modes.grid;
    if (node.j > 0 && node.j < grid->y.n - 1) {
        add_source(box, box->window, node, zeta, psi);
        return;
    }
    if (zeta == 0 && psi == 0)
        return;
    feed_outlet(box, box->window, node, (const double[]){zeta, psi});
    for (int i = PetscMax(node.i - 1, 1); i <= PetscMin(node.i + 1, grid->x.n - 2); i++) {
        double source[2] = {0, 0};
        lift(box, node, (const double[]){zeta, psi}, i, source);
        add_source(box, box->window, (hj_node){i, node.j == 0 ? 1 : node.j - 1}, source[0],
                   source[1]);
    }
}

void hj_box_respond(hj_box *box)
{
    eliminate(box, box->window, below_window(box), above_window(box));
    substitute(box, box->window, box->first, box->last, box->window);
}

/* Four nodes of one column at a time, which share its loads; a short run repeats its last node. */
HJ_KERNEL static void sample(const hj_box *box, int count, const int *chosen, const hj_node *nodes,
                             double *values)
{
    enum { RUN = 4 };
    const int n = box->modes.stride;
    for (int next = 0; next < count;) {
        const int i = nodes[chosen[next]].i;
        const hj_spectra column = column_of(box, box->window, i);
        const double *row[RUN];
        int run[RUN];
        for (int r = 0; r < RUN; r++) {
            run[r] = next < count && nodes[chosen[next]].i == i ? chosen[next++] : chosen[next - 1];
            row[r] = box->modes.value + nodes[run[r]].j * n;
        }
        hj_lanes zeta[RUN] = {{0}}, psi[RUN] = {{0}};
        for (int m = 0; m < n; m += HJ_LANES)
            for (int r = 0; r < RUN; r++) {
                zeta[r] += HJ_LANES_AT(row[r] + m) * HJ_LANES_AT(column.zeta + m);
                psi[r] += HJ_LANES_AT(row[r] + m) * HJ_LANES_AT(column.psi + m);
            }
        for (int r = 0; r < RUN; r++) {
            values[2 * run[r] + HJ_ZETA] = hj_lanes_sum(&zeta[r]);
            values[2 * run[r] + HJ_PSI] = hj_lanes_sum(&psi[r]);
        }
    }
}

void hj_box_sample(const hj_box *box, int count, const int *chosen, const hj_node *nodes,
                   double *values)
{
    sample(box, count, chosen, nodes, values);
}

hejiim_status hj_box_finish(hj_box *box, double *zeta, double *psi)
{
    const size_t n = box->modes.stride;
    eliminate(box, box->window, below_window(box), above_window(box));
#pragma omp simd
    for (size_t k = box->first * n; k < (box->last + 1) * n; k++) {
        box->whole.zeta[k] += box->window.zeta[k];
        box->whole.psi[k] += box->window.psi[k];
    }
    substitute(box, box->whole, 0, box->modes.grid->x.n - 1, box->whole);
    HJ_TRY(hj_modes_backward(&box->modes, box->whole.zeta, zeta));
    return hj_modes_backward(&box->modes, box->whole.psi, psi);
}
