/* What a plugin tells factory.c, which holds the library's entry points. */
#ifndef STREAMSEP_FACTORY_H
#define STREAMSEP_FACTORY_H

#include "vst3.h"

typedef struct {
    ClassInfo info;
    Status (*create)(const uint8_t *interface_uid, void **object);
} Class;

typedef struct {
    const char *kind; /* where a host files it, as in "Fx|Tools", or NULL */
    int32_t class_count;
    Class classes[2];
} Catalogue;

extern const Catalogue catalogue;

#define EFFECT_CATEGORY "Audio Module Class"

/* Table entries for calls that need no work. */
static inline Status VST_CALL accept_call(void *self) { return STATUS_OK; }
static inline Status VST_CALL accept_pointer(void *self, void *pointer) { return STATUS_OK; }
static inline uint32_t VST_CALL never_freed(void *self) { return 1; }
static inline Status VST_CALL has_no_io_modes(void *self, int32_t mode) { return STATUS_NOT_IMPLEMENTED; }
static inline void *VST_CALL has_no_editor(void *self, const char *name) { return NULL; }

static inline Status VST_CALL has_no_routing(void *self, void *input, void *output) {
    return STATUS_NOT_IMPLEMENTED;
}

static inline Status VST_CALL accepts_float32(void *self, int32_t sample_format) {
    return sample_format == SAMPLES_FLOAT32 ? STATUS_OK : STATUS_REFUSED;
}

#endif
