/* The stream's format, latency and blocks. Only `set_up` and a render may lock, allocate or wait. */
#include "automation.h"
#include "effect.h"

/* Far wider than the engine's range. Between the two, the plugin loads and shows that it has no engine. */
#define LOWEST_RATE_HZ 1000
#define HIGHEST_RATE_HZ 2000000
/* Ardour 7 freezes and bounces a track in blocks of this size, and calls that real time. */
#define ARDOUR_BOUNCE_SAMPLES 8192

DEFINE_OBJECT_FUNCTIONS(processor)

static Status VST_CALL set_speakers(void *self, Speakers *inputs, int32_t input_buses, Speakers *outputs,
                                    int32_t output_buses) {
    Instance *instance = INSTANCE_OF(self, processor);
    if (input_buses != 1 || output_buses < 1 || output_buses > OUTPUT_COUNT) return STATUS_REFUSED;
    if (inputs[0] == 0 || count_channels(inputs[0]) > 2) return STATUS_REFUSED;
    for (int32_t bus = 0; bus < output_buses; bus++)
        if (count_channels(outputs[bus]) > 2) return STATUS_REFUSED;
    for (int32_t bus = 0; bus < output_buses; bus++) instance->outputs[bus] = outputs[bus];
    /* On a mono track Ardour asks for stereo in and mono out, and leaves rubbish in the right channel. */
    bool narrows = count_channels(inputs[0]) == 2 && count_channels(outputs[OUTPUT_MAIN]) == 1;
    instance->input = narrows ? outputs[OUTPUT_MAIN] : inputs[0];
    return narrows ? STATUS_REFUSED : STATUS_OK;
}

static Status VST_CALL get_speakers(void *self, int32_t direction, int32_t index, Speakers *speakers) {
    Instance *instance = INSTANCE_OF(self, processor);
    if (index < 0 || index >= (direction == BUS_INPUT ? 1 : OUTPUT_COUNT)) return STATUS_BAD_ARGUMENT;
    *speakers = direction == BUS_INPUT ? instance->input : instance->outputs[index];
    return STATUS_OK;
}

/* A render waits for the engine, so any buffer serves it. It keeps the latency that the host knows. */
static Status VST_CALL set_up(void *self, StreamSetup *setup) {
    Instance *instance = INSTANCE_OF(self, processor);
    double rate = setup->sample_rate;
    if (setup->sample_format != SAMPLES_FLOAT32 || !(rate >= LOWEST_RATE_HZ && rate <= HIGHEST_RATE_HZ))
        return STATUS_REFUSED;
    instance->set_up_for_render =
        setup->mode == MODE_OFFLINE ||
        (instance->host_is_ardour && setup->max_block_samples == ARDOUR_BOUNCE_SAMPLES);
    int32_t buffer_samples = instance->buffer_samples;
    if (rate != instance->sample_rate || !instance->set_up_for_render)
        buffer_samples =
            link_buffer_samples(rate, instance->set_up_for_render ? 0 : setup->max_block_samples);
    if (buffer_samples != instance->buffer_samples) STORE(instance->restart, true);

    if (instance->engine == NULL || rate != instance->sample_rate || engine_is_inherited(instance->engine)) {
        engine_close(instance->engine);
        instance->engine = engine_open(rate);
        instance->playback.engine_was_heard = false;
        STORE(instance->restart, true);
    }
    instance->sample_rate = rate;
    instance->buffer_samples = buffer_samples;
    return instance->engine ? STATUS_OK : STATUS_NO_MEMORY;
}

static uint32_t VST_CALL latency_samples(void *self) {
    Instance *instance = INSTANCE_OF(self, processor);
    return (uint32_t)link_latency_samples(instance->sample_rate, instance->buffer_samples);
}

static Status VST_CALL set_running(void *self, Flag on) {
    if (!on) STORE(INSTANCE_OF(self, processor)->restart, true);
    return STATUS_OK;
}

