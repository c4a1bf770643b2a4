// The component: buses, activation and state. For the host's main thread.
#include "instance.h"

DEFINE_UNKNOWN(component)

static Result initialize(void *self, const Unknown **host) {
    Instance *instance = INSTANCE(self, component);
    if (!instance->timer.source) start_timer(&instance->timer, host);
    return OK;
}

static Result terminate(void *self) {
    Instance *instance = INSTANCE(self, component);
    stop_timer(&instance->timer);
    stop_keeper(instance);
    return controller.set_handler(&instance->controller, NULL);
}

static Result controller_class(void *self, uint8_t *id) { return NO; }

static Result set_io_mode(void *self, int32_t mode) { return NO; }

static int32_t bus_count(void *self, int32_t medium, int32_t direction) {
    return medium == AUDIO ? BUSES * (direction == OUTPUTS) : direction == INPUTS;
}

static Result bus_info(void *self, int32_t medium, int32_t direction, int32_t index,
                       BusInfo *info) {
    // In the order of channels.py.
    static const char *const names[BUSES] = {
        "Organ",        "Main manual",   "Second manual", "Pedal",
        "Third manual", "Fourth manual", "Fifth manual",  "Other divisions",
    };
    if (index < 0 || index >= bus_count(self, medium, direction)) return BAD_ARGUMENT;
    int32_t channels = medium == AUDIO ? 2 : MIDI_CHANNELS;
    *info = (BusInfo){medium, direction, channels, {0}, index > 0, !index};
    to_name(medium == AUDIO ? names[index] : "Keyboards", SIZE_MAX, info->name);
    return OK;
}

static Result routing_info(void *self, void *in, void *out) { return NO; }

static Result activate_bus(void *self, int32_t medium, int32_t direction, int32_t index,
                           uint8_t on) {
    if (index < 0 || index >= bus_count(self, medium, direction)) return BAD_ARGUMENT;
    if (medium == AUDIO) INSTANCE(self, component)->has_bus[index] = on;
    return OK;
}

static Result set_active(void *self, uint8_t on) {
    Instance *instance = INSTANCE(self, component);
    if (on && !instance->is_active) {
        begin_playback(instance);
        start_keeper(instance);
    }
    instance->is_active = on;
    return OK;
}

static Result set_state(void *self, Stream *stream) {
    return stream ? load_state(INSTANCE(self, component), stream) : BAD_ARGUMENT;
}

static Result get_state(void *self, Stream *stream) {
    return stream ? save_state(INSTANCE(self, component), stream) : BAD_ARGUMENT;
}

const Component component = {
    {query, keep, release},
    initialize, terminate, controller_class, set_io_mode, bus_count, bus_info, routing_info,
    activate_bus, set_active, set_state, get_state,
};
