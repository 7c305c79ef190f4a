// A host that owns MPI and PETSc, takes our operator, and solves it with a KSP of its own.
// The problem is a dielectric cylinder in a uniform field, inside which the field is uniform too.
#include "example.h"

#include <hejiim/petsc.h>

#include <cmath>
#include <initializer_list>

namespace
{

const double radius = 0.4, permittivity = 5, inner_field = 2 / (1 + permittivity);

// Gives a handle the life of a scope.
template <class T, void (*destroy)(T **)> class Handle
{
    T *handle = nullptr;

  public:
    Handle() = default;
    Handle(const Handle &) = delete;
    Handle &operator=(const Handle &) = delete;
    ~Handle()
    {
        destroy(&handle);
    }
    T **out()
    {
        return &handle;
    }
    T *get() const
    {
        return handle;
    }
};

int far_potential(void *, double, size_t count, const double *x, const double *y, const double *,
                  const double *, double *value)
{
    for (size_t k = 0; k < count; k++)
        value[k] = x[k] * (1 + (inner_field - 1) * radius * radius / (x[k] * x[k] + y[k] * y[k]));
    return 0;
}

void state_problem(hejiim_problem *problem)
{
    Handle<hejiim_interface, hejiim_interface_destroy> cylinder;
    Handle<hejiim_jump, hejiim_jump_destroy> contact;
    int inside = 0;
    TRY(hejiim_interface_create_circle(0, 0, radius, cylinder.out()));
    TRY(hejiim_jump_create_physical(nullptr, nullptr, nullptr, contact.out()));
    TRY(hejiim_problem_add_interface(problem, cylinder.get(), contact.get(), &inside));
    TRY(hejiim_problem_set_constant(problem, inside, HEJIIM_TERM_BETA, permittivity));
    for (const hejiim_side side : {HEJIIM_LEFT, HEJIIM_RIGHT, HEJIIM_BOTTOM, HEJIIM_TOP})
        TRY(hejiim_problem_set_side(problem, side, HEJIIM_DIRICHLET, 0, far_potential, nullptr));
}

// PETSC_OPTIONS="-host_pc_type hypre" and the like change this solver.
PetscErrorCode solve(Mat matrix, Vec right_side, Vec solution)
{
    KSP ksp;
    PetscInt iterations;
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOptionsPrefix(ksp, "host_"));
    PetscCall(KSPSetType(ksp, KSPGMRES));
    PetscCall(KSPSetTolerances(ksp, 1e-12, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(KSPSolve(ksp, right_side, solution));
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    example_result("iterations", iterations);
    return KSPDestroy(&ksp);
}

PetscErrorCode run(int cells)
{
    const double box[4] = {-1, 1, -1, 1};
    Handle<hejiim_grid, hejiim_grid_destroy> grid;
    Handle<hejiim_problem, hejiim_problem_destroy> problem;
    Handle<hejiim_elliptic, hejiim_elliptic_destroy> elliptic;
    TRY(hejiim_grid_create_uniform(box, cells, cells, grid.out()));
    TRY(hejiim_grid_set_communicator(grid.get(), PETSC_COMM_WORLD));
    TRY(hejiim_problem_create(grid.get(), problem.out()));
    state_problem(problem.get());
    TRY(hejiim_elliptic_create(problem.get(), elliptic.out()));

    Mat matrix;
    Vec right_side, solution;
    TRY(hejiim_elliptic_get_system(elliptic.get(), &matrix, &right_side, &solution));
    PetscCall(solve(matrix, right_side, solution));

    // The library reads what the host has left in the solution.
    const double x = 0.1, y = 0.2;
    double field = 0;
    TRY(hejiim_elliptic_evaluate(elliptic.get(), HEJIIM_ANY_REGION, 1, &x, &y, nullptr, &field,
                                 nullptr));
    example_result("inner_field", field);
    example_result("inner_field_error", std::fabs(field - inner_field));
    return 0;
}

} // namespace

int main(int argc, char **argv)
{
    int cells = 80;
    const option options[] = {option_integer("n", &cells, 8, 4000, "cells a side"), option_end()};
    MPI_Init(&argc, &argv);
    example_start(argc, argv, "embed", "A C++ host solves our operator with its own KSP.", options);
    PetscCall(PetscInitializeNoArguments());
    PetscCall(run(cells));
    PetscCall(PetscFinalize());
    return MPI_Finalize();
}
