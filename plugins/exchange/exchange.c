#include "exchange.h"

#include <string.h>

#define OUTPUT_TAPE_S 20 /* how long a disk may stall under a recording */
/* However long the music's buffer, the reverb must follow the voice closely, or it is heard as an echo. */
#define LONGEST_REVERB_BUFFER_S 0.03
#define CEILING 0.99
#define RELEASE_DB_PER_S 30.0

/* Reads a tape some way behind the present, and crossfades when that delay changes. */
typedef struct {
    int32_t delay, old_delay;
    Ramp moved;
} Tap;

/* What the worker gives back: heard while it is on time, and faded out when it is not. */
typedef struct {
    Tap tap;
    Ramp on_time;
} Return;

struct Exchange {
    /* Fixed at the start. */
    int32_t fade_samples, wanted_buffer_samples, wanted_reverb_buffer_samples;
    double release_per_sample;

    /* Written by the worker, or by whoever holds the controls. */
    SHARED(int32_t) processing_latency_samples;
    SHARED(int64_t) wet_valid_from;
    SHARED(bool) bypass;
    SHARED(bool) paused;
    SHARED(float) microphone_level;
    SHARED(float) reverb_level;

    /* Written by the real-time thread. */
    SHARED(int32_t) buffer_samples;
    SHARED(int64_t) late_blocks;
    SHARED(int64_t) start;

    /* The real-time thread's own. */
    int32_t reverb_buffer_samples;
    int64_t wet_start; /* before it lies silence, or what the worker gave ahead of time for the last stream */
    Tap dry;
    Return wet, reverb;
    Ramp engaged, playing, microphone_gain, reverb_gain;
    double limiter_gain;

    Tape tapes[TAPE_COUNT];
};

static int64_t tape_frames(int name, double sample_rate, Purpose purpose) {
    bool for_both = name == TAPE_DRY || name == TAPE_WET;
    if (!for_both && (name == TAPE_STEM) != (purpose == FOR_PLUGIN)) return 1;
    return to_samples(name == TAPE_OUTPUT ? OUTPUT_TAPE_S : TAPE_S, sample_rate);
}

size_t exchange_size(double sample_rate, Purpose purpose) {
    size_t size = sizeof(Exchange);
    for (int name = 0; name < TAPE_COUNT; name++)
        size += tape_storage_size(tape_frames(name, sample_rate, purpose));
    return size;
}

void exchange_init(Exchange *x, double sample_rate, int32_t buffer_samples, Purpose purpose) {
    memset(x, 0, sizeof *x);
    x->fade_samples = to_samples(FADE_S, sample_rate);
    int32_t longest = to_samples(LONGEST_REVERB_BUFFER_S, sample_rate);
    x->wanted_buffer_samples = buffer_samples;
    x->wanted_reverb_buffer_samples = buffer_samples < longest ? buffer_samples : longest;
    exchange_fit_buffer(x, 1);
    x->release_per_sample = pow(10, RELEASE_DB_PER_S / 20 / sample_rate);
    x->limiter_gain = 1;
    x->dry.moved = x->wet.tap.moved = x->reverb.tap.moved = ramp_at(1, x->fade_samples);
    x->wet.on_time = x->reverb.on_time = ramp_at(1, x->fade_samples);
    x->engaged = x->playing = ramp_at(1, to_samples(GLIDE_S, sample_rate));
    x->microphone_gain = x->reverb_gain = x->engaged;
    STORE(x->wet_valid_from, INT64_MIN);
    exchange_control(x, false, false, 1, 0);
    char *storage = (char *)(x + 1);
    for (int name = 0; name < TAPE_COUNT; name++)
        storage = tape_init(&x->tapes[name], storage, tape_frames(name, sample_rate, purpose));
}

static int32_t rounded_up(int32_t samples, int32_t unit) { return (samples + unit - 1) / unit * unit; }

