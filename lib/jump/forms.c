#include "jump/forms.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>

static int first_term(const hj_forms *forms, int form)
{
    return form > 0 ? forms->ends.at[form - 1] : 0;
}

hejiim_status hj_forms_reserve(hj_forms *forms, ptrdiff_t terms)
{
    const int room = (int)PetscMin(terms, INT_MAX / 2);
    hj_forms_clear(forms);
    forms->nodes.at = hj_allocate(room, sizeof(PetscInt));
    forms->weights.at = hj_allocate(room, sizeof(double));
    if (!forms->nodes.at || !forms->weights.at)
        return HEJIIM_ERROR_MEMORY;
    forms->nodes.capacity = forms->weights.capacity = room;
    return HEJIIM_OK;
}

hejiim_status hj_forms_add_multiple(hj_forms *forms, const hj_forms *others, int form,
                                    double factor)
{
    for (int k = first_term(others, form); k < others->ends.at[form]; k++)
        HJ_TRY(hj_forms_add(forms, others->nodes.at[k], factor * others->weights.at[k]));
    return HEJIIM_OK;
}

/* Whole multiples of one power of two add without rounding, up to 2⁵³ of it. */
void hj_forms_settle_sum(hj_forms *forms, double sum)
{
    const double round_off = 1e-14; /* of the weights' sizes; the fits leave a tenth of it */
    const int first = first_term(forms, forms->ends.count), count = forms->weights.count - first;
    double *weights = forms->weights.at + first, size = 0, excess = -sum;
    for (int k = 0; k < count; k++) {
        size += fabs(weights[k]);
        excess += weights[k];
    }
    if (!(fabs(excess) < round_off * size))
        return;
    const double unit = ldexp(DBL_EPSILON, ilogb(size)), per_unit = 1 / unit;
    int largest = 0;
    excess = -unit * rint(sum * per_unit);
    for (int k = 0; k < count; k++) {
        weights[k] = unit * rint(weights[k] * per_unit);
        excess += weights[k];
        largest = fabs(weights[k]) > fabs(weights[largest]) ? k : largest;
    }
    weights[largest] -= excess;
}

void hj_forms_clear(hj_forms *forms)
{
    free(forms->nodes.at);
    free(forms->weights.at);
    free(forms->ends.at);
    *forms = (hj_forms){.matrix = forms->matrix,
                        .input = forms->input,
                        .output = forms->output,
                        .epoch = forms->epoch};
}

static PetscErrorCode preallocate(const hj_forms *forms)
{
    PetscInt low, high, all, *own, *other;
    PetscCall(VecGetOwnershipRange(forms->input, &low, &high));
    PetscCall(VecGetSize(forms->input, &all));
    PetscCall(PetscCalloc2(forms->ends.count + 1, &own, forms->ends.count + 1, &other));
    for (int form = 0; form < forms->ends.count; form++) {
        for (int k = first_term(forms, form); k < forms->ends.at[form]; k++)
            (forms->nodes.at[k] >= low && forms->nodes.at[k] < high ? own : other)[form]++;
        own[form] = PetscMin(own[form], high - low);
        other[form] = PetscMin(other[form], all - (high - low));
    }
    const PetscErrorCode code = MatXAIJSetPreallocation(forms->matrix, 1, own, other, NULL, NULL);
    PetscCall(PetscFree2(own, other));
    return code;
}

static PetscErrorCode create_matrix(hj_forms *forms, MPI_Comm comm, int columns)
{
    const int rows = forms->ends.count;
    forms->epoch = hj_runtime_epoch();
    PetscCall(VecCreateMPIWithArray(comm, 1, columns, PETSC_DECIDE, NULL, &forms->input));
    PetscCall(VecCreateMPIWithArray(comm, 1, rows, PETSC_DECIDE, NULL, &forms->output));
    PetscCall(MatCreate(comm, &forms->matrix));
    PetscCall(MatSetSizes(forms->matrix, rows, columns, PETSC_DETERMINE, PETSC_DETERMINE));
    PetscCall(MatSetType(forms->matrix, MATAIJ));
    PetscCall(preallocate(forms));
    PetscCall(MatSetOption(forms->matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
    return MatSetOption(forms->matrix, MAT_USE_INODES, PETSC_FALSE);
}

static PetscErrorCode assemble(hj_forms *forms, MPI_Comm comm, int columns)
{
    PetscInt row = 0;
    PetscCall(forms->matrix ? MatZeroEntries(forms->matrix) : create_matrix(forms, comm, columns));
    PetscCall(MatGetOwnershipRange(forms->matrix, &row, NULL));
    for (int form = 0; form < forms->ends.count; form++, row++) {
        const int first = first_term(forms, form), count = forms->ends.at[form] - first;
        if (count > 0)
            PetscCall(MatSetValues(forms->matrix, 1, &row, count, forms->nodes.at + first,
                                   forms->weights.at + first, ADD_VALUES));
    }
    PetscCall(MatAssemblyBegin(forms->matrix, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(forms->matrix, MAT_FINAL_ASSEMBLY);
}

hejiim_status hj_forms_assemble_over(hj_forms *forms, MPI_Comm comm, int owned, hejiim_status built)
{
    HJ_TRY(hj_agree(comm, built));
    return HJ_PETSC_STATUS(assemble(forms, comm, owned));
}

hejiim_status hj_forms_assemble(hj_forms *forms, const hejiim_grid *grid, hejiim_status built)
{
    return hj_forms_assemble_over(forms, grid->comm, (int)hj_field_size(grid), built);
}

static PetscErrorCode apply(const hj_forms *forms, const double *field, double *values)
{
    PetscCall(VecPlaceArray(forms->input, field));
    PetscCall(VecPlaceArray(forms->output, values));
    PetscCall(MatMult(forms->matrix, forms->input, forms->output));
    PetscCall(VecResetArray(forms->input));
    return VecResetArray(forms->output);
}

hejiim_status hj_forms_apply(const hj_forms *forms, const double *field, double *values)
{
    return HJ_PETSC_STATUS(apply(forms, field, values));
}

void hj_forms_free(hj_forms *forms)
{
    hj_forms_clear(forms);
    if (hj_epoch_alive(forms->epoch)) {
        MatDestroy(&forms->matrix);
        VecDestroy(&forms->input);
        VecDestroy(&forms->output);
    }
}
