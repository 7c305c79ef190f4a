#include "operator/low_order.h"

/* An arm's far value is taken as own · (the centre's value) + far · (that of the node there). */
typedef struct {
    double own, far;
} blend;

static blend at_edge(const hj_edge_condition *condition, double beta, double spacing)
{
    const bool held = condition->kind == HEJIIM_DIRICHLET;
    return (blend){held ? 0 : beta / (beta + condition->alpha * spacing), 0};
}

static blend across_cut(const hj_equations *equations, int k, double spacing)
{
    const hj_cut *cut = &equations->cuts.list.at[k];
    const hejiim_jump *jump = equations->partition.borders[cut->inner].jump;
    const double inside = equations->corrections.beta_inside[k];
    const double outside = equations->corrections.beta_outside[k];
    if (jump->kind == HJ_JUMP_SOLID)
        return at_edge(&jump->wall, outside, spacing);
    if (jump->kind == HJ_JUMP_GIVEN)
        return (blend){0, 1};
    const double far = 2 * (cut->from_inside ? outside : inside) / (inside + outside);
    return (blend){1 - far, far};
}

static blend along_arm(const hj_equations *equations, int i, int j, int arm)
{
    const hejiim_grid *grid = equations->grid;
    const ptrdiff_t at = hj_at(grid, i, j);
    const int far_i = i + arm / 3 - 1, far_j = j + arm % 3 - 1;
    const hj_cut_block *block = hj_cuts_around(&equations->cuts, at);
    const double beta = equations->terms.field[HEJIIM_TERM_BETA].nodes[at];
    const hj_edge_condition *sides = equations->problem->sides;
    if (block && block->cut[arm] >= 0)
        return across_cut(equations, block->cut[arm],
                          far_i == i ? grid->y.metric[j] : grid->x.metric[i]);
    if (far_i == 0 || far_i == grid->x.n - 1)
        return at_edge(&sides[far_i ? HEJIIM_RIGHT : HEJIIM_LEFT], beta, grid->x.metric[i]);
    if (far_j == 0 || far_j == grid->y.n - 1)
        return at_edge(&sides[far_j ? HEJIIM_TOP : HEJIIM_BOTTOM], beta, grid->y.metric[j]);
    return (blend){0, 1};
}

static hejiim_status add_row(const hj_equations *equations, int i, int j, hj_forms *forms)
{
    const hejiim_grid *grid = equations->grid;
    const ptrdiff_t at = hj_at(grid, i, j);
    if (!hj_has_equation(&equations->partition, i, j))
        return hj_forms_add(forms, hj_node_number(grid, i, j), 1);
    const double *stiffness = equations->terms.weights[at].stiffness, scale = equations->scale[at];
    double diagonal = equations->rate * equations->terms.field[HEJIIM_TERM_LAMBDA].nodes[at];
    for (int arm = 0; arm < HJ_BLOCK; arm++) {
        const blend value = arm == HJ_CENTRE ? (blend){1, 0} : along_arm(equations, i, j, arm);
        diagonal -= value.own * stiffness[arm];
        if (value.far > 0)
            HJ_TRY(hj_forms_add(forms, hj_node_number(grid, i + arm / 3 - 1, j + arm % 3 - 1),
                                -scale * value.far * stiffness[arm]));
    }
    return hj_forms_add(forms, hj_node_number(grid, i, j), scale * diagonal);
}

static hejiim_status add_rows(const hj_equations *equations, hj_forms *forms)
{
    HJ_TRY(hj_forms_reserve(forms, HJ_BLOCK * hj_field_size(equations->grid)));
    for (int i = equations->grid->begin; i < equations->grid->end; i++)
        for (int j = 0; j < equations->grid->y.n; j++) {
            HJ_TRY(add_row(equations, i, j, forms));
            HJ_TRY(hj_forms_end(forms));
        }
    return HEJIIM_OK;
}

hejiim_status hj_low_order_assemble(const hj_equations *equations, hj_forms *forms)
{
    const hejiim_status status =
        hj_forms_assemble(forms, equations->grid, add_rows(equations, forms));
    hj_forms_clear(forms);
    return status;
}
