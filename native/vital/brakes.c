/* 3.13.6: safe, expected and normal service decelerations on level track, and the build-up times. */
#include <stddef.h>

#include "private/supervision.h"

#define EMERGENCY_COMBINATIONS 8 /* table 4: the Ep brake changes no deceleration, */
#define SERVICE_COMBINATIONS 4   /* and the magnetic shoe brake nothing of the service brake */

/* 3.13.6.2.1.8 */
static evc_steps kv_int(const evc_train *train, const evc_national *national, const evc_steps *a_emergency)
{
    if (train->brake_position != EVC_PASSENGER_P) {
        return national->kv_int_freight;
    }
    const double a_ebmax = values_between(a_emergency, 0.0, train->v_max).highest;
    if (a_ebmax <= national->a_nvp12) {
        return national->kv_int_a;
    }
    if (a_ebmax >= national->a_nvp23) {
        return national->kv_int_b;
    }
    const double share_of_b = (a_ebmax - national->a_nvp12) / (national->a_nvp23 - national->a_nvp12);
    const evc_steps a = affine(&national->kv_int_a, 1.0 - share_of_b, 0.0);
    const evc_steps b = affine(&national->kv_int_b, share_of_b, 0.0);
    return sum(&a, &b);
}

static void from_brake_percentage(const evc_train *train, const evc_national *national, evc_brakes *out)
{
    const evc_conversion model = converted(train->brake_percentage, train->brake_position, train->length);
    /* 3.13.6.2.1.4: Kv_int * Kr_int * A_brake_emergency, whatever the special brakes do (3.13.2.2.6.3). */
    const evc_steps kv = kv_int(train, national, &model.a_emergency);
    const evc_steps kv_kr = affine(&kv, value_at(&national->kr_int, train->length), 0.0);
    const evc_steps a_safe = product(&kv_kr, &model.a_emergency);
    for (int i = 0; i < EMERGENCY_COMBINATIONS; i++) {
        out->a_safe[i] = a_safe;
    }
    for (int i = 0; i < SERVICE_COMBINATIONS; i++) {
        out->a_service[i] = model.a_service;
    }
    /* 3.13.6.2.2.3 */
    out->t_be.react = national->kt_int * model.t_emergency_cm0.react;
    out->t_be.equivalent = national->kt_int * model.t_emergency_cm0.equivalent;
    out->t_bs = model.t_service_cm0;
    out->kto = model.kto;
}

static void from_braking_models(const evc_train *train, const evc_national *national, int special_brakes,
                                evc_brakes *out)
{
    for (int i = 0; i < EMERGENCY_COMBINATIONS; i++) {
        /* 3.13.6.2.1.4: Kdry_rst * (Kwet_rst + M_NVAVADH * (1 - Kwet_rst)) * A_brake_emergency */
        const evc_brake_model *model = &train->model[i];
        const evc_steps wet = affine(&model->kwet_rst, 1.0 - national->m_nvavadh, national->m_nvavadh);
        const evc_steps dry_and_wet = product(&model->kdry_rst, &wet);
        out->a_safe[i] = product(&dry_and_wet, &model->a_emergency);
    }
    for (int i = 0; i < SERVICE_COMBINATIONS; i++) {
        out->a_service[i] = train->model[i].a_service;
    }
    out->t_be = train->model[special_brakes].t_emergency;
    out->t_bs = train->model[special_brakes & ~EVC_MAGNETIC_SHOE].t_service;
    out->kto = 1.0;
}

/* 3.13.2.2.3.1.10: the full service deceleration at standstill chooses the model. */
static void choose_normal_service(const evc_normal_service *normal, evc_brakes *out)
{
    for (int i = 0; i < SERVICE_COMBINATIONS; i++) {
        const double a_service = out->a_service[i].step[0].value;
        out->a_normal[i] = normal->a_brake[(a_service > normal->a_sb01) + (a_service > normal->a_sb12)];
    }
    out->kn_uphill = normal->kn_uphill;
    out->kn_downhill = normal->kn_downhill;
}

static double strongest(const evc_steps *models, int count)
{
    double a = 0.0;
    for (int i = 0; i < count; i++) {
        a = greater(a, values_between(&models[i], 0.0, UNBOUNDED).highest);
    }
    return a;
}

evc_status evc_derive_brakes(const evc_train *train, const evc_national *national, int special_brakes,
                             evc_brakes *out)
{
    if (out == NULL || !train_is_valid(train) || !national_is_valid(national) || special_brakes < 0 ||
        special_brakes >= EVC_COMBINATIONS) {
        return EVC_BAD_INPUT;
    }
    if (train->brake_percentage == 0.0) {
        from_braking_models(train, national, special_brakes, out);
    } else {
        from_brake_percentage(train, national, out);
    }
    if (train->normal_service.defined) {
        choose_normal_service(&train->normal_service, out);
    }
    out->strongest_safe = strongest(out->a_safe, EMERGENCY_COMBINATIONS);
    out->strongest_service = strongest(out->a_service, SERVICE_COMBINATIONS);
    return EVC_OK;
}
