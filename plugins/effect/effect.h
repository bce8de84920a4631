/* A VST3 effect for any host. Each instance runs the Python engine in a process of its own.
 *
 *   component.c    an instance's lifetime, buses and saved state
 *   controller.c   the parameters, as the host lists and shows them
 *   processor.c    the stream's format, latency and blocks
 *   parameters.c   their names, ranges and text
 *   automation.c   their course through a block
 *   engine.c       starts the engine, watches it, and waits for it in a render
 *   record.c       which Python to start
 *   posix.c, windows.c   processes, threads and shared memory
 *
 * The other half is the package streamsep.hosts.plugin, and ../exchange/link.h lies between the two.
 */
#ifndef STREAMSEP_EFFECT_H
#define STREAMSEP_EFFECT_H

#include <stddef.h>

#include "../vst3/factory.h"
#include "engine.h"
#include "parameters.h"

enum { OUTPUT_MAIN, OUTPUT_VOCALS, OUTPUT_COUNT };

/* The audio thread's own. */
typedef struct {
    double values[CONTROL_COUNT]; /* normalized */
    double reported[PARAMETER_COUNT];
    int32_t state_loads;
    int32_t channels;
    bool was_rendering, was_rolling;
    bool render_has_failed;
    bool engine_was_heard;
    int32_t late_blocks;
} Playback;

/* One object is both processor and controller, so the controller knows how the engine is. */
typedef struct {
    const ComponentTable *component;
    const ProcessorTable *processor;
    const ControllerTable *controller;
    uint32_t references; /* Changes only while the host loads or unloads this instance, so not atomic. */
    bool host_is_ardour;

    /* Changed only between blocks. Some hosts do so on the audio thread. */
    Speakers input, outputs[OUTPUT_COUNT];
    double sample_rate;
    int32_t buffer_samples;
    bool set_up_for_render;
    Engine *engine;
    SHARED(bool) restart; /* The next block does not continue the last one. */

    SHARED(double) values[PARAMETER_COUNT]; /* normalized, as shown and saved */
    SHARED(int32_t) state_loads;
    Playback playback;
} Instance;

#define INSTANCE_OF(self, member) ((Instance *)((char *)(self) - offsetof(Instance, member)))

/* The functions that every table begins with, for the one at `member` of an instance. */
#define DEFINE_OBJECT_FUNCTIONS(member)                                                                      \
    static Status VST_CALL query(void *self, const uint8_t *interface_uid, void **object) {                  \
        return instance_query(INSTANCE_OF(self, member), interface_uid, object);                             \
    }                                                                                                        \
    static uint32_t VST_CALL retain(void *self) { return ++INSTANCE_OF(self, member)->references; }          \
    static uint32_t VST_CALL release(void *self) { return instance_release(INSTANCE_OF(self, member)); }

Status instance_query(Instance *instance, const uint8_t *interface_uid, void **object);
uint32_t instance_release(Instance *instance);

extern const ProcessorTable processor_table;
extern const ControllerTable controller_table;

#endif
