#include "stream.h"

#include <string.h>

#define LONGEST_PIECE 16384 /* frames; a longer block is taken in pieces */
#define BURST_PACE 4 /* blocks that come this many times faster than they play are one burst */
#define LONGEST_BURST_S 0.5
#define LONG_BURSTS_TO_ADAPT 8
#define LATENCY_SMOOTHING_S 1.0

struct Stream {
    double sample_rate;
    int32_t input_channels, output_channels;
    float right_gain; /* mono music fills both sides, but a mono microphone is one singer, not two */
    Inlet *captured, *music, *microphone;
    Feed *feed;
    Exchange *exchange;

    SHARED(int64_t) blocks;
    SHARED(int64_t) xruns;
    SHARED(int32_t) block_samples;
    SHARED(double) input_latency_s;
    SHARED(double) output_latency_s;

    /* The device thread's own. */
    double noted_s, burst_start_s;
    int32_t burst_samples, long_bursts;

    Frame frames[LONGEST_PIECE], voice[LONGEST_PIECE], mix[LONGEST_PIECE];
};

size_t stream_size(void) { return sizeof(Stream); }

void stream_init(Stream *stream, double sample_rate) {
    memset(stream, 0, sizeof *stream);
    stream->sample_rate = sample_rate;
}

void stream_set_input(Stream *stream, int32_t channels, Inlet *inlet, bool is_microphone) {
    stream->input_channels = channels;
    stream->right_gain = is_microphone && channels == 1 ? 0 : 1;
    stream->captured = inlet;
}

void stream_set_output(Stream *stream, int32_t channels, Exchange *exchange, Inlet *music, Feed *feed,
                       Inlet *microphone) {
    stream->output_channels = channels;
    stream->exchange = exchange;
    stream->music = music;
    stream->feed = feed;
    stream->microphone = microphone;
}

static void capture(Stream *stream, const float *input, int32_t count, double now_s) {
    for (int32_t i = 0; i < count; i++, input += stream->input_channels)
        stream->frames[i] = (Frame){input[0], stream->right_gain * input[stream->input_channels - 1]};
    inlet_write(stream->captured, stream->frames, count, now_s);
}

static float middle(Frame frame) { return (frame.left + frame.right) / 2; }

static void play(Stream *stream, float *output, int32_t count, double now_s) {
    if (stream->music)
        inlet_read(stream->music, stream->frames, count, now_s);
    else
        feed_read(stream->feed, exchange_is_paused(stream->exchange), stream->frames, count);
    if (stream->microphone) inlet_read(stream->microphone, stream->voice, count, now_s);
    exchange_process(stream->exchange, stream->frames, stream->microphone ? stream->voice : NULL, stream->mix,
                     count);
    if (stream->output_channels == 2)
        memcpy(output, stream->mix, (size_t)count * sizeof(Frame));
    else
        for (int32_t i = 0; i < count; i++) output[i] = middle(stream->mix[i]);
}

/* A sound server may ask for several blocks at once, and then the worker has no time between them. If bursts
 * keep outrunning the buffer, it grows to hold one. A burst after a gap is only the device catching up. */
static void allow_for_bursts(Stream *stream, int32_t count, bool after_gap, double now_s) {
    if (after_gap) stream->long_bursts = 0;
    if (BURST_PACE * (now_s - stream->burst_start_s) >= stream->burst_samples / stream->sample_rate) {
        ExchangeCounts counts;
        exchange_count(stream->exchange, &counts);
        if (stream->burst_samples > counts.buffer_samples && ++stream->long_bursts == LONG_BURSTS_TO_ADAPT) {
            exchange_fit_buffer(stream->exchange, stream->burst_samples);
            stream->long_bursts = 0;
        }
        stream->burst_start_s = now_s;
        stream->burst_samples = 0;
    }
    if (stream->burst_samples + count <= LONGEST_BURST_S * stream->sample_rate)
        stream->burst_samples += count;
}

void stream_process(Stream *stream, const float *input, float *output, int32_t count, bool after_gap,
                    double now_s) {
    /* Some drivers report a gap while they prime their buffers, before any sound. */
    if (after_gap && LOAD(stream->blocks) > 0) INCREMENT(stream->xruns);
    INCREMENT(stream->blocks);
    if (count > LOAD(stream->block_samples)) {
        STORE(stream->block_samples, count);
        if (stream->exchange) exchange_fit_buffer(stream->exchange, count);
    }
    if (stream->exchange) allow_for_bursts(stream, count, after_gap, now_s);
    for (int32_t done = 0; done < count; done += LONGEST_PIECE) {
        int32_t piece = count - done < LONGEST_PIECE ? count - done : LONGEST_PIECE;
        if (input) capture(stream, input + done * stream->input_channels, piece, now_s);
        if (output) play(stream, output + done * stream->output_channels, piece, now_s);
    }
}

void stream_note_latencies(Stream *stream, double input_s, double output_s, int32_t count) {
    if (count == 0) return;
    double block_s = count / stream->sample_rate;
    stream->noted_s = fmin(stream->noted_s, LATENCY_SMOOTHING_S) + block_s;
    double share = block_s / stream->noted_s;
    STORE(stream->input_latency_s, (1 - share) * LOAD(stream->input_latency_s) + share * input_s);
    STORE(stream->output_latency_s, (1 - share) * LOAD(stream->output_latency_s) + share * output_s);
}

void stream_count(Stream *stream, StreamCounts *counts) {
    *counts = (StreamCounts){LOAD(stream->blocks), LOAD(stream->xruns), LOAD(stream->block_samples),
                             LOAD(stream->input_latency_s), LOAD(stream->output_latency_s)};
}
