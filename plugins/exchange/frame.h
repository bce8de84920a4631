/* One instant of sound, and gains that glide. All sound is stereo here: mono has equal sides. */
#ifndef STREAMSEP_FRAME_H
#define STREAMSEP_FRAME_H

#include <math.h>

#include "shared.h"

#define LARGEST_SAMPLE 4294967296.0f /* as in streamsep/audio.py */

typedef struct {
    float left, right;
} Frame;

#define SILENCE ((Frame){0, 0})

static inline Frame scaled(Frame frame, float gain) { return (Frame){gain * frame.left, gain * frame.right}; }

static inline Frame added(Frame a, Frame b) { return (Frame){a.left + b.left, a.right + b.right}; }

/* Exactly `from` at a share of 0, and exactly `to` at 1. */
static inline Frame blended(Frame from, Frame to, float share) {
    return added(scaled(from, 1 - share), scaled(to, share));
}

static inline Frame summed_to_mono(Frame frame) {
    return (Frame){frame.left + frame.right, frame.left + frame.right};
}

/* NaN, infinity and absurdly large samples become silence. */
static inline Frame cleaned(Frame frame) {
    return (Frame){fabsf(frame.left) <= LARGEST_SAMPLE ? frame.left : 0,
                   fabsf(frame.right) <= LARGEST_SAMPLE ? frame.right : 0};
}

static inline int32_t to_samples(double seconds, double sample_rate) {
    return (int32_t)(seconds * sample_rate + 0.5);
}

/* Moves in a straight line to each new target, so that changing a gain makes no click. */
typedef struct {
    float target, step;
    int32_t samples, samples_left;
} Ramp;

static inline Ramp ramp_at(float value, int32_t samples) { return (Ramp){value, 0, samples, 0}; }

static inline float ramp_value(const Ramp *ramp) {
    return ramp->target - ramp->step * (float)ramp->samples_left;
}

/* The value one sample further on the way to `target`. */
static inline float ramp_next(Ramp *ramp, float target) {
    if (target != ramp->target) {
        ramp->step = (target - ramp_value(ramp)) / (float)ramp->samples;
        ramp->target = target;
        ramp->samples_left = ramp->samples;
    }
    if (ramp->samples_left > 0) ramp->samples_left--;
    return ramp_value(ramp);
}

#endif
