/* Memory and arithmetic of the supervision core, under the sanitizers. The Python tests hold it to the standard. */
#include <math.h>
#include <stdint.h>

#include "check.h"
#include "plain_case.h"

static bool near(double a, double b) { return fabs(a - b) < 1e-6; }

static void test_limits_to_a_stop(void)
{
    /* At 20 m/s the curves lie 200 m before the stop. */
    const double expected[EVC_LIMITS] = {4440.0, 4620.0, 4660.0, 4700.0, 4760.0};
    const evc_motion motion = at(4500.0, 20.0);
    evc_limits eoa, svl;
    set_up_plain_case();
    CHECK(build() == EVC_OK && curves.target_count == 2);
    CHECK(evc_target_limits(&curves, 0, &motion, &eoa) == EVC_OK);
    CHECK(evc_target_limits(&curves, 1, &motion, &svl) == EVC_OK);
    for (int limit = 0; limit < EVC_LIMITS; limit++) {
        CHECK(near(svl.d[limit], expected[limit]));
    }
    CHECK(near(eoa.d[EVC_SBI], 4740.0) && isinf(eoa.d[EVC_EBI]));
    CHECK(near(svl.v[EVC_P], sqrt(2.0 * (500.0 - 9.0 * 20.0))));
}

static void test_a_gradient_counts_until_the_rear_has_left_it(void)
{
    double v;
    set_up_plain_case();
    track.safe_gradients = (evc_gradients){1, {{4500.0, 4700.0, -0.02}}};
    CHECK(build() == EVC_OK && evc_curve_speed(&curves.target[1].curve, 4400.0, &v) == EVC_OK);
    CHECK(near(v * v / 2.0, 600.0 - 300.0 * 9.81 * 0.02));
    track.safe_gradients.element[0].slope = -0.2;
    CHECK(build() == EVC_BRAKE_TOO_WEAK && !curves.built);
}

static void test_the_downhill_guard_gives_its_cause(void)
{
    const evc_motion motion = at(4550.0, 20.0); /* short of the standard's EBI */
    evc_monitor monitor = {0};
    set_up_plain_case();
    train.downhill_guard = true;
    track.safe_gradients = (evc_gradients){1, {{0.0, FAR, -0.5 / 9.81}}};
    CHECK(build() == EVC_OK && evc_monitor_step(&curves, &motion, 0.0, 500.0, &monitor) == EVC_OK);
    const evc_cause cause = monitor.cause[EVC_EBI];
    CHECK(cause.monitoring == EVC_TSM && cause.condition == EVC_DOWNHILL_GUARD && cause.target == 1);
}

static void test_the_conversion_model(void)
{
    evc_conversion model;
    CHECK(evc_convert(100.0, EVC_FREIGHT_G, 1000.0, &model) == EVC_OK);
    CHECK(near(model.a_emergency.step[0].value, 0.826) && fabs(model.v_lim_emergency / KMH - 120.95) < 0.01);
    CHECK(near(model.t_emergency_cm0.equivalent, 18.6) && near(model.t_service_cm0.equivalent, 31.7));
    CHECK(evc_convert(29.0, EVC_FREIGHT_G, 1000.0, &model) == EVC_BAD_INPUT);
    CHECK(evc_convert(100.0, EVC_PASSENGER_P, 901.0, &model) == EVC_BAD_INPUT);
    CHECK(evc_convert(100.0, (evc_brake_position)3, 100.0, &model) == EVC_BAD_INPUT);
}

static uint32_t seed = 1;

static double between(double low, double high)
{
    seed = seed * 69069u + 1u;
    return low + (high - low) * (seed >> 8) / 16777216.0;
}

static bool coin(void) { return between(0.0, 1.0) < 0.5; }
static int up_to(int most) { return (int)between(0.0, most + 1.0); }

/* With `full`, a table has all the rows that it may have. */
static int rows(int least, int most, bool full) { return full ? most : least + up_to(up_to(most - least)); }

static evc_steps random_steps(double low, double high, bool full)
{
    evc_steps steps = {.count = rows(1, EVC_MAX_INPUT_STEPS, full)};
    for (int i = 0; i < steps.count; i++) {
        steps.step[i] = (evc_step){i == 0 ? 0.0 : steps.step[i - 1].from + between(0.1, 20.0), between(low, high)};
    }
    return steps;
}

static evc_build_up random_build_up(void)
{
    const double react = coin() ? 0.0 : between(0.0, 3.0);
    return (evc_build_up){react, react + (coin() ? 0.0 : between(0.0, 10.0))};
}

