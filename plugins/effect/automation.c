#include "automation.h"

static void fetch_next(Course *course) {
    const CurveTable **curve = course->curve;
    Point *next = &course->next;
    if (course->next_index >= (*curve)->count_points(curve) ||
        (*curve)->get_point(curve, course->next_index++, &next->sample, &next->normalized) != STATUS_OK)
        course->curve = NULL;
    next->normalized = within_0_and_1(next->normalized);
}

void automation_begin(Automation *automation, const ChangesTable **changes, const double *values) {
    for (int id = 0; id < CONTROL_COUNT; id++) automation->courses[id] = (Course){.last = {-1, values[id]}};
    for (int32_t index = 0; changes && index < (*changes)->count_curves(changes); index++) {
        const CurveTable **curve = (*changes)->get_curve(changes, index);
        uint32_t id = curve ? (*curve)->parameter(curve) : CONTROL_COUNT;
        if (id >= CONTROL_COUNT) continue;
        automation->courses[id].curve = curve;
        automation->courses[id].next_index = 0;
        fetch_next(&automation->courses[id]);
    }
}

int32_t automation_advance(Automation *automation, int32_t sample, double *values) {
    int32_t next_sample = INT32_MAX;
    for (uint32_t id = 0; id < CONTROL_COUNT; id++) {
        Course *course = &automation->courses[id];
        const Point *last = &course->last, *next = &course->next;
        for (; course->curve && next->sample <= sample; fetch_next(course)) course->last = *next;
        values[id] = last->normalized;
        if (course->curve == NULL) continue;
        if (next->sample < next_sample) next_sample = next->sample;
        double share = ((double)sample - last->sample) / ((double)next->sample - last->sample);
        if (!parameter_has_steps(id)) values[id] += share * (next->normalized - last->normalized);
    }
    return next_sample;
}
