/* An instance's lifetime, buses and saved state. */
#include <stdlib.h>

#include "effect.h"
#include "record.h"

#define STATE_VERSION 1

/* As stored in a project: little-endian, which every supported processor is, and in the units shown. */
typedef struct {
    uint32_t version;
    float values[CONTROL_COUNT];
} State;

DEFINE_OBJECT_FUNCTIONS(component)

Status instance_query(Instance *instance, const uint8_t *interface_uid, void **object) {
    *object = NULL;
    if (same_uid(interface_uid, OBJECT_UID) || same_uid(interface_uid, LIFECYCLE_UID) ||
        same_uid(interface_uid, COMPONENT_UID))
        *object = &instance->component;
    if (same_uid(interface_uid, PROCESSOR_UID)) *object = &instance->processor;
    if (same_uid(interface_uid, CONTROLLER_UID)) *object = &instance->controller;
    if (*object == NULL) return STATUS_NO_INTERFACE;
    instance->references++;
    return STATUS_OK;
}

static Status VST_CALL terminate(void *self) {
    Instance *instance = self;
    engine_close(instance->engine);
    instance->engine = NULL;
    return STATUS_OK;
}

uint32_t instance_release(Instance *instance) {
    uint32_t references = --instance->references;
    if (references == 0) {
        terminate(instance);
        free(instance);
    }
    return references;
}

static Status VST_CALL initialize(void *self, void *context) {
    const ObjectTable **object = context;
    void *found = NULL;
    if (object == NULL || (*object)->query(object, HOST_UID, &found) != STATUS_OK) return STATUS_OK;
    const HostTable **host = found;
    Text name = {0};
    (*host)->get_name(host, name);
    (*host)->object.release(host);
    ((Instance *)self)->host_is_ardour = text_is(name, "Ardour");
    return STATUS_OK;
}

static Status VST_CALL name_controller(void *self, uint8_t *class_uid) { return STATUS_NOT_IMPLEMENTED; }

static int32_t VST_CALL count_buses(void *self, int32_t media, int32_t direction) {
    if (media != MEDIA_AUDIO) return 0;
    return direction == BUS_INPUT ? 1 : OUTPUT_COUNT;
}

/* The vocals go to whichever buffers come with a block, so there is nothing to note. */
static Status VST_CALL activate_bus(void *self, int32_t media, int32_t direction, int32_t index, Flag on) {
    return index >= 0 && index < count_buses(self, media, direction) ? STATUS_OK : STATUS_BAD_ARGUMENT;
}

static Status VST_CALL describe_bus(void *self, int32_t media, int32_t direction, int32_t index,
                                    BusInfo *info) {
    Instance *instance = self;
    if (index < 0 || index >= count_buses(self, media, direction)) return STATUS_BAD_ARGUMENT;
    bool is_vocals = index == OUTPUT_VOCALS;
    *info = (BusInfo){
        .media = media,
        .direction = direction,
        .channels = count_channels(direction == BUS_INPUT ? instance->input : instance->outputs[index]),
        .role = is_vocals ? BUS_AUXILIARY : BUS_MAIN,
        .flags = is_vocals ? 0 : BUS_ON_BY_DEFAULT,
    };
    set_text(info->name, is_vocals ? "Vocals" : "Main");
    return STATUS_OK;
}

/* The engine's process stays, since hosts deactivate a plugin merely to reset it. */
static Status VST_CALL activate(void *self, Flag on) {
    if (!on) STORE(((Instance *)self)->restart, true);
    return STATUS_OK;
}

/* A state that is damaged, or from a later version, changes nothing. */
static Status VST_CALL load_state(void *self, void *stream) {
    Instance *instance = self;
    const StorageTable **storage = stream;
    State state;
    int32_t bytes = 0;
    if (storage) (*storage)->read(storage, &state, sizeof state, &bytes);
    if (bytes != sizeof state || state.version != STATE_VERSION) return STATUS_REFUSED;
    for (uint32_t id = 0; id < CONTROL_COUNT; id++)
        if (!isfinite(state.values[id])) return STATUS_REFUSED;
    for (uint32_t id = 0; id < CONTROL_COUNT; id++)
        STORE(instance->values[id], parameter_to_normalized(id, state.values[id]));
    PUBLISH(instance->state_loads, LOAD(instance->state_loads) + 1);
    return STATUS_OK;
}

static Status VST_CALL save_state(void *self, void *stream) {
    const StorageTable **storage = stream;
    State state = {.version = STATE_VERSION};
    for (uint32_t id = 0; id < CONTROL_COUNT; id++)
        state.values[id] = (float)parameter_to_plain(id, LOAD(((Instance *)self)->values[id]));
    int32_t bytes = 0;
    if (storage) (*storage)->write(storage, &state, sizeof state, &bytes);
    return bytes == sizeof state ? STATUS_OK : STATUS_REFUSED;
}

static const ComponentTable component_table = {
    .object = {query, retain, release},
    .initialize = initialize,
    .terminate = terminate,
    .name_controller = name_controller,
    .set_io_mode = has_no_io_modes,
    .count_buses = count_buses,
    .describe_bus = describe_bus,
    .describe_routing = has_no_routing,
    .activate_bus = activate_bus,
    .activate = activate,
    .load_state = load_state,
    .save_state = save_state,
};

static Status create_instance(const uint8_t *interface_uid, void **object) {
    Instance *instance = calloc(1, sizeof *instance);
    if (instance == NULL) return STATUS_NO_MEMORY;
    instance->component = &component_table;
    instance->processor = &processor_table;
    instance->controller = &controller_table;
    instance->references = 1;
    instance->input = instance->outputs[OUTPUT_MAIN] = instance->outputs[OUTPUT_VOCALS] = SPEAKERS_STEREO;
    instance->sample_rate = 44100;
    instance->buffer_samples = link_buffer_samples(instance->sample_rate, 0);
    for (uint32_t id = 0; id < PARAMETER_COUNT; id++) STORE(instance->values[id], parameter_default(id));
    Record record;
    if (!record_read(&record)) STORE(instance->values[ENGINE], parameter_to_normalized(ENGINE, NO_ENGINE));
    Status status = instance_query(instance, interface_uid, object);
    instance_release(instance);
    return status;
}

const Catalogue catalogue = {
    .kind = "Fx|Tools",
    .class_count = 1,
    .classes = {{{UID(0x8E3B51D7, 0x2C6A4F09, 0xB1749AE5, 0x3D20C68F), 0, EFFECT_CATEGORY, "streamsep"},
                 create_instance}},
};
