/* What one sound device's callback does: an input fills an inlet, and the output drives the exchange.
 *
 *   portaudio.c   the callback itself
 *   stream.c      a device's samples to frames and back, and its counts
 *   inlet.c       from an input's thread and clock to the output's
 *   feed.c        music from files, in place of an input
 *   exchange.c    the trade with the worker, the microphone and the limiter
 *   tape.c        the ring under all of them
 *
 * The Python half is the package streamsep.live.
 */
#ifndef STREAMSEP_STREAM_H
#define STREAMSEP_STREAM_H

#include "exchange.h"
#include "feed.h"
#include "inlet.h"

typedef struct Stream Stream;

typedef struct {
    int64_t blocks;
    int64_t xruns;
    int64_t block_samples; /* the largest so far */
    double input_latency_s, output_latency_s; /* recent means of what the driver says with each block */
} StreamCounts;

/* Before the device starts: give the stream an input, an output, or both. Channels are 1 or 2.
 * The output's music comes from `music` or else from `feed`. `microphone` may be NULL. */
EXPORT size_t stream_size(void);
EXPORT void stream_init(Stream *stream, double sample_rate);
EXPORT void stream_set_input(Stream *stream, int32_t channels, Inlet *inlet, bool is_microphone);
EXPORT void stream_set_output(Stream *stream, int32_t channels, Exchange *exchange, Inlet *music, Feed *feed,
                              Inlet *microphone);

/* The device's thread. Samples are interleaved. `after_gap` is the device's word that it lost some. */
EXPORT void stream_process(Stream *stream, const float *input, float *output, int32_t count, bool after_gap,
                           double now_s);
EXPORT void stream_note_latencies(Stream *stream, double input_s, double output_s, int32_t count);

/* Any thread. */
EXPORT void stream_count(Stream *stream, StreamCounts *counts);

#endif