/* Some hosts bring two buffers for a bus that they made mono, and none for one that is off. */
static int32_t channels_of(const BusBuffers *bus, Speakers speakers) {
    int32_t channels = 0;
    while (bus->samples && channels < bus->channels && channels < 2 && bus->samples[channels]) channels++;
    return channels == 2 && count_channels(speakers) == 1 ? 1 : channels;
}

static void read_bus(const BusBuffers *bus, Speakers speakers, int32_t offset, Frame *frames, int32_t count) {
    int32_t channels = channels_of(bus, speakers);
    for (int32_t i = 0; i < count; i++)
        frames[i] =
            channels ? (Frame){bus->samples[0][offset + i], bus->samples[channels - 1][offset + i]} : SILENCE;
}

static void write_bus(BusBuffers *bus, Speakers speakers, int32_t offset, const Frame *frames,
                      int32_t count) {
    int32_t channels = channels_of(bus, speakers);
    bus->silent_channels = 0;
    for (int32_t i = 0; channels == 1 && i < count; i++)
        bus->samples[0][offset + i] = (frames[i].left + frames[i].right) / 2;
    for (int32_t i = 0; channels == 2 && i < count; i++)
        bus->samples[0][offset + i] = frames[i].left, bus->samples[1][offset + i] = frames[i].right;
}

static Controls controls_of(const double *values) {
    return (Controls){
        .vocal_gain = (float)(parameter_to_plain(VOCAL_LEVEL, values[VOCAL_LEVEL]) / 100),
        .accompaniment_gain =
            (float)(parameter_to_plain(ACCOMPANIMENT_LEVEL, values[ACCOMPANIMENT_LEVEL]) / 100),
        .strength = (float)parameter_to_plain(STRENGTH, values[STRENGTH]),
        .key_semitones = (float)parameter_to_plain(KEY, values[KEY]),
        .bypass = parameter_to_plain(BYPASS, values[BYPASS]) > 0,
    };
}

/* Ardour rolls from before the project's start. It times a block, and its automation, by the output. */
static bool is_ardours_first_block(Instance *instance, const Block *block) {
    int64_t latency = latency_samples(&instance->processor);
    return instance->host_is_ardour && block->transport->project_sample == -latency;
}

/* A render begins afresh, and again after a lead-in, so that it never depends on what came before. */
static void restart_if_due(Instance *instance, const Block *block, bool rendering) {
    Playback *playback = &instance->playback;
    bool rolling = block->transport && (block->transport->flags & TRANSPORT_ROLLING);
    bool lead_in_ends = rolling && (!playback->was_rolling || is_ardours_first_block(instance, block));
    bool render_begins = rendering && (!playback->was_rendering || lead_in_ends);
    int32_t channels = count_channels(instance->input);
    if (LOAD(instance->restart) || render_begins || channels != playback->channels) {
        STORE(instance->restart, false);
        link_restart(engine_link(instance->engine), channels, instance->buffer_samples,
                     instance->host_is_ardour);
        playback->channels = channels;
        if (rendering) playback->render_has_failed = false;
    }
    playback->was_rendering = rendering;
    playback->was_rolling = rolling;
}

/* Returns whether the engine's sound was on time. */
static bool process_piece(Instance *instance, Block *block, bool rendering, int32_t offset, int32_t count) {
    Playback *playback = &instance->playback;
    Link *link = engine_link(instance->engine);
    if (rendering && !playback->render_has_failed)
        playback->render_has_failed = !engine_wait(instance->engine, count);
    bool on_time = exchange_is_on_time(link_exchange(link), count);

    Frame music[LINK_LONGEST_PIECE], outputs[OUTPUT_COUNT][LINK_LONGEST_PIECE];
    Controls controls = controls_of(playback->values);
    read_bus(block->inputs, instance->input, offset, music, count);
    link_process(link, &controls, music, outputs[OUTPUT_MAIN], outputs[OUTPUT_VOCALS], count);
    /* Nobody listens to a render, so the untouched track could pass for the result. Silence cannot. */
    if (rendering && playback->render_has_failed && !controls.bypass) memset(outputs, 0, sizeof outputs);
    for (int32_t bus = 0; bus < block->output_buses && bus < OUTPUT_COUNT; bus++)
        write_bus(&block->outputs[bus], instance->outputs[bus], offset, outputs[bus], count);
    return on_time;
}

