/* An instance's engine: the memory that it shares, and a thread that keeps its process running. */
#ifndef STREAMSEP_ENGINE_H
#define STREAMSEP_ENGINE_H

#include "../exchange/link.h"

typedef struct Engine Engine;

/* Starts no process, since hosts also set up plugins that they only scan. Returns NULL on failure. */
Engine *engine_open(double sample_rate);
/* Ends the process. Takes NULL too. */
void engine_close(Engine *engine);
/* Whether the host has forked since, and the engine serves its parent. */
bool engine_is_inherited(const Engine *engine);

/* These never lock, allocate or wait. */
Link *engine_link(Engine *engine);
void engine_request(Engine *engine);
bool engine_is_missing(Engine *engine);

/* For a render: waits until the next `count` samples are there. If they will not be, says why and returns
 * false. */
bool engine_wait(Engine *engine, int32_t count);

#endif
