// The controller: the parameters, as the host's main thread sees them.
#include "instance.h"

enum { MOST_STEPS_SHOWN = 48 };  // With more, a host should draw ramps and not stairs.

DEFINE_UNKNOWN(controller)

static const Parameter MIDI_VALUE = {.last = 127, .stride = 100, .unit = "", .labels = ""};

static bool is_own(Instance *instance, uint32_t id) { return id < (uint32_t)instance->count; }

static const Parameter *parameter_of(void *self, uint32_t id) {
    Instance *instance = INSTANCE(self, controller);
    return is_own(instance, id) ? &instance->parameters[id] : &MIDI_VALUE;
}

// The component has done these.
static Result initialize(void *self, const Unknown **host) { return OK; }
static Result terminate(void *self) { return OK; }
static Result pass_state(void *self, Stream *stream) { return OK; }

static int32_t parameter_count(void *self) {
    return INSTANCE(self, controller)->count + MIDI_CHANNELS * MIDI_IDS_A_CHANNEL;
}

static Result parameter_info(void *self, int32_t index, ParameterInfo *info) {
    Instance *instance = INSTANCE(self, controller);
    if (index < 0 || index >= parameter_count(self)) return BAD_ARGUMENT;
    if (index < instance->count) {
        const Parameter *own = &instance->parameters[index];
        *info = (ParameterInfo){.id = (uint32_t)index, .flags = own->flags};
        info->steps = own->last <= MOST_STEPS_SHOWN ? own->last : 0;
        info->usual = value_at(own, own->usual);
        to_name(own->unit, SIZE_MAX, info->unit);
        begin_reading(instance);
        to_name(own->title, SIZE_MAX, info->title);
        end_reading(instance);
    } else {
        // Hosts and their scripts know to leave out parameters that are named like this.
        char title[32];
        int n = index - instance->count;
        int channel = n / MIDI_IDS_A_CHANNEL, number = n % MIDI_IDS_A_CHANNEL;
        snprintf(title, sizeof title, "MIDI CC %d|%d", channel, number);
        *info = (ParameterInfo){.id = FIRST_MIDI_ID + (uint32_t)n, .flags = IS_HIDDEN};
        info->usual = NO_MESSAGE;
        to_name(title, SIZE_MAX, info->title);
    }
    memcpy(info->short_title, info->title, sizeof(Name));
    return OK;
}

static Result text_of(void *self, uint32_t id, double value, uint16_t *text) {
    Instance *instance = INSTANCE(self, controller);
    if (id == STATUS) {
        read_mail(instance);
        begin_reading(instance);
        to_name(instance->status, SIZE_MAX, text);
        end_reading(instance);
    } else {
        describe_step(parameter_of(self, id), step_of(parameter_of(self, id), value), text);
    }
    return OK;
}

static Result value_of(void *self, uint32_t id, uint16_t *text, double *value) {
    int32_t step;
    if (!find_step(parameter_of(self, id), text, &step)) return NO;
    *value = value_at(parameter_of(self, id), step);
    return OK;
}

// A parameter's plain value is its step.
static double to_plain(void *self, uint32_t id, double value) {
    return step_of(parameter_of(self, id), value);
}

static double from_plain(void *self, uint32_t id, double plain) {
    const Parameter *own = parameter_of(self, id);
    return value_at(own, step_of(own, plain / own->last));
}

static double value(void *self, uint32_t id) {
    Instance *instance = INSTANCE(self, controller);
    if (!is_own(instance, id)) return NO_MESSAGE;
    return value_at(&instance->parameters[id], instance->link->steps[id]);
}

// The host sends the same to the audio thread, and that is what moves the organ.
static Result set_value(void *self, uint32_t id, double value) {
    Instance *instance = INSTANCE(self, controller);
    if (!is_own(instance, id) || id == STATUS) return OK;
    instance->link->steps[id] = step_of(&instance->parameters[id], value);
    if (id == CONSOLE && instance->link->steps[id] && !instance->keeper.is_running) {
        begin_afresh(instance);
        start_keeper(instance);
    }
    return OK;
}

static Result set_handler(void *self, Handler *handler) {
    Instance *instance = INSTANCE(self, controller);
    if (handler) (*handler)->unknown.keep(handler);
    if (instance->handler) (*instance->handler)->unknown.release(instance->handler);
    instance->handler = handler;
    return OK;
}

static void *create_view(void *self, const char *name) { return NULL; }

const Controller controller = {
    {query, keep, release},
    initialize, terminate, pass_state, pass_state, pass_state, parameter_count, parameter_info,
    text_of, value_of, to_plain, from_plain, value, set_value, set_handler, create_view,
};
