/* The library's classes, an instance's lifetime, and its buses: one in and one out. */
#include <stdlib.h>

#include "bridge.h"

/* Pedalboard gives Python no handle on an instance, so Python asks for the one that it has just loaded. */
static Instance *newest;

EXPORT bool streamsep_number_newest(int64_t slot) {
    if (newest == NULL) return false;
    newest->stream.slot = slot;
    newest = NULL;
    return true;
}

Status VST_CALL instance_query(void *self, const uint8_t *interface_uid, void **object) {
    Instance *instance = self;
    if (same_uid(interface_uid, OBJECT_UID) || same_uid(interface_uid, LIFECYCLE_UID) ||
        same_uid(interface_uid, COMPONENT_UID)) {
        *object = &instance->component;
    } else if (same_uid(interface_uid, PROCESSOR_UID)) {
        *object = &instance->processor;
    } else {
        *object = NULL;
        return STATUS_NO_INTERFACE;
    }
    instance_retain(instance);
    return STATUS_OK;
}

uint32_t VST_CALL instance_retain(void *self) { return ++((Instance *)self)->references; }

uint32_t VST_CALL instance_release(void *self) {
    Instance *instance = self;
    uint32_t references = --instance->references;
    if (references == 0) {
        if (newest == instance) newest = NULL;
        free(instance);
    }
    return references;
}

static Status VST_CALL name_controller(void *self, uint8_t *class_uid) {
    memcpy(class_uid, catalogue.classes[1].info.uid, sizeof(Uid));
    return STATUS_OK;
}

static int32_t VST_CALL count_buses(void *self, int32_t media, int32_t direction) {
    return media == MEDIA_AUDIO && (direction == BUS_INPUT || direction == BUS_OUTPUT);
}

static Status VST_CALL describe_bus(void *self, int32_t media, int32_t direction, int32_t index,
                                    BusInfo *info) {
    if (index != 0 || !count_buses(self, media, direction)) return STATUS_BAD_ARGUMENT;
    *info = (BusInfo){
        .media = media,
        .direction = direction,
        .channels = count_channels(((Instance *)self)->speakers[direction]),
        .name = {'M', 'a', 'i', 'n'},
        .role = BUS_MAIN,
        .flags = BUS_ON_BY_DEFAULT,
    };
    return STATUS_OK;
}

static Status VST_CALL activate_bus(void *self, int32_t media, int32_t direction, int32_t index, Flag on) {
    return index == 0 && count_buses(self, media, direction) ? STATUS_OK : STATUS_BAD_ARGUMENT;
}

/* Pedalboard deactivates an effect to reset it. To make room for a longer block it only sets it up and
 * activates it again, and the stream must then go on undisturbed. */
static Status VST_CALL activate(void *self, Flag on) {
    if (!on) ((Instance *)self)->stream.restart = true;
    return STATUS_OK;
}

static const ComponentTable component_table = {
    .object = {instance_query, instance_retain, instance_release},
    .initialize = accept_pointer,
    .terminate = accept_call,
    .name_controller = name_controller,
    .set_io_mode = has_no_io_modes,
    .count_buses = count_buses,
    .describe_bus = describe_bus,
    .describe_routing = has_no_routing,
    .activate_bus = activate_bus,
    .activate = activate,
    .load_state = accept_pointer,
    .save_state = accept_pointer,
};

static Status create_instance(const uint8_t *interface_uid, void **object) {
    Instance *instance = malloc(sizeof *instance);
    if (instance == NULL) return STATUS_NO_MEMORY;
    *instance = (Instance){
        .component = &component_table,
        .processor = &processor_table,
        .references = 1,
        .speakers = {SPEAKERS_STEREO, SPEAKERS_STEREO},
        .stream = {.channels = 2, .restart = true},
    };
    newest = instance;
    Status status = instance_query(instance, interface_uid, object);
    instance_release(instance);
    return status;
}

const Catalogue catalogue = {
    .class_count = 2,
    .classes = {{{UID(0x5C1E7A93, 0x40B84D26, 0x9F37C2E1, 0x6A0D58B4), 0, EFFECT_CATEGORY, "streamsep"},
                 create_instance},
                {{UID(0x5C1E7A93, 0x40B84D26, 0x9F37C2E1, 0x6A0D58B5), 0, "Component Controller Class",
                  "streamsep controller"},
                 create_controller}},
};
