/* The part of the VST3 binary interface that streamsep's plugins use.
 *
 * An object is a pointer to a table of functions, as in COM. The order of the functions and fields and
 * the values of the identifiers are fixed by the interface. The names are ours.
 */
#ifndef STREAMSEP_VST3_H
#define STREAMSEP_VST3_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef int32_t Status;
typedef uint8_t Flag;
typedef uint64_t Speakers; /* One bit for each channel. */
typedef uint8_t Uid[16];
typedef uint16_t Text[128]; /* UTF-16, ended by a zero. */

#define BYTE_OF(word, n) (uint8_t)(((uint32_t)(word) >> (8 * (n))) & 0xFF)
#define BIG_ENDIAN_BYTES(word) BYTE_OF(word, 3), BYTE_OF(word, 2), BYTE_OF(word, 1), BYTE_OF(word, 0)

#ifdef _WIN32
/* Windows uses COM's calling convention, status codes and GUID byte order. */
#define VST_CALL __stdcall
#define EXPORT __declspec(dllexport)
#define STATUS_NO_INTERFACE ((Status)0x80004002)
#define STATUS_NOT_IMPLEMENTED ((Status)0x80004001)
#define STATUS_BAD_ARGUMENT ((Status)0x80070057)
#define STATUS_NO_MEMORY ((Status)0x8007000E)
#define UID(a, b, c, d)                                                                                      \
    {BYTE_OF(a, 0), BYTE_OF(a, 1), BYTE_OF(a, 2), BYTE_OF(a, 3),       BYTE_OF(b, 2),                        \
     BYTE_OF(b, 3), BYTE_OF(b, 0), BYTE_OF(b, 1), BIG_ENDIAN_BYTES(c), BIG_ENDIAN_BYTES(d)}
#else
#define VST_CALL
#define EXPORT __attribute__((visibility("default")))
#define STATUS_NO_INTERFACE (-1)
#define STATUS_NOT_IMPLEMENTED 3
#define STATUS_BAD_ARGUMENT 2
#define STATUS_NO_MEMORY 6
#define UID(a, b, c, d) {BIG_ENDIAN_BYTES(a), BIG_ENDIAN_BYTES(b), BIG_ENDIAN_BYTES(c), BIG_ENDIAN_BYTES(d)}
#endif
#define STATUS_OK 0
#define STATUS_REFUSED 1

#define OBJECT_UID ((const Uid)UID(0x00000000, 0x00000000, 0xC0000000, 0x00000046))
#define LIFECYCLE_UID ((const Uid)UID(0x22888DDB, 0x156E45AE, 0x8358B348, 0x08190625))
#define FACTORY_UID ((const Uid)UID(0x7A4D811C, 0x52114A1F, 0xAED9D2EE, 0x0B43BF9F))
#define DETAILED_FACTORY_UID ((const Uid)UID(0x0007B650, 0xF24B4C0B, 0xA464EDB9, 0xF00B2ABB))
#define HOST_UID ((const Uid)UID(0x58E595CC, 0xDB2D4969, 0x8B6AAF8C, 0x36A664E5))
#define COMPONENT_UID ((const Uid)UID(0xE831FF31, 0xF2D54301, 0x928EBBEE, 0x25697802))
#define PROCESSOR_UID ((const Uid)UID(0x42043F99, 0xB7DA453C, 0xA569E79D, 0x9AAEC33D))
#define CONTROLLER_UID ((const Uid)UID(0xDCD7BBE3, 0x7742448D, 0xA874AACC, 0x979C759E))

static inline bool same_uid(const uint8_t *a, const uint8_t *b) { return memcmp(a, b, sizeof(Uid)) == 0; }

enum { MEDIA_AUDIO = 0 };
enum { BUS_INPUT = 0, BUS_OUTPUT = 1 };
enum { BUS_MAIN = 0, BUS_AUXILIARY = 1 };
enum { BUS_ON_BY_DEFAULT = 1 };
enum { SAMPLES_FLOAT32 = 0 };
enum { SPEAKERS_STEREO = 3 };
enum { MODE_OFFLINE = 2 };
enum { TRANSPORT_ROLLING = 1 << 1 };
enum { PARAMETER_AUTOMATABLE = 1, PARAMETER_READ_ONLY = 2, PARAMETER_LIST = 8, PARAMETER_BYPASS = 1 << 16 };

static inline int32_t count_channels(Speakers speakers) {
    int32_t channels = 0;
    for (; speakers != 0; speakers >>= 1) channels += (int32_t)(speakers & 1);
    return channels;
}

typedef struct {
    char vendor[64], url[256], email[128];
    int32_t flags;
} VendorInfo;

typedef struct {
    Uid uid;
    int32_t max_instances;
    char category[32], name[64];
} ClassInfo;

typedef struct {
    ClassInfo info;
    uint32_t flags;
    char kind[128], vendor[64], version[64], interface_version[64];
} ClassDetails;

typedef struct {
    int32_t media, direction, channels;
    Text name;
    int32_t role;
    uint32_t flags;
} BusInfo;

/* Between host and plugin, a parameter's value is "normalized": it runs from 0 to 1. */
typedef struct {
    uint32_t id;
    Text name, short_name, unit;
    int32_t steps; /* 0 if it is continuous */
    double normalized_default;
    int32_t group, flags;
} ParameterInfo;

typedef struct {
    int32_t mode, sample_format, max_block_samples;
    double sample_rate;
} StreamSetup;

typedef struct {
    int32_t channels;
    uint64_t silent_channels;
    float **samples;
} BusBuffers;