void exchange_fit_buffer(Exchange *x, int32_t block_samples) {
    STORE(x->buffer_samples, rounded_up(x->wanted_buffer_samples, block_samples));
    x->reverb_buffer_samples = rounded_up(x->wanted_reverb_buffer_samples, block_samples);
}

/* A move waits for the one before it to finish. At the very start there is nothing to fade from. */
static void move_tap(Tap *tap, int32_t delay, int64_t now) {
    if (delay == tap->delay || ramp_value(&tap->moved) < 1) return;
    tap->old_delay = now > 0 ? tap->delay : delay;
    tap->delay = delay;
    tap->moved = ramp_at(0, tap->moved.samples);
}

static Frame read_since(int64_t start, Tape *tape, int64_t position) {
    return position < start ? SILENCE : tape_get(tape, position);
}

static Frame read_tap(Tap *tap, Tape *tape, int64_t start, int64_t now) {
    Frame frame = read_since(start, tape, now - tap->delay);
    float moved = ramp_next(&tap->moved, 1);
    return moved == 1 ? frame : blended(read_since(start, tape, now - tap->old_delay), frame, moved);
}

/* Whether the worker has given back this block, and one fade beyond it. */
static bool is_ready(const Exchange *x, const Return *path, Tape *tape, int64_t now, int32_t count) {
    return tape_end(tape) >= now - path->tap.delay + count + x->fade_samples;
}

bool exchange_is_on_time(Exchange *x, int32_t count) {
    int64_t now = LOAD(x->tapes[TAPE_DRY].end), first = now - x->wet.tap.delay;
    bool nothing_is_due = first + count + x->fade_samples <= LOAD(x->start);
    return nothing_is_due ||
           (is_ready(x, &x->wet, &x->tapes[TAPE_WET], now, count) && first >= LOAD(x->wet_valid_from));
}

void exchange_process_with_stem(Exchange *x, const Frame *music, const Frame *gains, Frame *output,
                                Frame *stem, int32_t count) {
    Tape *dry = &x->tapes[TAPE_DRY], *wet = &x->tapes[TAPE_WET];
    int64_t now = LOAD(dry->end), start = LOAD(x->start);
    int32_t delay = LOAD(x->buffer_samples) + x->fade_samples;
    move_tap(&x->wet.tap, delay, now);
    move_tap(&x->dry, delay + LOAD(x->processing_latency_samples), now);
    bool on_time = exchange_is_on_time(x, count);
    /* A device fills its buffer in one burst at the start, but no music is due yet. */
    if (!on_time && now + count > start + x->dry.delay) INCREMENT(x->late_blocks);

    float playing = !LOAD(x->paused), engaged = !LOAD(x->bypass);
    if (now == start) {
        x->playing = ramp_at(playing, x->playing.samples);
        x->engaged = ramp_at(engaged, x->engaged.samples);
    }
    for (int32_t i = 0; i < count; i++) {
        tape_put(dry, now + i, scaled(cleaned(music[i]), ramp_next(&x->playing, playing)));
        float share = ramp_next(&x->wet.on_time, on_time) * ramp_next(&x->engaged, engaged);
        Frame processed = read_tap(&x->wet.tap, wet, x->wet_start, now + i);
        if (stem) {
            Frame alone = read_since(x->wet_start, &x->tapes[TAPE_STEM], now + i - delay);
            processed = added(scaled(alone, gains[i].left), scaled(processed, gains[i].right));
            stem[i] = scaled(alone, share);
        }
        output[i] = blended(read_tap(&x->dry, dry, start, now + i), processed, share);
    }
    PUBLISH(dry->end, now + count);
}

