#include "parameters.h"

#include <stdio.h>

typedef struct {
    const char *name, *short_name, *unit;
    double lowest, highest, initial;
    int decimals; /* With none, it moves in steps of 1. */
    int32_t flags;
    const char *const *words; /* shown in place of the numbers */
} Parameter;

static const char *const switch_words[] = {"Off", "On"};
static const char *const engine_words[] = {"Idle", "Starting",  "Running",
                                           "Late", "No engine", "Render failed"};

static const Parameter parameters[PARAMETER_COUNT] = {
    [VOCAL_LEVEL] = {"vocal level", "vocals", "%", 0, 200, 0, 1, PARAMETER_AUTOMATABLE, NULL},
    [ACCOMPANIMENT_LEVEL] = {"accompaniment level", "accomp", "%", 0, 200, 100, 1, PARAMETER_AUTOMATABLE,
                             NULL},
    [STRENGTH] = {"strength", "strength", "", 1, 10, 1, 2, PARAMETER_AUTOMATABLE, NULL},
    [KEY] = {"key", "key", "semitones", -12, 12, 0, 0, PARAMETER_AUTOMATABLE, NULL},
    [BYPASS] = {"bypass", "bypass", "", 0, 1, 0, 0, PARAMETER_AUTOMATABLE | PARAMETER_BYPASS, switch_words},
    [ENGINE] = {"engine", "engine", "", IDLE, RENDER_FAILED, IDLE, 0, PARAMETER_READ_ONLY | PARAMETER_LIST,
                engine_words},
    [LATE_BLOCKS] = {"late blocks", "late", "", 0, MOST_LATE_BLOCKS, 0, 0, PARAMETER_READ_ONLY, NULL},
};

static double span_of(uint32_t id) { return parameters[id].highest - parameters[id].lowest; }

void parameter_describe(uint32_t id, ParameterInfo *info) {
    *info = (ParameterInfo){
        .id = id,
        .steps = parameter_has_steps(id) ? (int32_t)span_of(id) : 0,
        .normalized_default = parameter_default(id),
        .flags = parameters[id].flags,
    };
    set_text(info->name, parameters[id].name);
    set_text(info->short_name, parameters[id].short_name);
    set_text(info->unit, parameters[id].unit);
}

double parameter_default(uint32_t id) { return parameter_to_normalized(id, parameters[id].initial); }

bool parameter_has_steps(uint32_t id) { return parameters[id].decimals == 0; }

double parameter_to_plain(uint32_t id, double normalized) {
    double above_lowest = within_0_and_1(normalized) * span_of(id);
    return parameters[id].lowest + (parameter_has_steps(id) ? floor(above_lowest + 0.5) : above_lowest);
}

double parameter_to_normalized(uint32_t id, double plain) {
    return within_0_and_1((plain - parameters[id].lowest) / span_of(id));
}

void parameter_format(uint32_t id, double normalized, uint16_t *text) {
    double plain = parameter_to_plain(id, normalized);
    char number[32];
    snprintf(number, sizeof number, id == KEY && plain > 0 ? "+%.*f" : "%.*f", parameters[id].decimals,
             plain);
    set_text(text, parameters[id].words ? parameters[id].words[(int)plain] : number);
}

static bool is_digit(uint16_t letter) { return letter >= '0' && letter <= '9'; }

/* Takes a point or a comma, where strtod would follow the host's locale. A unit may follow. */
static bool parse_number(const uint16_t *text, double *number) {
    enum { MINUS_SIGN = 0x2212 };
    while (*text == ' ') text++;
    double sign = *text == '-' || *text == MINUS_SIGN ? -1 : 1, digits = 0, divisor = 1;
    if (sign < 0 || *text == '+') text++;
    bool has_digit = false;
    for (bool in_fraction = false;; text++) {
        if (is_digit(*text)) {
            digits = 10 * digits + (*text - '0');
            divisor *= in_fraction ? 10 : 1;
            has_digit = true;
        } else if ((*text == '.' || *text == ',') && !in_fraction) {
            in_fraction = true;
        } else {
            *number = sign * digits / divisor;
            return has_digit;
        }
    }
}

bool parameter_parse(uint32_t id, const uint16_t *text, double *normalized) {
    double plain;
    bool understood = parse_number(text, &plain);
    for (int word = 0; parameters[id].words && word <= span_of(id); word++)
        if (text_is(text, parameters[id].words[word])) plain = word, understood = true;
    if (understood) *normalized = parameter_to_normalized(id, plain);
    return understood;
}

void set_text(uint16_t *text, const char *ascii) {
    while ((*text++ = (uint16_t)*ascii++) != 0) continue;
}

static int lower_case(int letter) { return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter; }

bool text_is(const uint16_t *text, const char *ascii) {
    for (; lower_case(*text) == lower_case(*ascii); text++, ascii++)
        if (*ascii == 0) return true;
    return false;
}
