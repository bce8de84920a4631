#include "feed.h"

#include <string.h>

#define FADE_S 0.01
#define GLIDE_S 0.02

struct Feed {
    SHARED(int64_t) cue;
    SHARED(float) volume;
    SHARED(int64_t) position;
    SHARED(int64_t) dropouts;
    int64_t cue_taken;
    Ramp gain, volume_gain;
    Tape tape, trace;
};

size_t feed_size(int64_t frames) { return sizeof(Feed) + 2 * tape_storage_size(frames); }

void feed_init(Feed *feed, double sample_rate, int64_t frames) {
    memset(feed, 0, sizeof *feed);
    feed->gain = ramp_at(0, to_samples(FADE_S, sample_rate));
    feed->volume_gain = ramp_at(1, to_samples(GLIDE_S, sample_rate));
    feed_set_volume(feed, 1);
    tape_init(&feed->trace, tape_init(&feed->tape, (char *)(feed + 1), frames), frames);
}

Tape *feed_tape(Feed *feed) { return &feed->tape; }

void feed_cue(Feed *feed, int64_t position) { PUBLISH(feed->cue, position); }

void feed_read(Feed *feed, bool paused, Frame *frames, int32_t count) {
    /* In this order, so that no frame of a new song is taken for one of the old. */
    int64_t end = tape_end(&feed->tape);
    int64_t cue = ACQUIRE(feed->cue), position = LOAD(feed->position);
    if (cue != feed->cue_taken && ramp_value(&feed->gain) == 0) position = feed->cue_taken = cue;

    bool wanted = cue == feed->cue_taken && !paused;
    bool ready = end - position >= count + feed->gain.samples;
    if (wanted && !ready && feed->gain.target > 0) INCREMENT(feed->dropouts);
    int64_t now = LOAD(feed->trace.end);
    float volume = LOAD(feed->volume);
    for (int32_t i = 0; i < count; i++) {
        float fade = ramp_next(&feed->gain, wanted && ready);
        float gain = fade * ramp_next(&feed->volume_gain, volume);
        tape_put(&feed->trace, now + i, (Frame){(float)(position & (feed->tape.capacity - 1)), gain});
        frames[i] = fade > 0 ? scaled(tape_get(&feed->tape, position++), gain) : SILENCE;
    }
    PUBLISH(feed->position, position);
    PUBLISH(feed->trace.end, now + count);
}

void feed_set_volume(Feed *feed, float volume) { STORE(feed->volume, volume); }

Tape *feed_trace(Feed *feed) { return &feed->trace; }

int64_t feed_position(Feed *feed) { return ACQUIRE(feed->position); }

int64_t feed_dropouts(Feed *feed) { return LOAD(feed->dropouts); }