static void set_up_random_train(bool full)
{
    train = (evc_train){.length = between(1.0, 900.0), .v_max = between(10.0, 55.0)};
    train.brake_position = (evc_brake_position)up_to(EVC_FREIGHT_G);
    train.brake_percentage = full || coin() ? 0.0 : between(30.0, 250.0);
    for (int i = 0; i < EVC_COMBINATIONS; i++) {
        evc_brake_model *model = &train.model[i];
        model->a_emergency = random_steps(0.6, 1.5, full);
        model->kdry_rst = random_steps(0.7, 1.0, full);
        model->kwet_rst = random_steps(0.7, 1.0, full);
        model->a_service = random_steps(0.0, 1.2, full);
        model->t_emergency = random_build_up();
        model->t_service = random_build_up();
    }
    train.normal_service = (evc_normal_service){.defined = full || coin(), .a_sb01 = 0.4, .a_sb12 = 0.8};
    for (int i = 0; i < 3; i++) {
        train.normal_service.a_brake[i] = random_steps(0.1, 0.7, full);
    }
    train.normal_service.kn_uphill = random_steps(0.0, 10.0, full);
    train.normal_service.kn_downhill = random_steps(0.0, 10.0, full);
    train.m_rotating_nom = between(-10.0, 20.0);
    train.t_traction_cut_off = coin() ? 0.0 : between(0.0, 15.0);
    train.service_brake_interface = coin();
    train.service_brake_feedback = coin();
    train.traction_cut_off_interface = coin();
}

static void set_up_random_national_values(bool full)
{
    national = (evc_national){.a_nvmaxredadh = {0.5, FAR, 0.4}, .a_nvp12 = 0.7, .a_nvp23 = 1.3};
    national.q_nvsbtsmperm = coin();
    national.q_nvemrrls = coin();
    national.q_nvguiperm = full || coin();
    national.q_nvsbfbperm = coin();
    national.q_nvinhsmicperm = coin();
    national.m_nvavadh = between(0.0, 1.0);
    national.kv_int_freight = random_steps(0.6, 1.2, full);
    national.kv_int_a = random_steps(0.6, 1.2, full);
    national.kv_int_b = random_steps(0.6, 1.2, full);
    national.kr_int = random_steps(0.8, 1.1, full);
    national.kt_int = coin() ? 0.0 : between(0.5, 1.5);
}

/* With `full`, the gradients lie apart and fall less than the default, so each one makes four zones. */
static void set_up_random_track(bool full)
{
    const double spacing = full ? 2000.0 : 200.0;
    track = (evc_track){.mrsp_count = rows(1, EVC_MAX_MRSP, full), .tsr_default_slope = -0.009};
    for (int i = 0; i < track.mrsp_count; i++) {
        track.mrsp[i].start = spacing * (i + between(0.0, 0.9));
        track.mrsp[i].speed = up_to(40) * 5.0 * KMH;
        track.mrsp[i].temporary = coin();
    }
    track.safe_gradients.count = rows(0, EVC_MAX_GRADIENTS, full);
    for (int i = 0; i < track.safe_gradients.count; i++) {
        evc_gradient *element = &track.safe_gradients.element[i];
        element->start = spacing * i;
        element->end = element->start + spacing * (full ? 0.5 : between(0.0, 1.5));
        element->slope = between(-0.008, full ? -0.001 : 0.04);
    }
    track.expected_gradients = track.safe_gradients;
    const double d_end = spacing * (full ? EVC_MAX_GRADIENTS + 1 : track.mrsp_count);
    track.slippery_count = rows(0, EVC_MAX_SLIPPERY, full);
    for (int i = 0; i < track.slippery_count; i++) {
        const double start = d_end * (i + between(0.0, 0.5)) / EVC_MAX_SLIPPERY;
        track.slippery[i] = (evc_stretch){start, start + between(0.0, 500.0)};
    }
    track.inhibited_from = (evc_inhibitions){0.31 * d_end, 0.57 * d_end, 0.73 * d_end, 0.997 * d_end};
    track.special_brakes = full ? EVC_COMBINATIONS - 1 : up_to(EVC_COMBINATIONS - 1);
    track.end = (evc_end){.d_ebd = d_end + between(0.0, 400.0), .d_eoa = d_end, .d_trip = d_end};
    track.end.kind = full || coin() ? EVC_END_EOA : (evc_end_kind)up_to(EVC_END_SR_DISTANCE);
    track.end.release = (evc_release_kind)up_to(EVC_RELEASE_CALCULATED);
    track.end.v_loa = track.end.v_release = between(0.0, 20.0);
    track.end.level_1 = coin();
}

static void set_up_random_case(bool full)
{
    set_up_random_train(full);
    set_up_random_national_values(full);
    set_up_random_track(full);
}

/* A NaN fails this too. */
static bool is_in_order(const double limits[EVC_LIMITS])
{
    for (int limit = 1; limit < EVC_LIMITS; limit++) {
        if (!(limits[limit - 1] <= limits[limit] + 1e-6)) {
            return false;
        }
    }
    return true;
}

