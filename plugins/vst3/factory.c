/* The library's entry points, and the list of its classes. */
#include <stdio.h>

#include "factory.h"

static Status VST_CALL query(void *self, const uint8_t *interface_uid, void **object) {
    bool known = same_uid(interface_uid, OBJECT_UID) || same_uid(interface_uid, FACTORY_UID) ||
                 (same_uid(interface_uid, DETAILED_FACTORY_UID) && catalogue.kind);
    *object = known ? self : NULL;
    return known ? STATUS_OK : STATUS_NO_INTERFACE;
}

static Status VST_CALL describe_vendor(void *self, VendorInfo *info) {
    *info = (VendorInfo){.vendor = "streamsep"};
    return STATUS_OK;
}

static int32_t VST_CALL count_classes(void *self) { return catalogue.class_count; }

static Status VST_CALL describe_class(void *self, int32_t index, ClassInfo *info) {
    if (index < 0 || index >= catalogue.class_count) return STATUS_BAD_ARGUMENT;
    *info = catalogue.classes[index].info;
    info->max_instances = INT32_MAX;
    return STATUS_OK;
}

static Status VST_CALL describe_class_in_detail(void *self, int32_t index, ClassDetails *details) {
    *details = (ClassDetails){.vendor = "streamsep", .version = "1", .interface_version = "VST 3.6.0"};
    snprintf(details->kind, sizeof details->kind, "%s", catalogue.kind);
    return describe_class(self, index, &details->info);
}

static Status VST_CALL create(void *self, const uint8_t *class_uid, const uint8_t *interface_uid,
                              void **object) {
    *object = NULL;
    for (const Class *class = catalogue.classes; class < catalogue.classes + catalogue.class_count; class++)
        if (same_uid(class_uid, class->info.uid)) return class->create(interface_uid, object);
    return STATUS_BAD_ARGUMENT;
}

static const FactoryTable factory_table = {
    .object = {query, never_freed, never_freed},
    .describe_vendor = describe_vendor,
    .count_classes = count_classes,
    .describe_class = describe_class,
    .create = create,
    .describe_class_in_detail = describe_class_in_detail,
};
static const FactoryTable *factory = &factory_table;

EXPORT void *VST_CALL GetPluginFactory(void) { return &factory; }

#if defined(_WIN32)
EXPORT bool InitDll(void) { return true; }
EXPORT bool ExitDll(void) { return true; }
#elif defined(__APPLE__)
EXPORT bool bundleEntry(void *bundle) { return true; }
EXPORT bool bundleExit(void) { return true; }
#else
EXPORT bool ModuleEntry(void *library) { return true; }
EXPORT bool ModuleExit(void) { return true; }
#endif
