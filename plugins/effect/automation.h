/* The controls' course through one block. A control goes to each of its points in a straight line, or in one
 * jump if it has steps. */
#ifndef STREAMSEP_AUTOMATION_H
#define STREAMSEP_AUTOMATION_H

#include "parameters.h"

typedef struct {
    int32_t sample;
    double normalized;
} Point;

typedef struct {
    const CurveTable **curve; /* NULL once `last` is its last point */
    int32_t next_index;
    Point last, next;
} Course;

typedef struct {
    Course courses[CONTROL_COUNT];
} Automation;

/* `values` are the controls before the block. `changes` may be NULL. */
void automation_begin(Automation *automation, const ChangesTable **changes, const double *values);
/* Sets `values` as at `sample`, which must not go back. Returns the next point's sample, or INT32_MAX. */
int32_t automation_advance(Automation *automation, int32_t sample, double *values);

#endif