static void add_microphone(Exchange *x, const Frame *microphone, Frame *output, int32_t count) {
    Tape *voice = &x->tapes[TAPE_VOICE], *reverb = &x->tapes[TAPE_REVERB];
    int64_t now = LOAD(voice->end);
    move_tap(&x->reverb.tap, x->reverb_buffer_samples + x->fade_samples, now);
    bool on_time = is_ready(x, &x->reverb, reverb, now, count);

    float level = LOAD(x->microphone_level), reverb_level = LOAD(x->reverb_level);
    if (now == 0) x->microphone_gain.target = level, x->reverb_gain.target = reverb_level;
    for (int32_t i = 0; i < count; i++) {
        Frame singers = scaled(cleaned(microphone[i]), ramp_next(&x->microphone_gain, level));
        tape_put(voice, now + i, singers);
        float share = ramp_next(&x->reverb.on_time, on_time) * ramp_next(&x->reverb_gain, reverb_level);
        Frame room = scaled(read_tap(&x->reverb.tap, reverb, 0, now + i), share);
        output[i] = added(output[i], added(summed_to_mono(singers), room));
    }
    PUBLISH(voice->end, now + count);
}

/* Leaves quieter sound alone, and turns both sides down together. Looking ahead would delay the singer. */
static void limit(Exchange *x, Frame *output, int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        double peak = fmaxf(fabsf(output[i].left), fabsf(output[i].right));
        x->limiter_gain = fmin(x->limiter_gain * x->release_per_sample, CEILING / fmax(peak, CEILING));
        output[i] = scaled(output[i], (float)x->limiter_gain);
    }
}

void exchange_process(Exchange *x, const Frame *music, const Frame *microphone, Frame *output,
                      int32_t count) {
    exchange_process_with_stem(x, music, NULL, output, NULL, count);
    if (microphone) add_microphone(x, microphone, output, count);
    limit(x, output, count);
    tape_write(&x->tapes[TAPE_OUTPUT], output, count);
}

void exchange_restart(Exchange *x, int32_t buffer_samples) {
    int32_t wet_delay = buffer_samples + x->fade_samples;
    int32_t dry_delay = wet_delay + LOAD(x->processing_latency_samples);
    Ramp settled = ramp_at(1, x->fade_samples);
    x->dry = (Tap){dry_delay, dry_delay, settled};
    x->wet = (Return){{wet_delay, wet_delay, settled}, settled};
    x->wet_start = LOAD(x->tapes[TAPE_DRY].end) + LOAD(x->processing_latency_samples);
    STORE(x->buffer_samples, buffer_samples);
    PUBLISH(x->start, LOAD(x->tapes[TAPE_DRY].end));
}

int64_t exchange_start(Exchange *x) { return ACQUIRE(x->start); }

Tape *exchange_tape(Exchange *x, TapeName name) { return &x->tapes[name]; }

void exchange_set_processing_latency(Exchange *x, int32_t samples) {
    STORE(x->processing_latency_samples, samples);
}

static void move_wet_end(Exchange *x, int64_t end, int64_t valid_from) {
    STORE(x->wet_valid_from, valid_from);
    STORE(x->tapes[TAPE_STEM].end, end);
    PUBLISH(x->tapes[TAPE_WET].end, end);
}

void exchange_skip(Exchange *x, int64_t count) {
    int64_t end = LOAD(x->tapes[TAPE_WET].end) + count;
    /* After a gap, the worker first gives out what it held from before the gap. */
    move_wet_end(x, end, end + LOAD(x->processing_latency_samples));
}

void exchange_resume(Exchange *x) {
    int64_t start = exchange_start(x), end = LOAD(x->tapes[TAPE_WET].end);
    move_wet_end(x, end > start ? end : start, INT64_MIN);
}

void exchange_control(Exchange *x, bool bypass, bool paused, float microphone_level, float reverb) {
    STORE(x->bypass, bypass);
    STORE(x->paused, paused);
    STORE(x->microphone_level, microphone_level);
    STORE(x->reverb_level, reverb);
}

void exchange_count(Exchange *x, ExchangeCounts *counts) {
    counts->late_blocks = LOAD(x->late_blocks);
    counts->buffer_samples = LOAD(x->buffer_samples);
    counts->latency_samples = counts->buffer_samples + x->fade_samples + LOAD(x->processing_latency_samples);
}

bool exchange_is_paused(Exchange *x) { return LOAD(x->paused); }
