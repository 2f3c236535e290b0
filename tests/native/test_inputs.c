/* What the supervision core takes and what it refuses. Each range is tried at both ends and just outside them.
 * A range with no clause is the core's own: far wider than a railway needs, and narrow enough for its arithmetic. */
#include <float.h>

#include "check.h"
#include "plain_case.h"

#define FARTHEST 1e9
#define FASTEST (1000.0 * KMH)

static evc_motion moving;
static double argument;

static bool builds(void) { return build() != EVC_BAD_INPUT; }

static void check_range(double *field, double lowest, double highest, bool (*is_taken)(void))
{
    const double usual = *field;
    const double tried[] = {lowest, highest, nextafter(lowest, -FAR), nextafter(highest, FAR), (double)NAN};
    for (size_t i = 0; i < COUNT(tried); i++) {
        *field = tried[i];
        CHECK(is_taken() == (tried[i] >= lowest && tried[i] <= highest));
    }
    *field = usual;
    CHECK(is_taken());
}

static void check_count(int *field, int lowest, int highest, bool (*is_taken)(void))
{
    const int usual = *field;
    const int tried[] = {lowest, highest, lowest - 1, highest + 1};
    for (size_t i = 0; i < COUNT(tried); i++) {
        *field = tried[i];
        CHECK(is_taken() == (i < 2));
    }
    *field = usual;
}

static void check_steps(evc_steps *steps, double highest)
{
    for (int i = 0; i < EVC_MAX_STEPS; i++) {
        steps->step[i] = (evc_step){10.0 * i, 1.0};
    }
    check_count(&steps->count, 1, 7, builds); /* 3.13.2.2.3.1.2 */
    steps->count = 2;
    check_range(&steps->step[0].from, 0.0, 0.0, builds);
    check_range(&steps->step[1].from, DBL_TRUE_MIN, FARTHEST, builds);
    check_range(&steps->step[0].value, 0.0, highest, builds);
    check_range(&steps->step[1].value, 0.0, highest, builds);
}

static void check_build_up(evc_build_up *t)
{
    check_range(&t->react, 0.0, t->equivalent, builds);
    t->react = 0.0;
    check_range(&t->equivalent, 0.0, 600.0, builds);
}

static void test_the_ranges_of_a_train(void)
{
    set_up_plain_case();
    check_range(&train.length, 0.0, 4095.0, builds); /* A.3.11 */
    check_range(&train.v_max, 0.0, FASTEST, builds);
    check_range(&train.m_rotating_nom, -FAR, 100.0, builds);
    check_range(&train.t_traction_cut_off, 0.0, 600.0, builds);
    check_range(&train.antenna_to_front, 0.0, 100.0, builds);
    check_count((int *)&train.brake_position, EVC_PASSENGER_P, EVC_FREIGHT_G, builds);
    for (int i = 0; i < EVC_COMBINATIONS; i += EVC_COMBINATIONS - 1) {
        check_steps(&train.model[i].a_emergency, 10.0);
        check_steps(&train.model[i].kdry_rst, 2.0);
        check_steps(&train.model[i].kwet_rst, 2.0);
        check_steps(&train.model[i].a_service, 10.0);
        check_build_up(&train.model[i].t_emergency);
        check_build_up(&train.model[i].t_service);
    }
}

static void test_the_ranges_of_the_normal_service_brake(void)
{
    const evc_steps one = constant(1.0);
    set_up_plain_case();
    train.normal_service = (evc_normal_service){true, {one, one, one}, 0.5, 0.8, one, one};
    for (int i = 0; i < 3; i++) {
        check_steps(&train.normal_service.a_brake[i], 10.0);
    }
    check_range(&train.normal_service.a_sb01, -FAR, 0.8, builds);
    check_steps(&train.normal_service.kn_uphill, 10.0);
    check_steps(&train.normal_service.kn_downhill, 10.0);
}

