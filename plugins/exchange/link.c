#include "link.h"

#include <string.h>

/* A host wants the latency before any engine runs. So the separator and the key change get the most that they
 * take at any rate, and the engine pads out what they leave. */
#define SEPARATOR_S 0.05
#define KEY_CHANGE_S 0.1
#define SHORTEST_BUFFER_S 0.06
#define LONGEST_BUFFER_S 2.0
/* Spares the engine from cutting its work into single samples where a host automates that finely. */
#define SETTINGS_EVERY_SAMPLES 256

enum { LEVELS, SETTINGS, BYPASS, CONTROL_TAPES };

struct Link {
    /* Fixed at the start. */
    int64_t version, size, exchange_offset;
    double sample_rate;

    /* Written by the engine. */
    SHARED(int64_t) polls;
    SHARED(bool) ready;

    /* Written by the real-time thread. */
    SHARED(int32_t) channels;
    Tape tapes[CONTROL_TAPES];

    /* The real-time thread's own. */
    int32_t latency_samples, control_delay_samples;
    Ramp vocal_gain, accompaniment_gain;
    Frame settings;
};

static int32_t processing_samples(double sample_rate) {
    return to_samples(SEPARATOR_S + KEY_CHANGE_S, sample_rate);
}

size_t link_size(double sample_rate) {
    size_t tape_bytes = tape_storage_size(to_samples(TAPE_S, sample_rate));
    return sizeof(Link) + CONTROL_TAPES * tape_bytes + exchange_size(sample_rate, FOR_PLUGIN);
}

void link_init(Link *link, double sample_rate) {
    memset(link, 0, sizeof *link);
    link->version = LINK_VERSION;
    link->size = (int64_t)link_size(sample_rate);
    link->sample_rate = sample_rate;
    STORE(link->channels, 2);
    char *storage = (char *)(link + 1);
    for (int name = 0; name < CONTROL_TAPES; name++)
        storage = tape_init(&link->tapes[name], storage, to_samples(TAPE_S, sample_rate));
    link->exchange_offset = storage - (char *)link;
    exchange_init(link_exchange(link), sample_rate, link_buffer_samples(sample_rate, 0), FOR_PLUGIN);
    exchange_set_processing_latency(link_exchange(link), processing_samples(sample_rate));
}

int32_t link_buffer_samples(double sample_rate, int32_t block_samples) {
    double shortest = fmax(to_samples(SHORTEST_BUFFER_S, sample_rate), LINK_LONGEST_PIECE);
    return (int32_t)fmin(fmax(block_samples, shortest), LONGEST_BUFFER_S * sample_rate);
}

int32_t link_latency_samples(double sample_rate, int32_t buffer_samples) {
    return buffer_samples + to_samples(FADE_S, sample_rate) + processing_samples(sample_rate);
}

void link_restart(Link *link, int32_t channels, int32_t buffer_samples, bool controls_are_late) {
    STORE(link->channels, channels);
    link->latency_samples = link_latency_samples(link->sample_rate, buffer_samples);
    link->control_delay_samples = controls_are_late ? 0 : link->latency_samples;
    exchange_restart(link_exchange(link), buffer_samples);
}

static Frame bypass_of(const Controls *controls) { return (Frame){controls->bypass, 0}; }

/* A stream begins with no glide. The controls are read some way back, so its first also go before it. */
static void settle_controls(Link *link, const Controls *controls, int64_t start) {
    link->vocal_gain = ramp_at(controls->vocal_gain, to_samples(GLIDE_S, link->sample_rate));
    link->accompaniment_gain = ramp_at(controls->accompaniment_gain, link->vocal_gain.samples);
    for (int64_t position = start - link->latency_samples; position < start; position++) {
        tape_put(&link->tapes[LEVELS], position, (Frame){controls->vocal_gain, controls->accompaniment_gain});
        tape_put(&link->tapes[SETTINGS], position, (Frame){controls->strength, controls->key_semitones});
        tape_put(&link->tapes[BYPASS], position, bypass_of(controls));
    }
}

/* The music's end publishes these too. */
static void record_controls(Link *link, const Controls *controls, int64_t start, int64_t now, int32_t count) {
    for (int64_t position = now; position < now + count; position++) {
        if ((position - start) % SETTINGS_EVERY_SAMPLES == 0)
            link->settings = (Frame){controls->strength, controls->key_semitones};
        Frame levels = {ramp_next(&link->vocal_gain, controls->vocal_gain),
                        ramp_next(&link->accompaniment_gain, controls->accompaniment_gain)};
        tape_put(&link->tapes[LEVELS], position, levels);
        tape_put(&link->tapes[SETTINGS], position, link->settings);
        tape_put(&link->tapes[BYPASS], position, bypass_of(controls));
    }
}

static bool is_bypassed(Link *link, int64_t position) {
    return tape_get(&link->tapes[BYPASS], position).left > 0;
}

void link_process(Link *link, const Controls *controls, const Frame *music, Frame *output, Frame *vocals,
                  int32_t count) {
    Exchange *exchange = link_exchange(link);
    int64_t now = tape_end(link_tape(link, LINK_MUSIC)), start = exchange_start(exchange);
    if (now == start) settle_controls(link, controls, start);
    record_controls(link, controls, start, now, count);

    int64_t then = now - link->control_delay_samples;
    Frame gains[LINK_LONGEST_PIECE];
    tape_read(&link->tapes[LEVELS], then, gains, count);
    for (int32_t done = 0, run; done < count; done += run) {
        bool bypass = is_bypassed(link, then + done);
        for (run = 1; done + run < count && is_bypassed(link, then + done + run) == bypass;) run++;
        exchange_control(exchange, bypass, false, 0, 0);
        exchange_process_with_stem(exchange, music + done, gains + done, output + done, vocals + done, run);
    }
}

bool link_is_compatible(const Link *link, size_t size) {
    return size >= sizeof *link && link->version == LINK_VERSION && link->size == (int64_t)size &&
           link_size(link->sample_rate) == size;
}

Tape *link_tape(Link *link, LinkTapeName name) {
    static const TapeName in_exchange[] = {TAPE_DRY, TAPE_WET, TAPE_STEM};
    if (name == LINK_SETTINGS) return &link->tapes[SETTINGS];
    return exchange_tape(link_exchange(link), in_exchange[name]);
}

void link_poll(Link *link, LinkState *state) {
    ExchangeCounts counts;
    INCREMENT(link->polls);
    /* In this order, so that no sample of a new stream is taken for one of the old. */
    state->dry_end = tape_end(link_tape(link, LINK_MUSIC));
    state->start = exchange_start(link_exchange(link));
    state->channels = LOAD(link->channels);
    exchange_count(link_exchange(link), &counts);
    state->buffer_samples = counts.buffer_samples;
    state->wet_end = tape_end(link_tape(link, LINK_ACCOMPANIMENT));
    state->sample_rate = link->sample_rate;
    state->processing_latency_samples = processing_samples(link->sample_rate);
}

void link_set_ready(Link *link, bool ready) { STORE(link->ready, ready); }

Exchange *link_exchange(Link *link) { return (Exchange *)((char *)link + link->exchange_offset); }

bool link_is_ready(Link *link) { return LOAD(link->ready); }

int64_t link_polls(Link *link) { return LOAD(link->polls); }
