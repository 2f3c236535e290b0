/* 3.13.4 and 3.13.5: gradients, adhesion and brake inhibitions, merged into one table by the front's location. */
#include "private/supervision.h"

/* What one family of curves takes into account. */
typedef struct {
    const evc_train *train;
    const evc_track *track;
    const evc_gradients *gradients;
    double a_maxredadh;
    double eddy_current_until;
    int special_brakes;
} conditions;

/* 3.13.4.3.2 */
static double a_gradient(const evc_train *train, double slope)
{
    const double worst = slope > 0.0 ? M_ROTATING_MAX : M_ROTATING_MIN;
    const double m_rotating = train->m_rotating_nom >= 0.0 ? train->m_rotating_nom : worst;
    return GRAVITY * slope / (1.0 + m_rotating / 100.0);
}

/* Keeps in `next` the nearest boundary in advance of the front. */
static bool is_reached(double boundary, double front, double *next)
{
    if (boundary > front) {
        *next = lesser(*next, boundary);
    }
    return boundary <= front;
}

/* Whether some part of the train is on the stretch once its front is past `front`. */
static bool is_under_train(double start, double end, double length, double front, double *next)
{
    return is_reached(start, front, next) && !is_reached(end + length, front, next);
}

/* 3.13.4.2.1: the lowest gradient under the whole train. 3.13.4.1.3 fills the gaps in the profile. */
static void find_slope(const conditions *c, evc_zone *zone, double *next)
{
    const double length = c->train->length;
    double lowest = UNBOUNDED;
    double covered_to = -UNBOUNDED;
    bool on_gap = false;
    for (int i = 0; i < c->gradients->count; i++) {
        const evc_gradient *element = &c->gradients->element[i];
        if (element->start > covered_to && is_under_train(covered_to, element->start, length, zone->start, next)) {
            on_gap = true;
        }
        if (is_under_train(element->start, element->end, length, zone->start, next)) {
            lowest = lesser(lowest, element->slope);
        }
        covered_to = greater(covered_to, element->end);
    }
    on_gap = is_reached(covered_to, zone->start, next) || on_gap;
    zone->slope[0] = on_gap ? lesser(lowest, 0.0) : lowest;
    zone->slope[1] = on_gap ? lesser(lowest, c->track->tsr_default_slope) : lowest;
    zone->a_gradient[0] = a_gradient(c->train, zone->slope[0]);
    zone->a_gradient[1] = a_gradient(c->train, zone->slope[1]);
}

/* 3.13.5.3: adhesion stays reduced until the rear has left the stretch. */
static void find_adhesion(const conditions *c, evc_zone *zone, double *next)
{
    zone->a_limit = UNBOUNDED;
    for (int i = 0; i < c->track->slippery_count; i++) {
        const evc_stretch *stretch = &c->track->slippery[i];
        if (is_under_train(stretch->start, stretch->end, c->train->length, zone->start, next)) {
            zone->a_limit = c->a_maxredadh;
        }
    }
}

/* 3.13.5.1: an inhibited brake counts as lost from there to the foot of the curve. */
static void find_special_brakes(const conditions *c, evc_zone *zone, double *next)
{
    const evc_inhibitions *from = &c->track->inhibited_from;
    const int lost = (is_reached(from->regenerative, zone->start, next) ? EVC_REGENERATIVE : 0) |
                     (is_reached(c->eddy_current_until, zone->start, next) ? EVC_EDDY_CURRENT : 0) |
                     (is_reached(from->magnetic_shoe, zone->start, next) ? EVC_MAGNETIC_SHOE : 0);
    zone->combination = c->special_brakes & ~lost;
}

static bool brakes_alike(const evc_zone *a, const evc_zone *b)
{
    return a->slope[0] == b->slope[0] && a->slope[1] == b->slope[1] && a->a_limit == b->a_limit &&
           a->combination == b->combination;
}

/* A zone starts where the front or the rear meets an end of a gradient, at either end of reduced adhesion, or where
 * one of three brakes is inhibited. */
_Static_assert(EVC_MAX_ZONES == 1 + 4 * EVC_MAX_GRADIENTS + 2 * EVC_MAX_SLIPPERY + 3, "any valid track fits");

static void lay_zones(const conditions *c, evc_zones *out)
{
    double start = -UNBOUNDED;
    out->count = 0;
    for (int i = 0; i < EVC_MAX_ZONES && start < UNBOUNDED; i++) {
        evc_zone zone = {.start = start};
        start = UNBOUNDED;
        find_slope(c, &zone, &start);
        find_adhesion(c, &zone, &start);
        find_special_brakes(c, &zone, &start);
        if (out->count == 0 || !brakes_alike(&zone, &out->zone[out->count - 1])) {
            out->zone[out->count++] = zone;
        }
    }
}

void lay_safe_zones(const evc_train *train, const evc_national *national, const evc_track *track, evc_zones *out)
{
    /* 3.13.2.3.7.7 */
    const int kind = train->brake_position != EVC_PASSENGER_P ? 2 : track->additional_brake ? 0 : 1;
    const conditions c = {
        .train = train,
        .track = track,
        .gradients = &track->safe_gradients,
        .a_maxredadh = national->a_nvmaxredadh[kind],
        .eddy_current_until = track->inhibited_from.eddy_current_emergency,
        .special_brakes = track->special_brakes & (EVC_REGENERATIVE | EVC_EDDY_CURRENT | EVC_MAGNETIC_SHOE),
    };
    lay_zones(&c, out);
}

void lay_expected_zones(const evc_train *train, const evc_track *track, evc_zones *out)
{
    const conditions c = {
        .train = train,
        .track = track,
        .gradients = &track->expected_gradients,
        .a_maxredadh = UNBOUNDED, /* 3.13.6.3.1.1 */
        .eddy_current_until = track->inhibited_from.eddy_current_service,
        .special_brakes = track->special_brakes & (EVC_REGENERATIVE | EVC_EDDY_CURRENT),
    };
    lay_zones(&c, out);
}

/* The last zone that starts at or in rear of d. */
int zone_at(const evc_zones *zones, double d)
{
    int first = 0;
    for (int span = zones->count; span > 1;) {
        const int half = span / 2;
        if (zones->zone[first + half].start <= d) {
            first += half;
            span -= half;
        } else {
            span = half;
        }
    }
    return first;
}
