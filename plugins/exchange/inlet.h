/* Carries an input device's sound to the output's thread, and if need be from one clock to another.
 *
 * An input that is in step, whose block always comes just before the output's, passes with no delay. Any
 * other crosses the clock bridge: a windowed-sinc resampler that runs slightly fast or slow, to hold a margin
 * of sound in reserve. The margin starts large, and shrinks to what the two devices' unevenness calls for.
 */
#ifndef STREAMSEP_INLET_H
#define STREAMSEP_INLET_H

#include "tape.h"

typedef struct Inlet Inlet;

/* `filters` is (phases + 1, taps) and outlives the inlet. It is NULL for an input that is in step. */
EXPORT size_t inlet_size(double input_rate);
EXPORT void inlet_init(Inlet *inlet, double input_rate, double output_rate, const float *filters,
                       int32_t phases, int32_t taps);

/* The input's thread and the output's, each with the time on one clock. A silent input reads as silence. */
EXPORT void inlet_write(Inlet *inlet, const Frame *frames, int32_t count, double now_s);
EXPORT void inlet_read(Inlet *inlet, Frame *frames, int32_t count, double now_s);

/* Any thread. The latency is what the inlet adds to the two devices' own. */
EXPORT double inlet_latency_s(Inlet *inlet);
EXPORT int64_t inlet_dropouts(Inlet *inlet);

#endif
