/* A VST3 effect that hands each block to the Python interpreter that loaded it.
 *
 *   component.c    the library's classes, and an instance's lifetime and buses
 *   processor.c    the stream's format, latency and blocks
 *   controller.c   the empty parameter list that hosts insist on
 *   interpreter.c  calls into Python, and the way back for its exceptions
 *
 * The other half is the package streamsep.hosts.bridge.
 */
#ifndef STREAMSEP_BRIDGE_H
#define STREAMSEP_BRIDGE_H

#include "../vst3/factory.h"

/* What Python is told with every call. */
typedef struct {
    int64_t slot; /* Python's number for this instance; 0 until it has one. */
    double sample_rate;
    int32_t channels;
    bool restart; /* The next block does not continue the last one. */
} Stream;

typedef struct {
    const ComponentTable *component;
    const ProcessorTable *processor;
    uint32_t references; /* Changes only while the host loads or unloads this instance, so not atomic. */
    Speakers speakers[2]; /* Indexed by BUS_INPUT and BUS_OUTPUT. */
    Stream stream;
} Instance;

/* component.c */
Status VST_CALL instance_query(void *instance, const uint8_t *interface_uid, void **object);
uint32_t VST_CALL instance_retain(void *instance);
uint32_t VST_CALL instance_release(void *instance);

/* processor.c */
extern const ProcessorTable processor_table;

/* controller.c */
Status create_controller(const uint8_t *interface_uid, void **object);

/* interpreter.c. Both return false if Python raised, or if the instance has no slot. */
bool python_prepare(const Stream *stream, uint32_t *latency_samples);
bool python_process(const Stream *stream, const Block *block);

#endif
