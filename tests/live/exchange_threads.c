/* Runs every thread that touches plugins/exchange at once, for .ci/sanitize-exchange.
 *
 * The music is the constant 1/2, and the worker turns it over. Whatever the scheduler does, the output must
 * then move between those two levels no faster than a fade: any gap or torn block would show as a jump.
 */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "stream.h"

#define RATE 8000
#define BLOCKS 12000 /* enough to go round every tape but the output's several times */
#define LONGEST_BLOCK 100
#define LEVEL 0.5f
#define LARGEST_STEP 0.06f /* of the fades together */

int portaudio_callback(const void *, void *, unsigned long, const void *, unsigned long, void *);

static const double times[] = {1, 2, 3};
static Exchange *exchange;
static Feed *feed;
static Inlet *inlet;
static Stream *input, *output;
static SHARED(bool) finished;

static void rest(long microseconds) { nanosleep(&(struct timespec){0, 1000 * microseconds}, NULL); }

static void require(bool condition, const char *what) {
    if (condition) return;
    fprintf(stderr, "exchange_threads: %s\n", what);
    exit(1);
}

static void *capture(void *unused) {
    static const float silence[LONGEST_BLOCK];
    for (unsigned long block = 0; !LOAD(finished); block++, rest(100))
        portaudio_callback(silence, NULL, block % LONGEST_BLOCK, times, block % 7 == 0, input);
    return unused;
}

static void *decode(void *unused) {
    Frame piece[LONGEST_BLOCK];
    for (int i = 0; i < LONGEST_BLOCK; i++) piece[i] = (Frame){LEVEL, LEVEL};
    Tape *tape = feed_tape(feed);
    for (int pieces = 1; !LOAD(finished);) {
        if (tape_end(tape) + LONGEST_BLOCK - feed_position(feed) > tape_capacity(tape)) {
            rest(100);
            continue;
        }
        if (pieces++ % 300 == 0) feed_cue(feed, tape_end(tape));
        tape_write(tape, piece, LONGEST_BLOCK);
    }
    return unused;
}

static bool turn_over(TapeName from, TapeName to) {
    Tape *source = exchange_tape(exchange, from), *result = exchange_tape(exchange, to);
    Frame frames[LONGEST_BLOCK];
    int64_t backlog = tape_end(source) - tape_end(result);
    if (to == TAPE_WET && backlog > RATE / 4) {
        exchange_skip(exchange, backlog);
        return true;
    }
    int32_t count = backlog < LONGEST_BLOCK ? (int32_t)backlog : LONGEST_BLOCK;
    tape_read(source, tape_end(result), frames, count);
    for (int32_t i = 0; i < count; i++) frames[i] = scaled(frames[i], -1);
    tape_write(result, frames, count);
    return count > 0;
}

static void *work(void *unused) {
    for (int turn = 1; !LOAD(finished); turn++) {
        turn_over(TAPE_VOICE, TAPE_REVERB);
        if (!turn_over(TAPE_DRY, TAPE_WET)) rest(50);
        if (turn % 1000 == 0) rest(turn % 3000 ? 2000 : 20000);
        exchange_set_processing_latency(exchange, turn / 700 % 2 * 50);
    }
    return unused;
}

static void *control_and_watch(void *unused) {
    for (int turn = 0; !LOAD(finished); turn++, rest(1000)) {
        exchange_control(exchange, turn % 50 == 0, turn % 70 == 0, (float)(turn % 3), 0.5f);
        ExchangeCounts exchange_counts;
        StreamCounts stream_counts;
        Frame meter[LONGEST_BLOCK];
        Tape *tape = exchange_tape(exchange, TAPE_OUTPUT);
        exchange_count(exchange, &exchange_counts);
        stream_count(output, &stream_counts);
        stream_count(input, &stream_counts);
        tape_read(tape, tape_end(tape) - LONGEST_BLOCK, meter, LONGEST_BLOCK);
        require(isfinite(inlet_latency_s(inlet)), "the bridge's latency is no number");
        (void)(inlet_dropouts(inlet) + feed_dropouts(feed));
    }
    return unused;
}

static void play(void) {
    float previous = 0, lowest = 0, highest = 0;
    for (unsigned long block = 0; block < BLOCKS; block++, rest(100)) {
        Frame frames[LONGEST_BLOCK];
        unsigned long count = block * 37 % LONGEST_BLOCK;
        portaudio_callback(NULL, frames, count, times, 0, output);
        for (unsigned long i = 0; i < count; i++) {
            require(fabsf(frames[i].left - previous) < LARGEST_STEP, "the output jumped");
            require(frames[i].left == frames[i].right, "the sides differ");
            previous = frames[i].left;
            lowest = fminf(lowest, previous);
            highest = fmaxf(highest, previous);
        }
    }
    require(lowest == -LEVEL, "the worker's sound was never heard");
    require(highest == LEVEL, "the dry sound was never heard");
}

int main(void) {
    static const float linear_filters[] = {1, 0, 0, 1};
    exchange_init(exchange = malloc(exchange_size(RATE, FOR_DEVICES)), RATE, RATE / 20, FOR_DEVICES);
    feed_init(feed = malloc(feed_size(RATE)), RATE, RATE);
    inlet_init(inlet = malloc(inlet_size(RATE)), RATE, RATE, linear_filters, 1, 2);
    stream_init(input = malloc(stream_size()), RATE);
    stream_init(output = malloc(stream_size()), RATE);
    stream_set_input(input, 1, inlet, true);
    stream_set_output(output, 2, exchange, NULL, feed, inlet);

    void *(*const jobs[])(void *) = {capture, decode, work, control_and_watch};
    pthread_t threads[sizeof jobs / sizeof *jobs];
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++)
        require(pthread_create(&threads[i], NULL, jobs[i], NULL) == 0, "cannot start a thread");
    play();
    STORE(finished, true);
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) pthread_join(threads[i], NULL);
    return 0;
}
