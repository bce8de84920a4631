/* The parameters' names, ranges and text. A "plain" value is in the unit that the user sees. */
#ifndef STREAMSEP_PARAMETERS_H
#define STREAMSEP_PARAMETERS_H

#include <math.h>

#include "../vst3/vst3.h"

/* Projects store their automation under these numbers. The user sets the controls, and reads the meters. */
enum { VOCAL_LEVEL, ACCOMPANIMENT_LEVEL, STRENGTH, KEY, BYPASS, CONTROL_COUNT };
enum { ENGINE = CONTROL_COUNT, LATE_BLOCKS, PARAMETER_COUNT };

/* The values of ENGINE. */
enum { IDLE, STARTING, RUNNING, LATE, NO_ENGINE, RENDER_FAILED };

#define MOST_LATE_BLOCKS 1000

/* NaN becomes 0. */
static inline double within_0_and_1(double value) { return fmin(fmax(value, 0), 1); }

void parameter_describe(uint32_t id, ParameterInfo *info);
double parameter_default(uint32_t id);
bool parameter_has_steps(uint32_t id);
double parameter_to_plain(uint32_t id, double normalized);
double parameter_to_normalized(uint32_t id, double plain);
void parameter_format(uint32_t id, double normalized, uint16_t *text);
bool parameter_parse(uint32_t id, const uint16_t *text, double *normalized);

void set_text(uint16_t *text, const char *ascii);
/* In capitals or not. */
bool text_is(const uint16_t *text, const char *ascii);

#endif