/* FUnknown */
typedef struct {
    Status(VST_CALL *query)(void *self, const uint8_t *interface_uid, void **object);
    uint32_t(VST_CALL *retain)(void *self);
    uint32_t(VST_CALL *release)(void *self);
} ObjectTable;

/* IHostApplication, as far as it is used */
typedef struct {
    ObjectTable object;
    Status(VST_CALL *get_name)(void *self, uint16_t *name);
} HostTable;

/* IBStream, as far as it is used */
typedef struct {
    ObjectTable object;
    Status(VST_CALL *read)(void *self, void *bytes, int32_t count, int32_t *count_read);
    Status(VST_CALL *write)(void *self, void *bytes, int32_t count, int32_t *count_written);
} StorageTable;

/* IParamValueQueue: one parameter's course through a block, as points joined by straight lines */
typedef struct {
    ObjectTable object;
    uint32_t(VST_CALL *parameter)(void *self);
    int32_t(VST_CALL *count_points)(void *self);
    Status(VST_CALL *get_point)(void *self, int32_t index, int32_t *sample, double *normalized);
    Status(VST_CALL *add_point)(void *self, int32_t sample, double normalized, int32_t *index);
} CurveTable;

/* IParameterChanges */
typedef struct {
    ObjectTable object;
    int32_t(VST_CALL *count_curves)(void *self);
    const CurveTable **(VST_CALL *get_curve)(void *self, int32_t index);
    const CurveTable **(VST_CALL *add_curve)(void *self, const uint32_t *parameter, int32_t *index);
} ChangesTable;

/* The beginning of a longer structure. */
typedef struct {
    uint32_t flags;
    double sample_rate;
    int64_t project_sample;
} Transport;

typedef struct {
    int32_t mode, sample_format, samples, input_buses, output_buses;
    BusBuffers *inputs, *outputs;
    const ChangesTable **changes_in, **changes_out;
    void *events_in, *events_out;
    Transport *transport;
} Block;

/* IPluginFactory, and IPluginFactory2, which adds the last function */
typedef struct {
    ObjectTable object;
    Status(VST_CALL *describe_vendor)(void *self, VendorInfo *info);
    int32_t(VST_CALL *count_classes)(void *self);
    Status(VST_CALL *describe_class)(void *self, int32_t index, ClassInfo *info);
    Status(VST_CALL *create)(void *self, const uint8_t *class_uid, const uint8_t *interface_uid,
                             void **object);
    Status(VST_CALL *describe_class_in_detail)(void *self, int32_t index, ClassDetails *details);
} FactoryTable;

/* IComponent */
typedef struct {
    ObjectTable object;
    Status(VST_CALL *initialize)(void *self, void *host);
    Status(VST_CALL *terminate)(void *self);
    Status(VST_CALL *name_controller)(void *self, uint8_t *class_uid);
    Status(VST_CALL *set_io_mode)(void *self, int32_t mode);
    int32_t(VST_CALL *count_buses)(void *self, int32_t media, int32_t direction);
    Status(VST_CALL *describe_bus)(void *self, int32_t media, int32_t direction, int32_t index,
                                   BusInfo *info);
    Status(VST_CALL *describe_routing)(void *self, void *input, void *output);
    Status(VST_CALL *activate_bus)(void *self, int32_t media, int32_t direction, int32_t index, Flag on);
    Status(VST_CALL *activate)(void *self, Flag on);
    Status(VST_CALL *load_state)(void *self, void *stream);
    Status(VST_CALL *save_state)(void *self, void *stream);
} ComponentTable;

/* IAudioProcessor */
typedef struct {
    ObjectTable object;
    Status(VST_CALL *set_speakers)(void *self, Speakers *inputs, int32_t input_buses, Speakers *outputs,
                                   int32_t output_buses);
    Status(VST_CALL *get_speakers)(void *self, int32_t direction, int32_t index, Speakers *speakers);
    Status(VST_CALL *accepts_format)(void *self, int32_t sample_format);
    uint32_t(VST_CALL *latency_samples)(void *self);
    Status(VST_CALL *set_up)(void *self, StreamSetup *setup);
    Status(VST_CALL *set_running)(void *self, Flag on);
    Status(VST_CALL *process)(void *self, Block *block);
    uint32_t(VST_CALL *tail_samples)(void *self);
} ProcessorTable;

/* IEditController */
typedef struct {
    ObjectTable object;
    Status(VST_CALL *initialize)(void *self, void *host);
    Status(VST_CALL *terminate)(void *self);
    Status(VST_CALL *load_component_state)(void *self, void *stream);
    Status(VST_CALL *load_state)(void *self, void *stream);
    Status(VST_CALL *save_state)(void *self, void *stream);
    int32_t(VST_CALL *count_parameters)(void *self);
    Status(VST_CALL *describe_parameter)(void *self, int32_t index, ParameterInfo *info);
    Status(VST_CALL *format_value)(void *self, uint32_t parameter, double value, uint16_t *text);
    Status(VST_CALL *parse_value)(void *self, uint32_t parameter, uint16_t *text, double *value);
    double(VST_CALL *to_plain)(void *self, uint32_t parameter, double value);
    double(VST_CALL *to_normalized)(void *self, uint32_t parameter, double value);
    double(VST_CALL *get_value)(void *self, uint32_t parameter);
    Status(VST_CALL *set_value)(void *self, uint32_t parameter, double value);
    Status(VST_CALL *set_listener)(void *self, void *listener);
    void *(VST_CALL *create_editor)(void *self, const char *name);
} ControllerTable;

#endif
