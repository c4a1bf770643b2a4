// An instance's life.
#include "instance.h"

#include <stdlib.h>

Instance *make_instance(void) {
    Instance *instance = calloc(1, sizeof *instance);
    if (!instance) return NULL;
    instance->component = &component;
    instance->processor = &processor;
    instance->controller = &controller;
    instance->midi_mapping = &midi_mapping;
    instance->references = 1;
    instance->setup = (Setup){.block = 1024, .rate = 48000};
    instance->has_bus[0] = true;
    instance->timer = (Timer){.tick = on_tick, .argument = instance};
    instance->main_thread = this_thread();
    if (read_bundle(instance) && (instance->link = make_link(&instance->link_handle))) {
        if (make_bells(&instance->bell, &instance->organs_bell)) {
            for (int n = 0; n < instance->count; n++)
                instance->link->steps[n] = instance->parameters[n].usual;
            set_status(instance, "Not started");
            return instance;
        }
        close_link(instance->link, instance->link_handle);
        instance->link = NULL;
    }
    release_instance(instance);
    return NULL;
}

Result find_interface(Instance *instance, const uint8_t *id, void **found) {
    bool is_component = is_uid(id, UNKNOWN_ID) || is_uid(id, BASE_ID) || is_uid(id, COMPONENT_ID);
    *found = is_component                  ? (void *)&instance->component
             : is_uid(id, PROCESSOR_ID)    ? (void *)&instance->processor
             : is_uid(id, CONTROLLER_ID)   ? (void *)&instance->controller
             : is_uid(id, MIDI_MAPPING_ID) ? (void *)&instance->midi_mapping
                                           : NULL;
    if (!*found) return UNKNOWN_INTERFACE;
    instance->references++;
    return OK;
}

uint32_t release_instance(Instance *instance) {
    uint32_t left = --instance->references;
    if (left) return left;
    if (instance->link) {
        component.terminate(&instance->component);
        close_bells(instance->bell, instance->organs_bell);
        close_link(instance->link, instance->link_handle);
    }
    free(instance->command_text);
    free(instance->table_text);
    free(instance->state);
    free(instance);
    return 0;
}

// Until the organ has begun again, from silence, the host hears nothing and a bounce waits.
void begin_afresh(Instance *instance) {
    COUNTER(RATE) = (int64_t)(instance->setup.rate + 0.5);
    COUNTER(BLOCK) = block_frames(instance);
    COUNTER(IS_BOUNCE) = instance->setup.mode == OFFLINE;
    COUNTER(EVENTS_STALE) = COUNTER(EVENTS_WRITTEN);
    COUNTER(WANTED)++;
}
