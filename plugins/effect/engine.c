#include "engine.h"

#include <stdio.h>
#include <stdlib.h>

#include "record.h"
#include "system.h"

/* The watcher counts time in ticks, so that a computer's sleep is not taken for the engine's silence. */
#define TICK_MS 50
#define TICKS(seconds) ((seconds) * 1000 / TICK_MS)
#define LONGEST_START_S 180 /* the very first has to compile */
#define LONGEST_SILENCE_S 5
#define FAILED_STARTS_ALLOWED 3
#define RETRY_FAILED_S 10
#define RETRY_MISSING_S 1
#define RENDER_TIMEOUT_S 60

struct Engine {
    Connection *connection;
    Link *link;
    Thread *watcher;
    int64_t host_process;
    int render_timeout_s;
    SHARED(bool) requested;
    SHARED(bool) closing;
    SHARED(bool) missing;
};

/* Returns false as soon as the engine is being closed. */
static bool rest(Engine *engine, int ticks) {
    for (; ticks > 0 && !LOAD(engine->closing); ticks--) sleep_ms(TICK_MS);
    return !LOAD(engine->closing);
}

/* Runs one process until it dies, hangs or is no longer wanted. Returns whether it ever got ready. */
static bool run_process(Engine *engine, const Record *record) {
    if (!process_start(engine->connection, record)) return false;
    bool got_ready = false;
    int64_t polls = link_polls(engine->link);
    for (int silent_ticks = 0; rest(engine, 1) && process_is_alive(engine->connection); silent_ticks++) {
        bool ready = link_is_ready(engine->link);
        if (ready) got_ready = true, STORE(engine->missing, false);
        if (polls != link_polls(engine->link)) polls = link_polls(engine->link), silent_ticks = 0;
        if (silent_ticks > TICKS(ready ? LONGEST_SILENCE_S : LONGEST_START_S)) break;
    }
    process_end(engine->connection);
    got_ready |= link_is_ready(engine->link); /* it may have lived and died between two ticks */
    link_set_ready(engine->link, false);
    return got_ready;
}

static void watch(void *argument) {
    Engine *engine = argument;
    int failed_starts = 0;
    for (int pause_ticks = 1; rest(engine, pause_ticks);) {
        Record record;
        pause_ticks = 1;
        if (!LOAD(engine->requested) && !LOAD(engine->missing)) continue;
        if (!record_read(&record)) {
            STORE(engine->missing, true);
            failed_starts = 0;
            pause_ticks = TICKS(RETRY_MISSING_S);
            continue;
        }
        if (failed_starts == 0) STORE(engine->missing, false);
        if (!LOAD(engine->requested)) continue;
        failed_starts = run_process(engine, &record) ? 0 : failed_starts + 1;
        if (failed_starts >= FAILED_STARTS_ALLOWED) {
            STORE(engine->missing, true);
            pause_ticks = TICKS(RETRY_FAILED_S);
        }
    }
}

static int render_timeout_s(void) {
    const char *text = getenv("STREAMSEP_RENDER_TIMEOUT_S");
    long seconds = text ? strtol(text, NULL, 10) : 0;
    return seconds > 0 && seconds < INT32_MAX ? (int)seconds : RENDER_TIMEOUT_S;
}

Engine *engine_open(double sample_rate) {
    Engine *engine = calloc(1, sizeof *engine);
    if (engine == NULL) return NULL;
    Record record;
    STORE(engine->missing, !record_read(&record));
    engine->host_process = process_id();
    engine->render_timeout_s = render_timeout_s();
    engine->connection = connection_open(link_size(sample_rate));
    if (engine->connection) {
        link_init(engine->link = connection_memory(engine->connection), sample_rate);
        engine->watcher = thread_start(watch, engine);
    }
    if (engine->watcher) return engine;
    engine_close(engine);
    return NULL;
}

void engine_close(Engine *engine) {
    if (engine == NULL) return;
    STORE(engine->closing, true);
    if (engine->watcher && !engine_is_inherited(engine)) thread_join(engine->watcher);
    if (engine->connection) connection_close(engine->connection);
    free(engine);
}

bool engine_is_inherited(const Engine *engine) { return engine->host_process != process_id(); }

Link *engine_link(Engine *engine) { return engine->link; }

void engine_request(Engine *engine) { STORE(engine->requested, true); }

bool engine_is_missing(Engine *engine) { return LOAD(engine->missing); }

static bool give_up(const char *cause) {
    fprintf(stderr, "streamsep: the render failed, and is silent from here on: %s\n", cause);
    return false;
}

bool engine_wait(Engine *engine, int32_t count) {
    Exchange *exchange = link_exchange(engine->link);
    if (exchange_is_on_time(exchange, count)) return true;
    engine_request(engine);
    double deadline_s = clock_s() + engine->render_timeout_s;
    do {
        if (engine_is_missing(engine))
            return give_up("there is no engine; run `streamsep plugin install` again");
        if (clock_s() > deadline_s) return give_up("the engine did not answer in time");
        connection_ring_and_wait(engine->connection, TICK_MS);
    } while (!exchange_is_on_time(exchange, count));
    return true;
}