static void report(Instance *instance, const ChangesTable **changes, uint32_t id, double plain) {
    double normalized = parameter_to_normalized(id, plain);
    STORE(instance->values[id], normalized);
    if (changes == NULL || normalized == instance->playback.reported[id]) return;
    int32_t index;
    const CurveTable **curve = (*changes)->add_curve(changes, &id, &index);
    if (curve && (*curve)->add_point(curve, 0, normalized, &index) == STATUS_OK)
        instance->playback.reported[id] = normalized;
}

/* The wait for the first engine is not counted as late. A failed render shows until the next one. */
static void update_meters(Instance *instance, const Block *block, bool on_time) {
    Playback *playback = &instance->playback;
    bool ready = link_is_ready(engine_link(instance->engine));
    playback->engine_was_heard |= ready && on_time;
    if (playback->engine_was_heard && !on_time && playback->late_blocks < MOST_LATE_BLOCKS)
        playback->late_blocks++;
    int state = engine_is_missing(instance->engine)     ? NO_ENGINE
                : playback->render_has_failed           ? RENDER_FAILED
                : !ready || !playback->engine_was_heard ? STARTING
                : on_time                               ? RUNNING
                                                        : LATE;
    report(instance, block->changes_out, ENGINE, state);
    report(instance, block->changes_out, LATE_BLOCKS, playback->late_blocks);
}

/* While a stream runs, the controller only echoes the automation, and lags it. So it is not followed then. */
static void adopt_stored_values(Instance *instance) {
    Playback *playback = &instance->playback;
    int32_t state_loads = ACQUIRE(instance->state_loads);
    if (state_loads == playback->state_loads && !LOAD(instance->restart)) return;
    playback->state_loads = state_loads;
    for (int id = 0; id < CONTROL_COUNT; id++) playback->values[id] = LOAD(instance->values[id]);
}

static Status process_sound(Instance *instance, Block *block, Automation *automation) {
    if (instance->engine == NULL || block->sample_format != SAMPLES_FLOAT32) return STATUS_REFUSED;
    bool rendering = instance->set_up_for_render || block->mode == MODE_OFFLINE, on_time = true;
    if (!rendering) engine_request(instance->engine);
    restart_if_due(instance, block, rendering);
    for (int32_t offset = 0, end; offset < block->samples; offset = end) {
        end = automation_advance(automation, offset, instance->playback.values);
        if (end > block->samples) end = block->samples;
        if (end - offset > LINK_LONGEST_PIECE) end = offset + LINK_LONGEST_PIECE;
        on_time &= process_piece(instance, block, rendering, offset, end - offset);
    }
    update_meters(instance, block, on_time);
    return rendering && instance->playback.render_has_failed ? STATUS_REFUSED : STATUS_OK;
}

/* A block with no sound only brings parameters. */
static Status VST_CALL process(void *self, Block *block) {
    Instance *instance = INSTANCE_OF(self, processor);
    double *values = instance->playback.values, before[CONTROL_COUNT];
    Automation automation;
    adopt_stored_values(instance);
    memcpy(before, values, sizeof before);
    automation_begin(&automation, block->changes_in, values);
    bool has_sound = block->samples > 0 && block->input_buses > 0 && block->output_buses > 0;
    Status status = has_sound ? process_sound(instance, block, &automation) : STATUS_OK;
    automation_advance(&automation, INT32_MAX, values);
    for (int id = 0; id < CONTROL_COUNT; id++)
        if (values[id] != before[id]) STORE(instance->values[id], values[id]);
    return status;
}

/* The tail is the latency, so that a host which suspends plugins on silence lets the last of it out. */
const ProcessorTable processor_table = {
    .object = {query, retain, release},
    .set_speakers = set_speakers,
    .get_speakers = get_speakers,
    .accepts_format = accepts_float32,
    .latency_samples = latency_samples,
    .set_up = set_up,
    .set_running = set_running,
    .process = process,
    .tail_samples = latency_samples,
};
