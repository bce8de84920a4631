#include "stream.h"

#include <string.h>

#define LONGEST_PIECE 16384 /* frames; a longer block is taken in pieces */

struct Stream {
    int32_t input_channels, output_channels;
    float right_gain; /* mono music fills both sides, but a mono microphone is one singer, not two */
    Inlet *captured, *music, *microphone;
    Feed *feed;
    Exchange *exchange;

    SHARED(int64_t) blocks;
    SHARED(int64_t) xruns;
    SHARED(int32_t) block_samples;

    Frame frames[LONGEST_PIECE], voice[LONGEST_PIECE], mix[LONGEST_PIECE];
};

size_t stream_size(void) { return sizeof(Stream); }

void stream_init(Stream *stream) { memset(stream, 0, sizeof *stream); }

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

void stream_process(Stream *stream, const float *input, float *output, int32_t count, bool after_gap,
                    double now_s) {
    /* Some drivers report a gap while they prime their buffers, before any sound. */
    if (after_gap && LOAD(stream->blocks) > 0) INCREMENT(stream->xruns);
    INCREMENT(stream->blocks);
    if (count > LOAD(stream->block_samples)) {
        STORE(stream->block_samples, count);
        if (stream->exchange) exchange_fit_buffer(stream->exchange, count);
    }
    for (int32_t done = 0; done < count; done += LONGEST_PIECE) {
        int32_t piece = count - done < LONGEST_PIECE ? count - done : LONGEST_PIECE;
        if (input) capture(stream, input + done * stream->input_channels, piece, now_s);
        if (output) play(stream, output + done * stream->output_channels, piece, now_s);
    }
}

void stream_count(Stream *stream, StreamCounts *counts) {
    *counts = (StreamCounts){LOAD(stream->blocks), LOAD(stream->xruns), LOAD(stream->block_samples)};
}
