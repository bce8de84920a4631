/* Where a real-time thread trades sound with the engine's worker. No call locks, allocates or waits.
 *
 *   music ------+-> DRY tape -> [worker] -> WET tape ---------------+
 *               +-> delay, heard when late, failed or bypassed -----+-> limiter -> output, OUTPUT tape
 *   microphone -> level -+------------------------------------------+
 *                        +-> VOICE tape -> [worker] -> REVERB tape -+
 *
 * Each sample is due at the output a fixed time after it came in, so delay cannot build up. If the processed
 * ("wet") sample is not there by then, the unprocessed ("dry") one plays in its place. The worker must stay
 * one fade ahead, so that wet samples are always left to fade out with.
 *
 * An exchange is one block of memory with no pointers, so two processes may map it at different addresses.
 * It needs only exchange.c and tape.c. link.h joins it to a plugin, and stream.h to sound devices.
 */
#ifndef STREAMSEP_EXCHANGE_H
#define STREAMSEP_EXCHANGE_H

#include "tape.h"

#define FADE_S 0.005
#define GLIDE_S 0.02
#define TAPE_S 5 /* more than the longest buffer and chain together */

typedef struct Exchange Exchange;

typedef enum { TAPE_DRY, TAPE_WET, TAPE_VOICE, TAPE_REVERB, TAPE_OUTPUT, TAPE_STEM, TAPE_COUNT } TapeName;

/* A plugin has no microphone, limiter or recording. It has a second wet tape, STEM, which is written before
 * WET and heard whenever that is. */
typedef enum { FOR_DEVICES, FOR_PLUGIN } Purpose;

typedef struct {
    int64_t late_blocks;
    int64_t buffer_samples;  /* the time that the worker has */
    int64_t latency_samples; /* of the music, from `exchange_process`'s input to its output */
} ExchangeCounts;

/* Before the threads start. `exchange` points to `exchange_size` bytes, aligned as by malloc. */
EXPORT size_t exchange_size(double sample_rate, Purpose purpose);
EXPORT void exchange_init(Exchange *exchange, double sample_rate, int32_t buffer_samples, Purpose purpose);

/* The real-time thread. `microphone` may be NULL; its two sides are two singers, and both go to the middle.
 * A block that is longer than the buffer is always late. */
EXPORT void exchange_process(Exchange *exchange, const Frame *music, const Frame *microphone, Frame *output,
                             int32_t count);
/* The real-time thread, if its blocks are not known in advance: rounds the buffer up to whole blocks. */
EXPORT void exchange_fit_buffer(Exchange *exchange, int32_t block_samples);

/* A plugin's real-time thread. Each frame of `gains` mixes STEM, by its left side, with WET, by its right. */
void exchange_process_with_stem(Exchange *exchange, const Frame *music, const Frame *gains, Frame *output,
                                Frame *stem, int32_t count);
/* Whether the next block would be wet. */
bool exchange_is_on_time(Exchange *exchange, int32_t count);
/* Begins a new stream at the end of DRY, with silence before it. The tapes go on counting. */
void exchange_restart(Exchange *exchange, int32_t buffer_samples);

/* The worker. It reads DRY from the end of WET onwards and writes WET, and likewise VOICE and REVERB. */
EXPORT Tape *exchange_tape(Exchange *exchange, TapeName name);
/* How far what it writes to WET lags what it reads from DRY. */
EXPORT void exchange_set_processing_latency(Exchange *exchange, int32_t samples);
/* Moves the end of WET on without writing. The gap is played dry. */
EXPORT void exchange_skip(Exchange *exchange, int64_t count);
/* Where the stream began. The worker must read the end of DRY first. */
int64_t exchange_start(Exchange *exchange);
/* Takes up a new stream at its start, or one that another worker left, with no gap. */
EXPORT void exchange_resume(Exchange *exchange);

/* Any thread. Each control glides to its new value. */
EXPORT void exchange_control(Exchange *exchange, bool bypass, bool paused, float microphone_level,
                             float reverb);
EXPORT void exchange_count(Exchange *exchange, ExchangeCounts *counts);
bool exchange_is_paused(Exchange *exchange);

#endif
