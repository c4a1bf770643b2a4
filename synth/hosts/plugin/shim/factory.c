// What a host finds when it opens the binary. Nothing here starts a process.
#include "instance.h"

// Projects name the plug-in by this, so it can never change.
#define WINDCHEST_ID UID(0x57696E64, 0x63686573, 0x74B1E7A4, 0x0D5C93F2)

static Result query(void *self, const uint8_t *id, void **found) {
    bool is_own = is_uid(id, UNKNOWN_ID) || is_uid(id, FACTORY_ID) || is_uid(id, FACTORY_2_ID);
    *found = is_own ? self : NULL;
    return is_own ? OK : UNKNOWN_INTERFACE;
}

static uint32_t count(void *self) { return 1; }

static Result factory_info(void *self, FactoryInfo *info) {
    *info = (FactoryInfo){.vendor = "Windchest"};
    return OK;
}

static int32_t class_count(void *self) { return 1; }

static Result class_info(void *self, int32_t index, ClassInfo *info) {
    *info = (ClassInfo){{0}, INT32_MAX, "Audio Module Class", "Windchest"};
    memcpy(info->id, WINDCHEST_ID, sizeof(Uid));
    return index ? BAD_ARGUMENT : OK;
}

static Result class_info_2(void *self, int32_t index, ClassInfo2 *info) {
    *info = (ClassInfo2){
        .kinds = "Instrument|Sampler",
        .vendor = "Windchest",
        .version = WINDCHEST_VERSION,
        .sdk_version = "VST 3.6.14",
    };
    return class_info(self, index, &info->basics);
}

static Result create(void *self, const uint8_t *class_id, const uint8_t *id, void **made) {
    *made = NULL;
    Instance *instance = is_uid(class_id, WINDCHEST_ID) ? make_instance() : NULL;
    if (!instance) return UNKNOWN_INTERFACE;
    Result result = find_interface(instance, id, made);
    release_instance(instance);
    return result;
}

EXPORTED void *GetPluginFactory(void) {
    static const Factory table = {
        {query, count, count}, factory_info, class_count, class_info, create, class_info_2,
    };
    static const Factory *factory = &table;
    return &factory;
}

#if defined(_WIN32)
EXPORTED bool InitDll(void) { return true; }
EXPORTED bool ExitDll(void) { return true; }
#elif defined(__APPLE__)
EXPORTED bool bundleEntry(void *bundle) { return true; }
EXPORTED bool bundleExit(void) { return true; }
#else
EXPORTED bool ModuleEntry(void *library) { return true; }
EXPORTED bool ModuleExit(void) { return true; }
#endif
