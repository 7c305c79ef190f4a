/* Adding bodies, and saying how they move. */
#include "flow/flow.h"

hejiim_status hejiim_flow_add_body(hejiim_flow *flow, const hejiim_interface *shape, int *body)
{
    HJ_TRY(hj_flow_check_unstarted(flow, __func__));
    HJ_NOT_NULL(shape);
    int loops = 0;
    HJ_TRY(hejiim_interface_get_loop_count(shape, &loops));
    if (loops != 1) /* each wall has a ψ of its own */
        return HJ_FAIL(HEJIIM_ERROR_GEOMETRY,
                       "%s: the shape has %d separate closed curves; add each as a body of its own",
                       __func__, loops);
    HJ_RESERVE(flow->bodies, flow->bodies.count + 1);
    flow->bodies.at[flow->bodies.count++] =
        (hj_body){.shape = hj_shape_retain(shape), .pivot = shape->centroid};
    HJ_OUTPUT(body, flow->bodies.count - 1);
    return HEJIIM_OK;
}

static hejiim_status check_body(const hejiim_flow *flow, int body, const char *caller)
{
    HJ_TRY(hj_flow_check_unstarted(flow, caller));
    return hj_flow_check_body(flow, body);
}

static hejiim_status check_movable(const hejiim_flow *flow, int body, hejiim_freedom freedom,
                                   const char *caller)
{
    HJ_TRY(check_body(flow, body, caller));
    HJ_REQUIRE((unsigned)freedom < HJ_FREEDOMS, "%s: %d is not a hejiim_freedom", caller,
               (int)freedom);
    HJ_REQUIRE(!flow->bodies.at[body].shape->unbounded,
               "%s: body %d is a container, which can only spin", caller, body);
    return HEJIIM_OK;
}

static hejiim_status check_on_spring(const hejiim_flow *flow, int body, hejiim_freedom freedom,
                                     const char *caller)
{
    HJ_TRY(check_movable(flow, body, freedom, caller));
    if (flow->bodies.at[body].freedoms[freedom].drive != HJ_SPRING)
        return HJ_FAIL(HEJIIM_ERROR_STATE,
                       "%s: call hejiim_flow_set_body_spring for this freedom first", caller);
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_body_spin(hejiim_flow *flow, int body, double angular_velocity)
{
    HJ_TRY(check_body(flow, body, __func__));
    HJ_FINITE(angular_velocity);
    HJ_REQUIRE(flow->bodies.at[body].shape->circular || !flow->bodies.at[body].shape->unbounded,
               "%s: a container can spin only if it is a circle", __func__);
    flow->bodies.at[body].freedoms[HEJIIM_ROTATION] =
        (hj_freedom){.drive = HJ_SPIN, .speed = angular_velocity};
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_body_pivot(hejiim_flow *flow, int body, double x, double y)
{
    HJ_TRY(check_body(flow, body, __func__));
    HJ_FINITE(x);
    HJ_FINITE(y);
    flow->bodies.at[body].pivot = (hj_point){x, y};
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_body_harmonic(hejiim_flow *flow, int body, hejiim_freedom freedom,
                                            double amplitude, double frequency, double phase)
{
    HJ_TRY(check_movable(flow, body, freedom, __func__));
    HJ_FINITE(amplitude);
    HJ_POSITIVE(frequency);
    HJ_FINITE(phase);
    flow->bodies.at[body].freedoms[freedom] = (hj_freedom){
        .drive = HJ_HARMONIC, .amplitude = amplitude, .frequency = frequency, .phase = phase};
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_body_motion(hejiim_flow *flow, int body, hejiim_motion_fn motion,
                                          void *context)
{
    HJ_TRY(check_movable(flow, body, HEJIIM_ALONG_X, __func__));
    HJ_NOT_NULL(motion);
    flow->bodies.at[body].motion = motion;
    flow->bodies.at[body].motion_context = context;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_body_spring(hejiim_flow *flow, int body, hejiim_freedom freedom,
                                          double mass, double damping, double stiffness)
{
    HJ_TRY(check_movable(flow, body, freedom, __func__));
    HJ_POSITIVE(mass);
    HJ_FINITE(damping);
    HJ_FINITE(stiffness);
    HJ_REQUIRE(damping >= 0 && stiffness >= 0,
               "%s: damping (%g) and stiffness (%g) must not be negative", __func__, damping,
               stiffness);
    hj_freedom *spring = &flow->bodies.at[body].freedoms[freedom];
    spring->drive = HJ_SPRING;
    spring->mass = mass;
    spring->damping = damping;
    spring->stiffness = stiffness;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_body_load(hejiim_flow *flow, int body, hejiim_freedom freedom,
                                        double load)
{
    HJ_TRY(check_on_spring(flow, body, freedom, __func__));
    HJ_FINITE(load);
    flow->bodies.at[body].freedoms[freedom].load = load;
    return HEJIIM_OK;
}

hejiim_status hejiim_flow_set_body_release(hejiim_flow *flow, int body, hejiim_freedom freedom,
                                           double displacement, double velocity)
{
    HJ_TRY(check_on_spring(flow, body, freedom, __func__));
    HJ_FINITE(displacement);
    HJ_FINITE(velocity);
    flow->bodies.at[body].freedoms[freedom].release[0] = displacement;
    flow->bodies.at[body].freedoms[freedom].release[1] = velocity;
    return HEJIIM_OK;
}
