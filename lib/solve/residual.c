#include "solve/residual.h"

#include <float.h>
#include <math.h>

/* The tolerance is on another norm than the one here; two digits allow for the difference. */
static const double slack = 100;

/* No tolerance is met beyond the rounding of a row's sum, of some tens of terms. */
static const double least_tolerance = 50 * DBL_EPSILON;

/*
 * The answer to a singular system is so large that any residual is small beside it. So the residual
 * must also be within HJ_MOST_UNCERTAINTY of the right side, or within this many tolerances of it.
 */
static const double most_tolerances = 1e6;

PetscErrorCode hj_residual_update(hj_residual *residual, Mat matrix)
{
    PetscBool has_entries;
    residual->matrix = matrix;
    if (!residual->work)
        PetscCall(MatCreateVecs(matrix, NULL, &residual->work));
    PetscCall(MatHasOperation(matrix, MATOP_GET_ROW_MAX_ABS, &has_entries));
    if (!has_entries)
        return 0;
    if (!residual->row_sizes)
        PetscCall(VecDuplicate(residual->work, &residual->row_sizes));
    return MatGetRowMaxAbs(matrix, residual->row_sizes, NULL);
}

/* The norm of the work vector, in the units of the solution if the rows' sizes are known. */
static PetscErrorCode scaled_norm(hj_residual *self, PetscReal *norm)
{
    if (self->row_sizes)
        PetscCall(VecPointwiseDivide(self->work, self->work, self->row_sizes));
    return VecNorm(self->work, NORM_2, norm);
}

PetscErrorCode hj_residual_check(hj_residual *residual, Vec rhs, Vec solution, double tolerance,
                                 bool *holds)
{
    PetscReal left, right, answer = 0;
    PetscCall(MatResidual(residual->matrix, rhs, solution, residual->work));
    PetscCall(scaled_norm(residual, &left));
    PetscCall(VecCopy(rhs, residual->work));
    PetscCall(scaled_norm(residual, &right));
    if (residual->row_sizes)
        PetscCall(VecNorm(solution, NORM_2, &answer));
    *holds = left <= slack * fmax(tolerance, least_tolerance) * (right + answer) &&
             left <= fmax(HJ_MOST_UNCERTAINTY, most_tolerances * tolerance) * right;
    return 0;
}

PetscErrorCode hj_residual_free(hj_residual *residual)
{
    PetscCall(VecDestroy(&residual->row_sizes));
    return VecDestroy(&residual->work);
}