/* 3.13.3.2.1. The speed has a little room for rounding. */
static void test_the_ranges_of_the_conversion_model(void)
{
    const double longest[] = {[EVC_PASSENGER_P] = 900.0, [EVC_FREIGHT_P] = 1500.0, [EVC_FREIGHT_G] = 1500.0};
    set_up_plain_case();
    train = (evc_train){.length = 100.0, .v_max = 40.0, .brake_percentage = 100.0};
    check_range(&train.v_max, 0.0, 200.001 * KMH, builds);
    check_range(&train.brake_percentage, 30.0, 250.0, builds);
    for (size_t position = 0; position < COUNT(longest); position++) {
        train.brake_position = (evc_brake_position)position;
        check_range(&train.length, 0.0, longest[position], builds);
    }
    set_up_plain_case(); /* its models do not excuse a percentage that is out of range */
    train.brake_percentage = 1.0;
    CHECK(!builds());
    train.brake_percentage = -1.0;
    CHECK(!builds());
}

static void test_the_ranges_of_the_national_values(void)
{
    set_up_plain_case();
    check_range(&national.m_nvavadh, 0.0, 1.0, builds);
    for (int i = 0; i < 3; i++) {
        check_range(&national.a_nvmaxredadh[i], 0.0, FAR, builds);
    }
    check_steps(&national.kv_int_freight, 3.0);
    check_steps(&national.kv_int_a, 3.0);
    check_steps(&national.kv_int_b, 3.0);
    check_steps(&national.kr_int, 3.0);
    check_range(&national.a_nvp12, 0.0, 10.0, builds);
    check_range(&national.a_nvp23, 0.0, 10.0, builds);
    check_range(&national.kt_int, 0.0, 3.0, builds);
}

static void check_infinities(double *field, bool in_rear, bool in_advance)
{
    const double usual = *field;
    *field = -FAR;
    CHECK(builds() == in_rear);
    *field = FAR;
    CHECK(builds() == in_advance);
    *field = usual;
}

static void check_stretch(double *start, double *end)
{
    check_range(start, -FARTHEST, *end, builds);
    check_range(end, *start, FARTHEST, builds);
    check_infinities(start, true, false);
    check_infinities(end, false, true);
}

static void check_gradients(evc_gradients *gradients)
{
    *gradients = (evc_gradients){1, {{100.0, 200.0, 0.0}, {300.0, 400.0, 0.0}}};
    check_stretch(&gradients->element[0].start, &gradients->element[0].end);
    gradients->count = 2;
    check_range(&gradients->element[1].start, 100.0, 400.0, builds); /* it may overlap, but not overtake */
    check_range(&gradients->element[1].slope, -1.0, 1.0, builds);
}

static void test_the_ranges_of_the_track(void)
{
    evc_inhibitions *from = &track.inhibited_from;
    double *const inhibitions[] = {&from->regenerative, &from->eddy_current_emergency, &from->eddy_current_service,
                                   &from->magnetic_shoe};
    set_up_plain_case();
    check_range(&track.mrsp[0].start, -FAR, FARTHEST, builds);
    check_range(&track.mrsp[0].speed, 0.0, FASTEST, builds);
    for (int i = 1; i < EVC_MAX_MRSP; i++) {
        track.mrsp[i] = (evc_mrsp_element){10.0 * i, 30.0, false};
    }
    check_count(&track.mrsp_count, 1, EVC_MAX_MRSP, builds);
    track.mrsp_count = 3;
    check_range(&track.mrsp[2].start, nextafter(track.mrsp[1].start, FAR), FARTHEST, builds);
    check_gradients(&track.safe_gradients);
    check_gradients(&track.expected_gradients);
    check_range(&track.tsr_default_slope, -1.0, 1.0, builds);
    check_count(&track.slippery_count, 0, EVC_MAX_SLIPPERY, builds);
    track.slippery_count = 2;
    for (int i = 0; i < 2; i++) {
        check_stretch(&track.slippery[i].start, &track.slippery[i].end);
    }
    track.slippery_count = 1;
    track.slippery[1].start = (double)NAN; /* past the count, so not read */
    for (size_t i = 0; i < COUNT(inhibitions); i++) {
        check_range(inhibitions[i], -FARTHEST, FARTHEST, builds);
        check_infinities(inhibitions[i], true, true);
    }
    check_count(&track.special_brakes, 0, EVC_COMBINATIONS - 1, builds);
}

