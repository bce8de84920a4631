/* Music from files. A decoder writes the tape seconds ahead, and the real-time thread plays it.
 *
 * A new song, or a new place in one, is written after the old, and `feed_cue` says where it starts. The feed
 * fades out before a cue, a pause or the tape's end, and in again after.
 */
#ifndef STREAMSEP_FEED_H
#define STREAMSEP_FEED_H

#include "tape.h"

typedef struct Feed Feed;

EXPORT size_t feed_size(int64_t frames);
EXPORT void feed_init(Feed *feed, double sample_rate, int64_t frames);

/* The decoder, which must stay less than the tape's capacity ahead of `feed_position`. */
EXPORT Tape *feed_tape(Feed *feed);
EXPORT void feed_cue(Feed *feed, int64_t position);

/* The real-time thread. */
void feed_read(Feed *feed, bool paused, Frame *frames, int32_t count);

/* Any thread. */
EXPORT void feed_set_volume(Feed *feed, float volume);
/* A frame for each that `feed_read` has given, silent ones included. On the left is its position modulo the
 * tape's capacity, which a float holds exactly up to 2^24. On the right is its gain. */
EXPORT Tape *feed_trace(Feed *feed);
EXPORT int64_t feed_position(Feed *feed);
EXPORT int64_t feed_dropouts(Feed *feed);

#endif
