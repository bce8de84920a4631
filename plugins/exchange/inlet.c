#include "inlet.h"

#include <string.h>

#define TAPE_S 4
#define FADE_S 0.003
#define SMOOTHING_S 0.5
#define CORRECTION_S 4.0         /* 200 ppm then settles 0.8 ms from the margin */
#define LARGEST_CORRECTION 0.002 /* 3.5 cents */
#define LARGEST_EXCESS_S 0.05
#define FIRST_MARGIN_S 0.05 /* a sound server hands over 20 ms or more at a time, at either end */
#define SMALLEST_MARGIN_S 0.004
#define LARGEST_MARGIN_S 0.15
#define LONGEST_BURST_BLOCKS 12 /* or its whole buffer */
#define SAFETY_FACTOR 1.5       /* of the margin over the deepest recent dip into it */
#define DIP_MEMORY_S 20.0
#define SHRINK_S_PER_S 0.0015 /* within the largest correction */

struct Inlet {
    double input_rate, output_rate;
    const float *filters;
    int32_t phases, taps;

    /* Written by the input's thread. */
    SHARED(double) origin_s; /* when the tape's first frame was captured, going by the latest block */
    SHARED(double) input_block_s;

    /* Written by the output's thread. */
    SHARED(double) latency_s;
    SHARED(int64_t) dropouts;

    /* The output thread's own. */
    double position; /* on the tape, of the next frame's first tap */
    double output_block_s, margin_s, mean_reserve_s, deepest_dip_s;
    bool flowing;
    Frame held;
    Ramp gain, held_gain;

    Tape tape;
};

size_t inlet_size(double input_rate) {
    return sizeof(Inlet) + tape_storage_size(to_samples(TAPE_S, input_rate));
}

void inlet_init(Inlet *inlet, double input_rate, double output_rate, const float *filters, int32_t phases,
                int32_t taps) {
    memset(inlet, 0, sizeof *inlet);
    inlet->input_rate = input_rate;
    inlet->output_rate = output_rate;
    inlet->filters = filters;
    inlet->phases = phases;
    inlet->taps = taps;
    inlet->margin_s = FIRST_MARGIN_S;
    inlet->gain = inlet->held_gain = ramp_at(0, to_samples(FADE_S, output_rate));
    STORE(inlet->latency_s, filters ? FIRST_MARGIN_S : 0);
    tape_init(&inlet->tape, (char *)(inlet + 1), to_samples(TAPE_S, input_rate));
}

void inlet_write(Inlet *inlet, const Frame *frames, int32_t count, double now_s) {
    STORE(inlet->input_block_s, fmax(LOAD(inlet->input_block_s), count / inlet->input_rate));
    STORE(inlet->origin_s, now_s - (double)(LOAD(inlet->tape.end) + count) / inlet->input_rate);
    tape_write(&inlet->tape, frames, count);
}

static double clamped(double value, double low, double high) { return fmin(fmax(value, low), high); }

/* What is queued beyond one block of each device. It counts what the input has captured since its last
 * block; without that, it would jump by a block whenever the two threads slid past each other. */
static double reserve_s(Inlet *inlet, int64_t end, double now_s) {
    double end_s = (double)end / inlet->input_rate, input_block_s = LOAD(inlet->input_block_s);
    double captured_s = clamped(now_s - LOAD(inlet->origin_s), end_s, end_s + input_block_s);
    return captured_s - (inlet->position + inlet->taps) / inlet->input_rate - input_block_s -
           inlet->output_block_s;
}

static double largest_margin_s(Inlet *inlet) {
    return fmax(LARGEST_MARGIN_S, LONGEST_BURST_BLOCKS * LOAD(inlet->input_block_s));
}

/* The margin grows at once after a near miss, and shrinks no faster than the resampler can follow. */
static void review_margin(Inlet *inlet, double spare_s, double block_s) {
    double remembered_s = inlet->deepest_dip_s * (1 - block_s / DIP_MEMORY_S);
    inlet->deepest_dip_s = fmax(remembered_s, inlet->mean_reserve_s - spare_s);
    double needed_s = fmin(SMALLEST_MARGIN_S + SAFETY_FACTOR * inlet->deepest_dip_s, largest_margin_s(inlet));
    inlet->margin_s = fmax(needed_s, inlet->margin_s - SHRINK_S_PER_S * block_s);
}

