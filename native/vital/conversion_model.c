/* A.3.7 to A.3.9: a braking model from the brake percentage, the brake position and the length. */
#include <stddef.h>

#include "private/supervision.h"

/* A.3.7.5 and A.3.7.6: AD_n = a3 l^3 + a2 l^2 + a1 l + a0, from `from_kmh` or V_lim, whichever is higher. */
static const struct {
    double from_kmh, to_kmh, a3, a2, a1, a0;
} DECELERATION[] = {
    {0, 100, -6.30e-7, 6.10e-5, 4.72e-3, 0.0663},
    {100, 120, 2.73e-7, -4.54e-6, 5.14e-3, 0.1300},
    {120, 150, 5.58e-8, -6.76e-6, 5.81e-3, 0.0479},
    {150, 180, 3.00e-8, -3.85e-6, 5.52e-3, 0.0480},
    {180, UNBOUNDED, 3.23e-9, 1.66e-6, 5.06e-3, 0.0559},
};

/* T = a + b (L / 100) + c (L / 100)^2, where L is at least `shortest`. */
typedef struct {
    double a, b, c;
} polynomial;

typedef struct {
    double react, shortest;
    polynomial up_to_900_m, longer;
} build_up_rule;

static const build_up_rule EMERGENCY[] = {
    /* A.3.8 */
    [EVC_PASSENGER_P] = {1.42, 400, {2.30, 0.00, 0.17}, {0, 0, 0}},
    [EVC_FREIGHT_P] = {2.99, 400, {2.30, 0.00, 0.17}, {-0.40, 1.60, 0.03}},
    [EVC_FREIGHT_G] = {9.30, 0, {12.00, 0.00, 0.05}, {-0.40, 1.60, 0.03}},
};

static const build_up_rule SERVICE[] = {
    /* A.3.9 */
    [EVC_PASSENGER_P] = {1.06, 0, {3.00, 1.50, 0.10}, {0, 0, 0}},
    [EVC_FREIGHT_P] = {2.07, 0, {3.00, 2.77, 0.00}, {10.50, 0.32, 0.18}},
    [EVC_FREIGHT_G] = {5.70, 400, {3.00, 2.77, 0.00}, {10.50, 0.32, 0.18}},
};

static const double KTO[] = {[EVC_PASSENGER_P] = 1.20, [EVC_FREIGHT_P] = 1.20, [EVC_FREIGHT_G] = 1.16}; /* A.3.8.5 */

static evc_steps basic_deceleration(double lambda, double *v_lim)
{
    const double v_lim_kmh = 16.85 * pow(lambda, 0.428);   /* A.3.7.3 */
    evc_steps steps = {1, {{0.0, 0.0075 * lambda + 0.076}}}; /* A.3.7.4 */
    for (size_t n = 0; n < sizeof DECELERATION / sizeof DECELERATION[0]; n++) {
        if (v_lim_kmh < DECELERATION[n].to_kmh) {
            const double a = ((DECELERATION[n].a3 * lambda + DECELERATION[n].a2) * lambda + DECELERATION[n].a1) * lambda +
                             DECELERATION[n].a0;
            steps.step[steps.count++] = (evc_step){greater(v_lim_kmh, DECELERATION[n].from_kmh) * KMH, a};
        }
    }
    *v_lim = v_lim_kmh * KMH;
    return steps;
}

static evc_build_up basic_build_up(const build_up_rule *rule, double length)
{
    const polynomial p = length <= 900.0 ? rule->up_to_900_m : rule->longer;
    const double hectometres = greater(length, rule->shortest) / 100.0;
    return (evc_build_up){rule->react, p.a + p.b * hectometres + p.c * squared(hectometres)};
}

evc_conversion converted(double brake_percentage, evc_brake_position position, double length)
{
    evc_conversion model = {.kto = KTO[position]};
    model.a_emergency = basic_deceleration(brake_percentage, &model.v_lim_emergency);
    model.a_service = basic_deceleration(lesser(brake_percentage, 135.0), &model.v_lim_service); /* A.3.7.1 */
    model.t_emergency_cm0 = basic_build_up(&EMERGENCY[position], length);
    model.t_service_cm0 = basic_build_up(&SERVICE[position], length);
    return model;
}

evc_status evc_convert(double brake_percentage, evc_brake_position position, double length, evc_conversion *out)
{
    if (out == NULL || !conversion_applies(brake_percentage, position, length)) {
        return EVC_BAD_INPUT;
    }
    *out = converted(brake_percentage, position, length);
    return EVC_OK;
}
