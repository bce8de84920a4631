/* All the memory that a plugin shares with its engine's process: an exchange, and the controls.
 *
 * The controls go onto tapes beside the music, so each acts on the sample that it came with, however far
 * behind the engine is. No call locks, allocates or waits. The engine's half is hosts/exchange/link.py.
 */
#ifndef STREAMSEP_LINK_H
#define STREAMSEP_LINK_H

#include "exchange.h"

/* An installed plugin outlives updates of the package. Raise this when a struct that is shared changes. */
#define LINK_VERSION 2
#define LINK_LONGEST_PIECE 256

typedef struct Link Link;

typedef struct {
    float vocal_gain, accompaniment_gain, strength, key_semitones;
    bool bypass;
} Controls;

/* The sides of SETTINGS are the strength and the key. */
typedef enum { LINK_MUSIC, LINK_ACCOMPANIMENT, LINK_VOCALS, LINK_SETTINGS } LinkTapeName;

typedef struct {
    double sample_rate;
    int64_t channels, processing_latency_samples, buffer_samples;
    int64_t start, dry_end, wet_end;
} LinkState;

/* The plugin, before its threads start. */
size_t link_size(double sample_rate);
void link_init(Link *link, double sample_rate);
/* The time to give the engine, if it must keep up with blocks of that size. */
int32_t link_buffer_samples(double sample_rate, int32_t block_samples);
int32_t link_latency_samples(double sample_rate, int32_t buffer_samples);

/* The plugin's real-time thread. A stream begins with a restart, and goes on in pieces.
 * With `controls_are_late`, the levels and bypass act on the sample that goes out with them. */
void link_restart(Link *link, int32_t channels, int32_t buffer_samples, bool controls_are_late);
void link_process(Link *link, const Controls *controls, const Frame *music, Frame *output, Frame *vocals,
                  int32_t count);

/* The engine. Each poll is also a sign of life. It is not ready while it loads or compiles. */
EXPORT bool link_is_compatible(const Link *link, size_t size);
EXPORT Tape *link_tape(Link *link, LinkTapeName name);
EXPORT void link_poll(Link *link, LinkState *state);
EXPORT void link_set_ready(Link *link, bool ready);

/* Any thread. */
EXPORT Exchange *link_exchange(Link *link);
bool link_is_ready(Link *link);
int64_t link_polls(Link *link);

#endif