static void drop_out(Inlet *inlet) {
    INCREMENT(inlet->dropouts);
    inlet->flowing = false;
    inlet->gain = ramp_at(0, inlet->gain.samples);
    inlet->held_gain = ramp_at(1, inlet->gain.samples);
}

/* The step on the tape for each frame of the next block, or 0 if the block cannot be played. */
static double plan_block(Inlet *inlet, int32_t count, double now_s) {
    int64_t end = tape_end(&inlet->tape);
    double block_s = count / inlet->output_rate;
    inlet->output_block_s = fmax(inlet->output_block_s, block_s);
    double excess_s = reserve_s(inlet, end, now_s) - inlet->margin_s;
    if (!inlet->flowing) {
        if (excess_s < 0) return 0;
        inlet->position += excess_s * inlet->input_rate;
        inlet->mean_reserve_s = inlet->margin_s;
        inlet->flowing = true;
        excess_s = 0;
    }
    double surprise_s = inlet->margin_s + excess_s - inlet->mean_reserve_s;
    inlet->mean_reserve_s += surprise_s * fmin(1, block_s / SMOOTHING_S);
    double correction = (inlet->mean_reserve_s - inlet->margin_s) / CORRECTION_S;
    correction = clamped(correction, -LARGEST_CORRECTION, LARGEST_CORRECTION);
    double step = inlet->input_rate / inlet->output_rate * (1 + correction);

    double spare_s = ((double)end - ceil(inlet->position + count * step) - inlet->taps) / inlet->input_rate;
    if (spare_s < 0) {
        inlet->position = (double)end; /* what comes next may not join on to what is left */
        inlet->margin_s = fmin(2 * inlet->margin_s, largest_margin_s(inlet));
        inlet->deepest_dip_s = (inlet->margin_s - SMALLEST_MARGIN_S) / SAFETY_FACTOR;
    }
    if (spare_s < 0 || excess_s > inlet->margin_s + LARGEST_EXCESS_S) {
        drop_out(inlet);
        return 0;
    }
    review_margin(inlet, spare_s, block_s);
    double filter_s = inlet->taps / 2 / inlet->input_rate;
    STORE(inlet->latency_s, inlet->mean_reserve_s + inlet->output_block_s + filter_s);
    return step;
}

static Frame interpolate(Inlet *inlet, double position) {
    int64_t first = (int64_t)position;
    double phase = (position - (double)first) * inlet->phases;
    int32_t row = (int32_t)phase;
    float between = (float)(phase - row);
    const float *below = inlet->filters + row * inlet->taps, *above = below + inlet->taps;
    Frame sum = SILENCE;
    for (int32_t tap = 0; tap < inlet->taps; tap++) {
        float weight = below[tap] + between * (above[tap] - below[tap]);
        sum = added(sum, scaled(tape_get(&inlet->tape, first + tap), weight));
    }
    return sum;
}

static void read_in_step(Inlet *inlet, Frame *frames, int32_t count) {
    int64_t start = (int64_t)inlet->position, end = tape_end(&inlet->tape);
    if (end - start < count) {
        memset(frames, 0, (size_t)count * sizeof *frames);
        return;
    }
    tape_read(&inlet->tape, end - count, frames, count);
    inlet->position = (double)end;
}

void inlet_read(Inlet *inlet, Frame *frames, int32_t count, double now_s) {
    if (!inlet->filters) {
        read_in_step(inlet, frames, count);
        return;
    }
    double step = plan_block(inlet, count, now_s);
    for (int32_t i = 0; i < count; i++) {
        if (step > 0) {
            inlet->held = scaled(interpolate(inlet, inlet->position + i * step), ramp_next(&inlet->gain, 1));
            frames[i] = inlet->held;
        } else {
            frames[i] = scaled(inlet->held, ramp_next(&inlet->held_gain, 0));
        }
    }
    inlet->position += count * step;
}

double inlet_latency_s(Inlet *inlet) { return LOAD(inlet->latency_s); }

int64_t inlet_dropouts(Inlet *inlet) { return LOAD(inlet->dropouts); }
