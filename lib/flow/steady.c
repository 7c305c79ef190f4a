#include "flow/flow.h"
hejiim_status hejiim_flow_solve_steady(hejiim_flow *flow, double tolerance)
{
    return hejiim_flow_advance_to_steady(flow, tolerance, 1e4);
}