static void drive_at_random(int cycles)
{
    evc_monitor monitor = {0};
    for (int cycle = 0; cycle < cycles; cycle++) {
        const double d = (track.end.d_ebd + 200.0) * cycle / (cycles - 1);
        evc_motion motion = at(d, up_to(9) == 0 ? 0.0 : between(0.0, 60.0));
        motion.v_ura = between(0.0, 2.0);
        motion.a_est = between(-1.0, 1.0);
        motion.d_min -= between(0.0, 50.0);
        motion.d_max += between(0.0, 50.0);
        motion.d_solr = d;
        CHECK(evc_monitor_step(&curves, &motion, cycle, cycle < 5 ? 500.0 : between(430.0, 520.0), &monitor) == EVC_OK);
        const bool braking = monitor.service_brake || monitor.emergency_for_service || monitor.emergency_brake;
        CHECK(braking == (monitor.status == EVC_INTERVENTION));
        CHECK(is_in_order(monitor.display.v) && isfinite(monitor.display.d_target));

        evc_limits limits;
        evc_release release;
        evc_request_location request;
        if (curves.target_count > 0) {
            CHECK(evc_target_limits(&curves, up_to(curves.target_count - 1), &motion, &limits) == EVC_OK);
            CHECK(is_in_order(limits.d) && is_in_order(limits.v));
        }
        CHECK(evc_release_speed(&curves, &motion, &release) == EVC_OK && release.v >= 0.0 && isfinite(release.v));
        CHECK(evc_perturbation(&curves, &motion, 5.0, &request) == EVC_OK);
        CHECK(!isnan(request.d_est) && !isnan(request.d_max));
    }
}

static void test_every_table_at_its_limit(void)
{
    set_up_random_case(true);
    CHECK(build() == EVC_OK);
    CHECK(curves.target_count == EVC_MAX_MRSP + 1 && curves.safe.count > EVC_MAX_ZONES - 40);
    CHECK(curves.target[EVC_MAX_MRSP].curve.count > curves.safe.count);
    drive_at_random(200);

    int *const counts[] = {&track.mrsp_count,     &track.safe_gradients.count,      &track.expected_gradients.count,
                           &track.slippery_count, &train.model[15].a_service.count, &national.kr_int.count};
    for (size_t i = 0; i < COUNT(counts); i++) {
        const int limit = *counts[i];
        *counts[i] = limit + 1;
        CHECK(build() == EVC_BAD_INPUT);
        *counts[i] = -1;
        CHECK(build() == EVC_BAD_INPUT);
        *counts[i] = limit;
    }
    CHECK(build() == EVC_OK);
}

static void test_a_line_with_every_possible_boundary_keeps_its_last_one(void)
{
    set_up_plain_case();
    track.safe_gradients.count = EVC_MAX_GRADIENTS;
    for (int i = 0; i < EVC_MAX_GRADIENTS; i++) {
        track.safe_gradients.element[i] = (evc_gradient){1000.0 * i, 1000.0 * i + 500.0, -0.001};
    }
    track.slippery_count = EVC_MAX_SLIPPERY;
    for (int i = 0; i < EVC_MAX_SLIPPERY; i++) {
        track.slippery[i] = (evc_stretch){1000.0 * i + 200.0, 1000.0 * i + 300.0};
    }
    national.a_nvmaxredadh[1] = 0.5;
    track.tsr_default_slope = -0.002;
    track.special_brakes = EVC_COMBINATIONS - 1;
    track.inhibited_from = (evc_inhibitions){200e3, 201e3, FAR, 202e3};
    CHECK(build() == EVC_OK && curves.safe.count == EVC_MAX_ZONES);
    CHECK(curves.safe.zone[EVC_MAX_ZONES - 1].start == 202e3);
}

/* No valid input fills a curve, so this one is filled by hand. */
static void test_a_curve_that_runs_out_of_arcs_is_refused(void)
{
    set_up_plain_case();
    track.safe_gradients = (evc_gradients){1, {{4000.0, FAR, -0.01}}}; /* the EBD takes two arcs */
    for (int left = 2; left >= 0; left--) {
        CHECK(build() == EVC_OK);
        evc_curve *curve = &curves.target[1].curve;
        curve->count = EVC_MAX_ARCS - left;
        curve->arc[curve->count - 1] = curve->arc[0];
        CHECK(sweep(&curves, EBD) == (left == 2 ? EVC_OK : EVC_BAD_INPUT) && curve->count <= EVC_MAX_ARCS);
    }
}

static void test_random_trains_on_random_lines(void)
{
    for (int i = 0; i < 500; i++) {
        set_up_random_case(false);
        CHECK(build() == EVC_OK);
        drive_at_random(60);
    }
}

int main(void)
{
    test_limits_to_a_stop();
    test_a_gradient_counts_until_the_rear_has_left_it();
    test_the_downhill_guard_gives_its_cause();
    test_the_conversion_model();
    test_every_table_at_its_limit();
    test_a_line_with_every_possible_boundary_keeps_its_last_one();
    test_a_curve_that_runs_out_of_arcs_is_refused();
    test_random_trains_on_random_lines();
    return 0;
}
