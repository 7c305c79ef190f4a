#include "operator/multigrid.h"

#include "operator/low_order.h"
#include "solve/ksp.h"

/*
 * Each level keeps every other line of the one above, and its matrix is a Galerkin product of
 * the low-order twin, so that only the interpolation need know where the medium ends.
 */

enum { MOST_LEVELS = 20, DIRECT_NODES = 5000, FEWEST_LINES = 9 };

/* The lines of an axis that a level keeps: every stride-th, and the last. */
typedef struct {
    const hj_axis *axis;
    int stride;
} lines;

typedef struct {
    lines x, y;
} level;

typedef struct {
    hj_point point;
    int region;
    enum {
        FREE,
        HELD,
        FOLLOWING
    } role; /* in a correction: its own value, zero, or its neighbours' */
} node;

/* How many of the kept lines come before line i of the grid. */
static int lines_before(lines kept, int i)
{
    const int last = kept.axis->n - 1;
    return (PetscMin(i, last) + kept.stride - 1) / kept.stride + (i > last);
}

static int line_count(lines kept)
{
    return lines_before(kept, kept.axis->n);
}

static int grid_line(lines kept, int k)
{
    return PetscMin(k * kept.stride, kept.axis->n - 1);
}

static lines coarsened(lines kept)
{
    return (lines){kept.axis, line_count(kept) > FEWEST_LINES ? 2 * kept.stride : kept.stride};
}

/* The kept line at or before line i of the grid, and the share of the one after it. */
static int line_below(lines kept, int i, double *share)
{
    const int k = lines_before(kept, i + 1) - 1, low = grid_line(kept, k);
    const double *x = kept.axis->x;
    *share = low == i ? 0 : (x[i] - x[low]) / (x[grid_line(kept, k + 1)] - x[low]);
    return k;
}

static hejiim_status describe(const hj_equations *equations, int i, int j, node *result)
{
    const hj_partition *partition = &equations->partition;
    *result = (node){hj_node_point(equations->grid, (hj_node){i, j}), hj_region_of(partition, i, j),
                     FREE};
    if (result->region < 0)
        HJ_TRY(hj_partition_locate(partition, result->point, 0, &result->region));
    if (hj_region_is_solid(partition, result->region))
        result->role = partition->borders[result->region].jump->wall.kind == HEJIIM_DIRICHLET
                           ? HELD
                           : FOLLOWING;
    else if (hj_is_on_side(equations->grid, i, j))
        result->role = hj_box_rows_fix(&equations->box, i, j) ? HELD : FOLLOWING;
    return HEJIIM_OK;
}

static hejiim_status beta_at(const hj_equations *equations, const node *at, double *beta)
{
    bool changed = false;
    return hj_problem_sample(equations->problem, at->region, HEJIIM_TERM_BETA, equations->t, 1,
                             &at->point.x, &at->point.y, beta, &changed);
}

/* How much a node heeds another, from 0 to 1: a good conductor takes little notice of a poor one.
 */
static hejiim_status heed(const hj_equations *equations, const node *own, const node *other,
                          double *factor)
{
    double own_beta = 0, other_beta = 0;
    *factor = other->role == FOLLOWING ? 0 : 1;
    if (other->role != FREE || other->region == own->region || equations->any_given)
        return HEJIIM_OK;
    HJ_TRY(beta_at(equations, own, &own_beta));
    HJ_TRY(beta_at(equations, other, &other_beta));
    *factor = PetscMin(1, other_beta / own_beta);
    return HEJIIM_OK;
}

/* Bilinear, weighted by heed(). A node of both levels is always copied, to keep the rank full. */
static hejiim_status add_interpolation(const hj_equations *equations, level coarse, int i, int j,
                                       hj_forms *forms)
{
    double share_x, share_y, weights[4] = {0}, total = 0;
    const int a = line_below(coarse.x, i, &share_x), b = line_below(coarse.y, j, &share_y);
    const int height = line_count(coarse.y);
    if (share_x == 0 && share_y == 0)
        return hj_forms_add(forms, a * height + b, 1);
    node own, corner;
    HJ_TRY(describe(equations, i, j, &own));
    for (int k = 0; k < 4 && own.role == FREE; k++) {
        const double bilinear = (k / 2 ? share_x : 1 - share_x) * (k % 2 ? share_y : 1 - share_y);
        double factor;
        if (bilinear == 0)
            continue;
        HJ_TRY(describe(equations, grid_line(coarse.x, a + k / 2), grid_line(coarse.y, b + k % 2),
                        &corner));
        HJ_TRY(heed(equations, &own, &corner, &factor));
        total += bilinear * factor;
        weights[k] = corner.role == FREE ? bilinear * factor : 0;
    }
    for (int k = 0; k < 4; k++)
        if (weights[k] != 0)
            HJ_TRY(hj_forms_add(forms, (a + k / 2) * height + b + k % 2, weights[k] / total));
    return HEJIIM_OK;
}

static hejiim_status add_interpolations(const hj_equations *equations, level fine, level coarse,
                                        hj_forms *forms)
{
    const int end = lines_before(fine.x, equations->grid->end), height = line_count(fine.y);
    for (int a = lines_before(fine.x, equations->grid->begin); a < end; a++)
        for (int b = 0; b < height; b++) {
            HJ_TRY(add_interpolation(equations, coarse, grid_line(fine.x, a), grid_line(fine.y, b),
                                     forms));
            HJ_TRY(hj_forms_end(forms));
        }
    return HEJIIM_OK;
}

