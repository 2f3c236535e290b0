/* The inputs and the curves that a test of the supervision core works on, and a simple case to start from. */
#pragma once

#include "private/supervision.h"

#define FAR ((double)INFINITY)
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static evc_train train;
static evc_national national;
static evc_track track;
static evc_curves curves;

static evc_steps constant(double value) { return (evc_steps){1, {{0.0, value}}}; }
static evc_status build(void) { return evc_build_curves(&train, &national, &track, &curves); }
static evc_motion at(double d, double v) { return (evc_motion){.v_est = v, .d_min = d, .d_est = d, .d_max = d}; }

/* Both brakes give 1 m/s2, after 2 s and 3 s. The line allows 40 m/s, up to a stop at 5000 m. */
static void set_up_plain_case(void)
{
    const evc_steps one = constant(1.0);
    train = (evc_train){.length = 100.0, .v_max = 60.0, .service_brake_interface = true};
    for (int i = 0; i < EVC_COMBINATIONS; i++) {
        train.model[i] = (evc_brake_model){one, one, one, one, {2.0, 2.0}, {3.0, 3.0}};
    }
    national = (evc_national){.q_nvsbtsmperm = true, .a_nvmaxredadh = {FAR, FAR, FAR}, .kt_int = 1.0};
    national.kv_int_freight = national.kv_int_a = national.kv_int_b = national.kr_int = one;
    track = (evc_track){.mrsp_count = 1, .mrsp = {{0.0, 40.0, false}}, .inhibited_from = {FAR, FAR, FAR, FAR}};
    track.end = (evc_end){.kind = EVC_END_EOA, .d_ebd = 5000.0, .d_eoa = 5000.0, .d_trip = 5000.0};
}
