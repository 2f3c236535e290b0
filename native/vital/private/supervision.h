/* What the files of the supervision core share. The entry points have checked these functions' arguments. */
#pragma once

#include "../monitoring.h"
#include "fixed_values.h"

/* validation.c */
bool train_is_valid(const evc_train *train);
bool national_is_valid(const evc_national *national);
bool track_is_valid(const evc_track *track);
bool can_supervise(const evc_curves *curves, const evc_motion *motion);
bool conversion_applies(double brake_percentage, evc_brake_position position, double length);

/* steps.c */
typedef struct {
    double lowest, highest;
} value_range;

double value_at(const evc_steps *steps, double x);
value_range values_between(const evc_steps *steps, double from, double to);
evc_steps affine(const evc_steps *steps, double factor, double offset);
evc_steps product(const evc_steps *a, const evc_steps *b);
evc_steps sum(const evc_steps *a, const evc_steps *b);

/* conversion_model.c */
evc_conversion converted(double brake_percentage, evc_brake_position position, double length);

/* zones.c */
void lay_safe_zones(const evc_train *train, const evc_national *national, const evc_track *track, evc_zones *out);
void lay_expected_zones(const evc_train *train, const evc_track *track, evc_zones *out);
int zone_at(const evc_zones *zones, double d);

/* sweep.c */
typedef enum { EBD, SBD, GUI } curve_kind;

evc_status find_ebd_foot(const evc_curves *curves, const evc_target *target, double *d_foot);
void start_curve(evc_curve *curve, double d_foot, double v_foot);
evc_status sweep(evc_curves *curves, curve_kind kind);

/* lookup.c */
double location_at(const evc_curve *curve, double v);
double speed_at(const evc_curve *curve, double d);

/* ceiling.c */
double ceiling_margin(evc_limit limit, double v);
double f41(double v);
double lowest_mrsp(const evc_curves *curves, double from, double to);

/* build_up.c */
typedef struct {
    double t_traction, t_be; /* 3.13.9.3.2 */
    double t_bs;             /* T_bs1 for an EOA, T_bs2 for any other target */
    double t_indication;
    double t_bs_reduced;
    bool reduced; /* A.3.12 has shortened a time that is in use */
} timing;

/* The train from the command to full braking effort (3.13.9.3.2.10). */
typedef struct {
    double v_bec, d_bec;
    double v_delta, d_display; /* 3.13.9.3.3.8 */
} run_on;

/* What runs for every target in every cycle writes in place, because copying these structures is slow. */
timing full_timing(const evc_curves *curves, const evc_target *target);
void current_timing(const evc_curves *curves, const evc_target *target, const evc_motion *motion, double t_bs_share,
                    timing *t);
timing indication_timing(const evc_curves *curves, const evc_target *target, const evc_motion *motion);
timing foot_timing(const evc_curves *curves, const evc_target *target, double t_bs_share);
void find_run_on(const evc_curves *curves, const evc_target *target, const evc_motion *motion, const timing *t,
                 run_on *run);

/* supervision_limits.c */
typedef struct {
    timing t;
    run_on run;
    double d[EVC_LIMITS];
} placed_limits;

evc_motion steady_at(const evc_motion *motion, double v);
double front_for(const evc_target *target, const evc_motion *motion);
double floor_speed(const evc_target *target, evc_limit limit);
double indication_with(const evc_curves *curves, const evc_target *target, const evc_motion *motion, timing t);
void place_limits(const evc_curves *curves, const evc_target *target, const evc_motion *motion, double t_bs_share,
                  placed_limits *placed);
double limit_location(const evc_curves *curves, const evc_target *target, const evc_motion *motion, double t_bs_share,
                      evc_limit limit);
double limit_speed(const evc_curves *curves, const evc_target *target, const evc_motion *motion,
                   const placed_limits *placed, evc_limit limit);
double permitted_foot(const evc_curves *curves, const evc_target *target, double t_bs_share);

/* release_speed.c */
evc_release release_for(const evc_curves *curves, const evc_motion *motion, double t_bs_share);
bool lies_beyond_trip(const evc_curves *curves, const evc_target *target, const evc_release *release);

/* downhill_guard.c */
bool downhill_guard_brakes(const evc_curves *curves, const evc_motion *motion);

/* feedback.c */
void follow_brake_pipe(evc_feedback *feedback, double now, double p, bool braking_to_target);

/* One cycle's view of the supervised targets (3.13.8.2.1). */
typedef struct {
    const evc_target *target;
    placed_limits limits;
    double front;
} supervised;

typedef struct {
    const evc_curves *curves;
    const evc_motion *motion;
    double t_bs_share;
    double v_mrsp;
    double ceiling[EVC_LIMITS];
    evc_release release;
    int count;
    supervised item[EVC_MAX_TARGETS];
} survey;

static inline bool has_passed(const supervised *item, evc_limit limit) { return item->front > item->limits.d[limit]; }
static inline bool ends_authority(const evc_target *target) { return target->kind >= EVC_TARGET_EOA; }

/* commands.c */
void command(const survey *view, evc_monitor *monitor);

/* display.c */
const supervised *most_relevant_target(const survey *view);
const supervised *first_indication(const survey *view, double *distance);
void show(const survey *view, const supervised *mrdt, bool mrdt_changed, bool feedback_rose, evc_monitor *monitor);
