/* The parameters, as the host lists and shows them. The host draws the editor. */
#include "effect.h"

DEFINE_OBJECT_FUNCTIONS(controller)

static int32_t VST_CALL count_parameters(void *self) { return PARAMETER_COUNT; }

static Status VST_CALL describe_parameter(void *self, int32_t index, ParameterInfo *info) {
    if (index < 0 || index >= PARAMETER_COUNT) return STATUS_BAD_ARGUMENT;
    parameter_describe((uint32_t)index, info);
    return STATUS_OK;
}

static Status VST_CALL format_value(void *self, uint32_t id, double normalized, uint16_t *text) {
    if (id >= PARAMETER_COUNT) return STATUS_BAD_ARGUMENT;
    parameter_format(id, normalized, text);
    return STATUS_OK;
}

static Status VST_CALL parse_value(void *self, uint32_t id, uint16_t *text, double *normalized) {
    return id < PARAMETER_COUNT && parameter_parse(id, text, normalized) ? STATUS_OK : STATUS_REFUSED;
}

static double VST_CALL to_plain(void *self, uint32_t id, double normalized) {
    return id < PARAMETER_COUNT ? parameter_to_plain(id, normalized) : normalized;
}

static double VST_CALL to_normalized(void *self, uint32_t id, double plain) {
    return id < PARAMETER_COUNT ? parameter_to_normalized(id, plain) : plain;
}

static double VST_CALL get_value(void *self, uint32_t id) {
    return id < PARAMETER_COUNT ? LOAD(INSTANCE_OF(self, controller)->values[id]) : 0;
}

/* The host also hands back what the meters showed a while ago, which must not replace what they show now. */
static Status VST_CALL set_value(void *self, uint32_t id, double normalized) {
    if (id >= PARAMETER_COUNT) return STATUS_BAD_ARGUMENT;
    if (id < CONTROL_COUNT) STORE(INSTANCE_OF(self, controller)->values[id], within_0_and_1(normalized));
    return STATUS_OK;
}

/* The component, which is the same object, holds all the state. */
const ControllerTable controller_table = {
    .object = {query, retain, release},
    .initialize = accept_pointer,
    .terminate = accept_call,
    .load_component_state = accept_pointer,
    .load_state = accept_pointer,
    .save_state = accept_pointer,
    .count_parameters = count_parameters,
    .describe_parameter = describe_parameter,
    .format_value = format_value,
    .parse_value = parse_value,
    .to_plain = to_plain,
    .to_normalized = to_normalized,
    .get_value = get_value,
    .set_value = set_value,
    .set_listener = accept_pointer,
    .create_editor = has_no_editor,
};
