/* The stream's format, latency and blocks. */
#include <stddef.h>

#include "bridge.h"

static Instance *instance_of(void *self) { return (void *)((char *)self - offsetof(Instance, processor)); }

static Status VST_CALL query(void *self, const uint8_t *interface_uid, void **object) {
    return instance_query(instance_of(self), interface_uid, object);
}

static uint32_t VST_CALL retain(void *self) { return instance_retain(instance_of(self)); }

static uint32_t VST_CALL release(void *self) { return instance_release(instance_of(self)); }

/* Any layout will do here: Python knows what the effect can take, and says so in its own words. */
static Status VST_CALL set_speakers(void *self, Speakers *inputs, int32_t input_buses, Speakers *outputs,
                                    int32_t output_buses) {
    if (input_buses != 1 || output_buses != 1) return STATUS_REFUSED;
    Instance *instance = instance_of(self);
    instance->speakers[BUS_INPUT] = inputs[0];
    instance->speakers[BUS_OUTPUT] = outputs[0];
    instance->stream.channels = count_channels(inputs[0]);
    return STATUS_OK;
}

static Status VST_CALL get_speakers(void *self, int32_t direction, int32_t index, Speakers *speakers) {
    if (index != 0 || (direction != BUS_INPUT && direction != BUS_OUTPUT)) return STATUS_BAD_ARGUMENT;
    *speakers = instance_of(self)->speakers[direction];
    return STATUS_OK;
}

static Status VST_CALL set_up(void *self, StreamSetup *setup) {
    instance_of(self)->stream.sample_rate = setup->sample_rate;
    return accepts_float32(self, setup->sample_format);
}

/* The host asks once it has settled both the rate and the layout, so this is when Python prepares. */
static uint32_t VST_CALL latency_samples(void *self) {
    Stream *stream = &instance_of(self)->stream;
    uint32_t latency = 0;
    stream->restart = !python_prepare(stream, &latency);
    return latency;
}

static Status VST_CALL set_running(void *self, Flag on) { return STATUS_OK; }

static Status VST_CALL process(void *self, Block *block) {
    if (block->samples <= 0 || block->input_buses != 1 || block->output_buses != 1) return STATUS_OK;
    Stream *stream = &instance_of(self)->stream;
    BusBuffers *output = block->outputs;
    bool done = block->inputs->channels == stream->channels && output->channels == stream->channels &&
                python_process(stream, block);
    /* An exception may have left the effect halfway through a block, so it starts afresh. */
    stream->restart = !done;
    for (int32_t channel = 0; !done && channel < output->channels; channel++)
        memset(output->samples[channel], 0, (size_t)block->samples * sizeof(float));
    output->silent_channels = 0;
    return STATUS_OK;
}

static uint32_t VST_CALL tail_samples(void *self) { return 0; }

const ProcessorTable processor_table = {
    .object = {query, retain, release},
    .set_speakers = set_speakers,
    .get_speakers = get_speakers,
    .accepts_format = accepts_float32,
    .latency_samples = latency_samples,
    .set_up = set_up,
    .set_running = set_running,
    .process = process,
    .tail_samples = tail_samples,
};
