/* 3.13.8: lists the targets and has their curves swept. */
#include <stddef.h>
#include <string.h>

#include "private/supervision.h"

static evc_rules rules_for(const evc_train *train, const evc_national *national)
{
    return (evc_rules){
        .service_in_csm = train->service_brake_interface,
        .service_in_tsm = train->service_brake_interface && national->q_nvsbtsmperm,
        .feedback = train->service_brake_feedback && national->q_nvsbfbperm,
        .guidance = train->normal_service.defined && national->q_nvguiperm,
        .traction_cut_off = train->traction_cut_off_interface,
        .downhill_guard = train->downhill_guard,
        .compensates_speed = !national->q_nvinhsmicperm,
        .revokes_emergency = national->q_nvemrrls,
        .t_traction_cut_off = train->t_traction_cut_off,
        .antenna_to_front = train->antenna_to_front,
        .v_max = train->v_max,
    };
}

static void add_target(evc_curves *curves, evc_target_kind kind, double d, double v, bool temporary)
{
    evc_target *target = &curves->target[curves->target_count++];
    target->kind = kind;
    target->d = d;
    target->v = v;
    target->temporary = temporary;
    target->gui.count = 0;
}

/* 3.13.8.2.1. Which of them are supervised depends on where the train is, and is settled each cycle. */
static void list_targets(evc_curves *curves)
{
    const evc_end *end = &curves->end;
    curves->target_count = 0;
    for (int i = 1; i < curves->mrsp_count; i++) {
        const evc_mrsp_element *element = &curves->mrsp[i];
        add_target(curves, EVC_TARGET_MRSP, element->start, element->speed, element->temporary);
    }
    if (end->kind == EVC_END_EOA) {
        add_target(curves, EVC_TARGET_EOA, end->d_eoa, 0.0, false);
        add_target(curves, EVC_TARGET_SVL, end->d_ebd, 0.0, false);
    } else if (end->kind == EVC_END_LOA) {
        add_target(curves, EVC_TARGET_LOA, end->d_ebd, end->v_loa, false);
    } else if (end->kind == EVC_END_SR_DISTANCE) {
        add_target(curves, EVC_TARGET_SR_END, end->d_ebd, 0.0, false);
    }
}

static evc_status build_braking_curves(evc_curves *curves)
{
    for (int t = 0; t < curves->target_count; t++) {
        evc_target *target = &curves->target[t];
        double d_foot = target->d;
        const evc_status status = target->kind == EVC_TARGET_EOA ? EVC_OK : find_ebd_foot(curves, target, &d_foot);
        if (status != EVC_OK) {
            return status;
        }
        start_curve(&target->curve, d_foot, target->v);
    }
    const evc_status status = sweep(curves, EBD);
    return status == EVC_OK ? sweep(curves, SBD) : status;
}

/* 3.13.8.5.2 */
static evc_status build_guidance_curves(evc_curves *curves)
{
    for (int t = 0; t < curves->target_count; t++) {
        evc_target *target = &curves->target[t];
        start_curve(&target->gui, ends_authority(target) ? target->d : permitted_foot(curves, target, 1.0), target->v);
    }
    return sweep(curves, GUI);
}

evc_status evc_build_curves(const evc_train *train, const evc_national *national, const evc_track *track,
                            evc_curves *curves)
{
    if (curves == NULL) {
        return EVC_BAD_INPUT;
    }
    curves->built = false;
    if (!track_is_valid(track) || evc_derive_brakes(train, national, track->special_brakes, &curves->brakes) != EVC_OK) {
        return EVC_BAD_INPUT;
    }
    curves->edition++;
    curves->rules = rules_for(train, national);
    curves->end = track->end;
    curves->mrsp_count = track->mrsp_count;
    memcpy(curves->mrsp, track->mrsp, sizeof track->mrsp[0] * (size_t)track->mrsp_count);
    lay_safe_zones(train, national, track, &curves->safe);
    lay_expected_zones(train, track, &curves->expected);
    list_targets(curves);

    evc_status status = build_braking_curves(curves);
    if (status == EVC_OK && curves->rules.guidance) {
        status = build_guidance_curves(curves);
    }
    curves->built = status == EVC_OK;
    return status;
}
