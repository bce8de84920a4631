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
 * It needs only exchange.c and tape.c. The other files here join it to sound devices: see stream.h.
 */
#ifndef STREAMSEP_EXCHANGE_H
#define STREAMSEP_EXCHANGE_H

#include "tape.h"

typedef struct Exchange Exchange;

typedef enum { TAPE_DRY, TAPE_WET, TAPE_VOICE, TAPE_REVERB, TAPE_OUTPUT, TAPE_COUNT } TapeName;

typedef struct {
    int64_t late_blocks;
    int64_t buffer_samples;  /* the time that the worker has */
    int64_t latency_samples; /* of the music, from `exchange_process`'s input to its output */
} ExchangeCounts;

/* Before the threads start. `exchange` points to `exchange_size` bytes, aligned as by malloc.
 * Without `limits`, the output may pass full scale, as a plugin's should. */
EXPORT size_t exchange_size(double sample_rate);
EXPORT void exchange_init(Exchange *exchange, double sample_rate, int32_t buffer_samples, bool limits);

/* The real-time thread. `microphone` may be NULL; its two sides are two singers, and both go to the middle.
 * A block that is longer than the buffer is always late. */
EXPORT void exchange_process(Exchange *exchange, const Frame *music, const Frame *microphone, Frame *output,
                             int32_t count);
/* The real-time thread, if its blocks are not known in advance: rounds the buffer up to whole blocks. */
EXPORT void exchange_fit_buffer(Exchange *exchange, int32_t block_samples);

/* The worker. It reads DRY from the end of WET onwards and writes WET, and likewise VOICE and REVERB. */
EXPORT Tape *exchange_tape(Exchange *exchange, TapeName name);
/* How far what it writes to WET lags what it reads from DRY. */
EXPORT void exchange_set_processing_latency(Exchange *exchange, int32_t samples);
/* Moves the end of WET on without writing. The gap is played dry. */
EXPORT void exchange_skip(Exchange *exchange, int64_t count);

/* Any thread. Each control glides to its new value. */
EXPORT void exchange_control(Exchange *exchange, bool bypass, bool paused, float microphone_level,
                             float reverb);
EXPORT void exchange_count(Exchange *exchange, ExchangeCounts *counts);
bool exchange_is_paused(Exchange *exchange);

#endif