static void test_the_ranges_of_each_kind_of_end(void)
{
    evc_end *end = &track.end;
    set_up_plain_case();
    check_count((int *)&end->kind, EVC_NO_END, EVC_END_SR_DISTANCE, builds);
    check_count((int *)&end->release, EVC_NO_RELEASE, EVC_RELEASE_CALCULATED, builds);
    check_range(&end->d_eoa, -FARTHEST, FARTHEST, builds);
    check_range(&end->d_trip, -FARTHEST, FARTHEST, builds);
    check_range(&end->v_release, 0.0, FASTEST, builds);
    for (end->kind = EVC_END_EOA; end->kind <= EVC_END_SR_DISTANCE; end->kind++) {
        check_range(&end->d_ebd, -FARTHEST, FARTHEST, builds);
    }
    end->kind = EVC_END_LOA;
    check_range(&end->v_loa, 0.0, FASTEST, builds);
    *end = (evc_end){.kind = EVC_NO_END, .d_ebd = FAR}; /* not read */
    CHECK(builds());
}

static bool supervises(void)
{
    evc_monitor monitor = {0};
    return evc_monitor_step(&curves, &moving, 0.0, 500.0, &monitor) == EVC_OK;
}

static void test_the_ranges_of_the_motion(void)
{
    set_up_plain_case();
    CHECK(build() == EVC_OK);
    moving = (evc_motion){.d_min = -5.0, .d_max = 5.0};
    check_range(&moving.v_est, 0.0, FASTEST, supervises);
    check_range(&moving.v_ura, 0.0, FASTEST, supervises);
    check_range(&moving.a_est, -100.0, 100.0, supervises);
    check_range(&moving.d_min, -FARTHEST, 0.0, supervises);
    check_range(&moving.d_est, -5.0, 5.0, supervises);
    check_range(&moving.d_max, 0.0, FARTHEST, supervises);
    check_range(&moving.d_solr, -FARTHEST, FARTHEST, supervises);
    check_range(&moving.q_locacc, 0.0, FARTHEST, supervises);
    check_range(&moving.t_delay, 0.0, 10.0, supervises);
}

static double out[EVC_LIMITS];
static evc_request_location asked;

static bool finds_location(void) { return evc_curve_location(&curves.target[0].curve, argument, out) == EVC_OK; }
static bool finds_speed(void) { return evc_curve_speed(&curves.target[0].curve, argument, out) == EVC_OK; }
static bool finds_ceiling(void) { return evc_ceiling_limits(argument, out) == EVC_OK; }
static bool finds_accuracy(void) { return evc_speed_accuracy(argument, out) == EVC_OK; }
static bool finds_request(void) { return evc_perturbation(&curves, &moving, argument, &asked) == EVC_OK; }
static bool finds_crossing(void) { return evc_crossing_substitution(&curves, &moving, argument, out) == EVC_OK; }

static void test_the_ranges_of_the_other_arguments(void)
{
    set_up_plain_case();
    CHECK(build() == EVC_OK);
    moving = at(0.0, 10.0);
    check_range(&argument, 0.0, DBL_MAX, finds_location);
    check_range(&argument, -DBL_MAX, DBL_MAX, finds_speed);
    check_range(&argument, 0.0, DBL_MAX, finds_ceiling);
    check_range(&argument, 0.0, DBL_MAX, finds_accuracy);
    check_range(&argument, 0.0, DBL_MAX, finds_request);
    check_range(&argument, 0.0, 600.0 * KMH, finds_crossing);
    check_count(&curves.target[0].curve.count, 1, EVC_MAX_ARCS, finds_speed);
    track.end.kind = EVC_END_LOA; /* a level crossing is supervised as an EOA */
    CHECK(build() == EVC_OK && !finds_crossing());
}

static void test_a_bad_cycle_commands_the_emergency_brake(void)
{
    evc_motion motion;
    double *const fields[] = {&motion.v_est, &motion.v_ura,  &motion.a_est,    &motion.d_min,  &motion.d_est,
                              &motion.d_max, &motion.d_solr, &motion.q_locacc, &motion.t_delay};
    const double wrong[] = {(double)NAN, FAR, -FAR, 1e12, -1e12};
    set_up_plain_case();
    CHECK(build() == EVC_OK);
    for (size_t i = 0; i < COUNT(fields) * COUNT(wrong); i++) {
        evc_monitor monitor = {0};
        motion = at(0.0, 10.0);
        CHECK(evc_monitor_step(&curves, &motion, 0.0, 500.0, &monitor) == EVC_OK && !monitor.emergency_brake);
        *fields[i / COUNT(wrong)] = wrong[i % COUNT(wrong)];
        CHECK(evc_monitor_step(&curves, &motion, 0.0, 500.0, &monitor) == EVC_BAD_INPUT);
        CHECK(monitor.emergency_brake && monitor.status == EVC_INTERVENTION);
    }
}