/* One sweep of incomplete LU, which also copes with long thin cells. */
static PetscErrorCode set_level(PC multigrid, int number, Mat interpolation)
{
    KSP smoother;
    PC sweep;
    PetscCall(PCMGSetInterpolation(multigrid, number, interpolation));
    PetscCall(PCMGGetSmoother(multigrid, number, &smoother));
    PetscCall(KSPSetType(smoother, KSPRICHARDSON));
    PetscCall(KSPSetTolerances(smoother, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 1));
    PetscCall(KSPGetPC(smoother, &sweep));
    return hj_pc_choose_ilu(sweep);
}

static hejiim_status join_levels(const hj_equations *equations, level fine, level coarse,
                                 PC multigrid, int number)
{
    const hejiim_grid *grid = equations->grid;
    const int columns = lines_before(coarse.x, grid->end) - lines_before(coarse.x, grid->begin);
    hj_forms forms = {0};
    hejiim_status status =
        hj_forms_assemble_over(&forms, grid->comm, columns * line_count(coarse.y),
                               add_interpolations(equations, fine, coarse, &forms));
    if (status == HEJIIM_OK)
        status = HJ_PETSC_STATUS(set_level(multigrid, number, forms.matrix));
    hj_forms_free(&forms);
    return status;
}

hejiim_status hj_multigrid_attach(const hj_equations *equations, KSP ksp)
{
    level levels[MOST_LEVELS] = {{{&equations->grid->x, 1}, {&equations->grid->y, 1}}};
    int count = 1;
    do {
        levels[count] = (level){coarsened(levels[count - 1].x), coarsened(levels[count - 1].y)};
        count++;
    } while (line_count(levels[count - 1].x) * line_count(levels[count - 1].y) > DIRECT_NODES);

    PC multigrid;
    HJ_PETSC(KSPGetPC(ksp, &multigrid));
    HJ_PETSC(PCSetType(multigrid, PCMG));
    HJ_PETSC(PCMGSetLevels(multigrid, count, NULL));
    HJ_PETSC(PCMGSetType(multigrid, PC_MG_KASKADE)); /* a V-cycle that smooths only on the way up */
    for (int k = 1; k < count; k++)
        HJ_TRY(join_levels(equations, levels[k - 1], levels[k], multigrid, count - k));
    return HEJIIM_OK;
}

static PetscErrorCode set_matrices(PC multigrid, Mat matrix, Mat twin)
{
    PetscInt count;
    KSP smoother;
    PetscCall(PCMGGetLevels(multigrid, &count));
    PetscCall(PCMGGetSmoother(multigrid, count - 1, &smoother));
    PetscCall(KSPSetOperators(smoother, matrix, matrix));
    PetscCall(PCMGSetResidual(multigrid, count - 1, PCMGResidualDefault, matrix));
    for (PetscInt number = count - 1; number > 0; number--) {
        Mat interpolation, coarser;
        PetscCall(PCMGGetInterpolation(multigrid, number, &interpolation));
        PetscCall(MatPtAP(twin, interpolation, MAT_INITIAL_MATRIX, 2, &coarser));
        PetscCall(MatProductClear(coarser)); /* or it would keep the twin alive */
        PetscCall(PCMGGetSmoother(multigrid, number - 1, &smoother));
        PetscCall(KSPSetOperators(smoother, coarser, coarser));
        PetscCall(PCMGSetResidual(multigrid, number - 1, PCMGResidualDefault, coarser));
        twin = coarser;
        PetscCall(MatDestroy(&coarser)); /* the smoother holds it */
    }
    return 0;
}

/* The KSP's multigrid, or null if options or the host have put another PC in its place. */
static PetscErrorCode find_multigrid(KSP ksp, PC *multigrid)
{
    PetscBool ours;
    PetscCall(KSPGetPC(ksp, multigrid));
    PetscCall(PetscObjectTypeCompare((PetscObject)*multigrid, PCMG, &ours));
    if (!ours)
        *multigrid = NULL;
    return 0;
}

hejiim_status hj_multigrid_update(const hj_equations *equations, KSP ksp)
{
    PC multigrid;
    HJ_PETSC(find_multigrid(ksp, &multigrid));
    if (!multigrid)
        return HEJIIM_OK;
    hj_forms twin = {0};
    hejiim_status status = hj_low_order_assemble(equations, &twin);
    if (status == HEJIIM_OK)
        status = HJ_PETSC_STATUS(set_matrices(multigrid, equations->rows.matrix, twin.matrix));
    hj_forms_free(&twin);
    return status;
}

hejiim_status hj_multigrid_set_up(KSP ksp)
{
    PC multigrid;
    PetscInt count = 0;
    HJ_PETSC(find_multigrid(ksp, &multigrid));
    if (multigrid)
        HJ_PETSC(PCMGGetLevels(multigrid, &count));
    for (PetscInt number = 0; number < count; number++) {
        KSP smoother;
        HJ_PETSC(PCMGGetSmoother(multigrid, number, &smoother));
        HJ_TRY(hj_agree(PetscObjectComm((PetscObject)ksp),
                        HJ_PETSC_STATUS(KSPSetFromOptions(smoother))));
        HJ_TRY(hj_ksp_set_up(smoother));
    }
    return HEJIIM_OK;
}
