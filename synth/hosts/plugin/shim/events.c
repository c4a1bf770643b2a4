// A block's notes and parameter changes, into the link; and the organ's changes, out of it.
// For the host's audio thread.
#include "instance.h"

enum { MIDI_OFF = 0x80, MIDI_ON = 0x90, MIDI_CONTROL = 0xB0, MIDI_PROGRAM = 0xC0 };
enum { MIDI_RESET = 0xFF };
enum { SUSTAIN = 64, ALL_SOUND_OFF = 120, RESET_CONTROLLERS = 121, ALL_NOTES_OFF = 123 };

// The events of one block, which the organ sees all at once, so that it can put them in order.
typedef struct {
    Instance *instance;
    int32_t frames;
    int64_t written;
} Batch;

static void queue(Batch *batch, int32_t offset, int32_t parameter, int32_t value) {
    Instance *instance = batch->instance;
    if (batch->written - COUNTER(EVENTS_READ) >= RING_EVENTS) {
        COUNTER(EVENTS_LOST)++;  // The organ then goes by `held` and `steps`.
        return;
    }
    offset = offset >= batch->frames ? batch->frames - 1 : offset;
    int64_t frame = instance->playback.frame + (offset > 0 ? offset : 0);
    instance->link->events[batch->written++ % RING_EVENTS] = (Event){frame, parameter, value};
}

static void forget_channel(Instance *instance, int channel) {
    for (int key = 0; key <= SUSTAIN_KEY; key++) instance->link->held[channel][key] = 0;
}

void forget_keys(Instance *instance) {
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) forget_channel(instance, channel);
}

// It also notes which keys are down, for an organ that starts in the middle of a chord.
static void queue_midi(Batch *batch, int32_t offset, int kind, int channel, int first, int second) {
    if (channel < 0 || channel >= MIDI_CHANNELS || (first | second) & ~127) return;
    _Atomic uint8_t *held = batch->instance->link->held[channel];
    if (kind == MIDI_ON || kind == MIDI_OFF) held[first] = (uint8_t)second;
    if (kind == MIDI_CONTROL && first == SUSTAIN) held[SUSTAIN_KEY] = (uint8_t)second;
    if (kind == MIDI_CONTROL && first == RESET_CONTROLLERS) held[SUSTAIN_KEY] = 0;
    if (kind == MIDI_CONTROL && (first == ALL_SOUND_OFF || first >= ALL_NOTES_OFF))
        forget_channel(batch->instance, channel);
    queue(batch, offset, MIDI_EVENT, kind | channel | first << 8 | second << 16);
}

static void queue_controller(Batch *batch, int32_t offset, int channel, int number, int value) {
    if (number == PROGRAM) queue_midi(batch, offset, MIDI_PROGRAM, channel, value, 0);
    else queue_midi(batch, offset, MIDI_CONTROL, channel, number, value);
}

static int seven_bits(double value) {
    return value >= 1 ? 127 : value > 0 ? (int)(127 * value + 0.5) : 0;
}

static void queue_point(Batch *batch, int32_t offset, uint32_t id, double value) {
    Instance *instance = batch->instance;
    if (id < (uint32_t)instance->count) {
        int32_t step = step_of(&instance->parameters[id], value);
        // An echo of a move at the console comes late, and would undo the next.
        if (atomic_exchange(&instance->echoes[id], 0) == step + 1 || id == STATUS) return;
        instance->link->steps[id] = step;
        queue(batch, offset, (int32_t)id, step);
    } else if (id >= FIRST_MIDI_ID && !(value > 0.9 * NO_MESSAGE && value < 1.1 * NO_MESSAGE)) {
        id -= FIRST_MIDI_ID;
        int channel = (int)(id / MIDI_IDS_A_CHANNEL), number = (int)(id % MIDI_IDS_A_CHANNEL);
        queue_controller(batch, offset, channel, number, seven_bits(value));
    }
}

static void queue_event(Batch *batch, const HostEvent *event) {
    if (event->type == NOTE_ON && event->on.velocity > 0) {
        int velocity = seven_bits(event->on.velocity);
        velocity += !velocity;
        queue_midi(batch, event->offset, MIDI_ON, event->on.channel, event->on.key, velocity);
    } else if (event->type == NOTE_ON || event->type == NOTE_OFF) {
        queue_midi(batch, event->offset, MIDI_OFF, event->off.channel, event->off.key, 0);
    } else if (event->type == LEGACY_CONTROLLER) {
        int number = event->controller.number;
        if (number < PROGRAM || number == PROGRAM_CONTROLLER)
            queue_controller(batch, event->offset, event->controller.channel,
                             number < PROGRAM ? number : PROGRAM, event->controller.value);
    }
}

void queue_events(Instance *instance, const Block *block) {
    Batch batch = {instance, block->frames, COUNTER(EVENTS_WRITTEN)};
    if (atomic_exchange(&instance->must_lift_keys, false)) {
        forget_keys(instance);
        queue(&batch, 0, MIDI_EVENT, MIDI_RESET);
    }
    Changes *changes = block->changes_in;
    for (int32_t n = 0, count = changes ? (*changes)->count(changes) : 0; n < count; n++) {
        Points *points = (*changes)->points(changes, n);
        for (int32_t at = 0, end = points ? (*points)->count(points) : 0, offset; at < end; at++) {
            double value;
            if ((*points)->point(points, at, &offset, &value) == OK)
                queue_point(&batch, offset, (*points)->id(points), value);
        }
    }
    EventList *events = block->events_in;
    for (int32_t n = 0, count = events ? (*events)->count(events) : 0; n < count; n++) {
        HostEvent event;
        if ((*events)->event(events, n, &event) == OK) queue_event(&batch, &event);
    }
    COUNTER(EVENTS_WRITTEN) = batch.written;
}

void report_changes(Instance *instance, const Block *block) {
    Link *link = instance->link;
    Changes *changes = block->changes_out;
    if (!changes || !atomic_exchange(&link->has_news, false)) return;
    for (uint32_t id = 0; id < (uint32_t)instance->count; id++) {
        if (!(link->news[id] & FOR_AUDIO)) continue;
        int32_t index;
        Points *points = (*changes)->add(changes, &id, &index);
        if (!points) {  // The host has no more room in this block.
            link->has_news = true;
            return;
        }
        link->news[id] &= (uint8_t)~FOR_AUDIO;
        (*points)->add(points, 0, value_at(&instance->parameters[id], link->steps[id]), &index);
    }
}