static void test_null_pointers_and_bad_arguments_are_refused(void)
{
    const evc_motion motion = at(0.0, 10.0);
    const evc_curve *curve = &curves.target[0].curve;
    evc_monitor monitor = {0};
    evc_limits limits;
    evc_release release;
    evc_request_location request;
    evc_conversion conversion;
    evc_brakes brakes;
    double x[EVC_LIMITS];
    set_up_plain_case();
    CHECK(build() == EVC_OK);
    const evc_status refusals[] = {
        evc_convert(100.0, EVC_FREIGHT_P, 100.0, NULL),
        evc_convert(100.0, EVC_FREIGHT_P, -0.5, &conversion),
        evc_derive_brakes(&train, &national, 0, NULL),
        evc_derive_brakes(&train, &national, -1, &brakes),
        evc_derive_brakes(&train, &national, EVC_COMBINATIONS, &brakes),
        evc_curve_location(NULL, 1.0, x),
        evc_curve_location(curve, 1.0, NULL),
        evc_curve_location(&curves.target[0].gui, 1.0, x),
        evc_curve_speed(NULL, 1.0, x),
        evc_curve_speed(curve, (double)NAN, x),
        evc_curve_speed(curve, 1.0, NULL),
        evc_target_limits(NULL, 0, &motion, &limits),
        evc_target_limits(&curves, -1, &motion, &limits),
        evc_target_limits(&curves, 2, &motion, &limits),
        evc_target_limits(&curves, 0, NULL, &limits),
        evc_target_limits(&curves, 0, &motion, NULL),
        evc_crossing_substitution(NULL, &motion, 1.0, x),
        evc_crossing_substitution(&curves, &motion, 1.0, NULL),
        evc_ceiling_limits(1.0, NULL),
        evc_speed_accuracy(1.0, NULL),
        evc_release_speed(NULL, &motion, &release),
        evc_release_speed(&curves, &motion, NULL),
        evc_perturbation(&curves, NULL, 0.0, &request),
        evc_perturbation(&curves, &motion, 0.0, NULL),
        evc_monitor_step(NULL, &motion, 0.0, 500.0, &monitor),
        evc_monitor_step(&curves, &motion, (double)NAN, 500.0, &monitor),
        evc_monitor_step(&curves, &motion, 0.0, (double)NAN, &monitor),
        evc_monitor_step(&curves, &motion, 0.0, 500.0, NULL),
    };
    for (size_t i = 0; i < COUNT(refusals); i++) {
        CHECK(refusals[i] == EVC_BAD_INPUT);
    }
    CHECK(evc_build_curves(&train, &national, &track, NULL) == EVC_BAD_INPUT);
    CHECK(evc_build_curves(NULL, &national, &track, &curves) == EVC_BAD_INPUT);
    CHECK(evc_build_curves(&train, NULL, &track, &curves) == EVC_BAD_INPUT);
    CHECK(evc_build_curves(&train, &national, NULL, &curves) == EVC_BAD_INPUT);
    CHECK(evc_target_limits(&curves, 0, &motion, &limits) == EVC_BAD_INPUT); /* unusable after a failure */
}

int main(void)
{
    test_the_ranges_of_a_train();
    test_the_ranges_of_the_normal_service_brake();
    test_the_ranges_of_the_conversion_model();
    test_the_ranges_of_the_national_values();
    test_the_ranges_of_the_track();
    test_the_ranges_of_each_kind_of_end();
    test_the_ranges_of_the_motion();
    test_the_ranges_of_the_other_arguments();
    test_a_bad_cycle_commands_the_emergency_brake();
    test_null_pointers_and_bad_arguments_are_refused();
    return 0;
}
