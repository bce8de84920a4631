/* Hosts refuse an effect that has no controller. Parameters live in Python, so this one lists none,
 * and all instances share it. */
#include "bridge.h"

static int32_t VST_CALL count_parameters(void *self) { return 0; }

static Status VST_CALL describe_parameter(void *self, int32_t index, ParameterInfo *info) {
    return STATUS_BAD_ARGUMENT;
}

static Status VST_CALL format_value(void *self, uint32_t parameter, double value, uint16_t *text) {
    return STATUS_BAD_ARGUMENT;
}

static Status VST_CALL parse_value(void *self, uint32_t parameter, uint16_t *text, double *value) {
    return STATUS_BAD_ARGUMENT;
}

static double VST_CALL same_value(void *self, uint32_t parameter, double value) { return value; }

static double VST_CALL get_value(void *self, uint32_t parameter) { return 0.0; }

static Status VST_CALL set_value(void *self, uint32_t parameter, double value) { return STATUS_BAD_ARGUMENT; }

static Status VST_CALL query(void *self, const uint8_t *interface_uid, void **object) {
    return create_controller(interface_uid, object);
}

static const ControllerTable controller_table = {
    .object = {query, never_freed, never_freed},
    .initialize = accept_pointer,
    .terminate = accept_call,
    .load_component_state = accept_pointer,
    .load_state = accept_pointer,
    .save_state = accept_pointer,
    .count_parameters = count_parameters,
    .describe_parameter = describe_parameter,
    .format_value = format_value,
    .parse_value = parse_value,
    .to_plain = same_value,
    .to_normalized = same_value,
    .get_value = get_value,
    .set_value = set_value,
    .set_listener = accept_pointer,
    .create_editor = has_no_editor,
};
static const ControllerTable *controller = &controller_table;

Status create_controller(const uint8_t *interface_uid, void **object) {
    bool known = same_uid(interface_uid, OBJECT_UID) || same_uid(interface_uid, LIFECYCLE_UID) ||
                 same_uid(interface_uid, CONTROLLER_UID);
    *object = known ? &controller : NULL;
    return known ? STATUS_OK : STATUS_NO_INTERFACE;
}
