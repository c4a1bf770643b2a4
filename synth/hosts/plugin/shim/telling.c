// Telling the host what the organ has changed. For the host's main thread.
#include "instance.h"

static void mark_project_changed(Handler *handler) {
    void *found = NULL;
    if ((*handler)->unknown.query(handler, HANDLER_2_ID, &found) != OK || !found) return;
    Handler2 *second = found;
    (*second)->set_dirty(second, true);
    (*second)->unknown.release(second);
}

static void send_step(Instance *instance, uint32_t id) {
    int32_t step = instance->link->steps[id];
    instance->echoes[id] = id == CONSOLE ? 0 : step + 1;
    (*instance->handler)->edit(instance->handler, id, value_at(&instance->parameters[id], step));
}

void tell_host(Instance *instance) {
    Link *link = instance->link;
    Handler *handler = instance->handler;
    if (!handler) return;
    begin_reading(instance);
    int32_t changed = instance->untold;
    instance->untold = 0;
    end_reading(instance);
    for (uint32_t id = 0; id < (uint32_t)instance->count; id++) {
        if (!(link->news[id] & ~FOR_AUDIO)) continue;
        if (atomic_fetch_and(&link->news[id], FOR_AUDIO) & FOR_AUTOMATION) {
            (*handler)->begin_edit(handler, id);
            send_step(instance, id);
            (*handler)->end_edit(handler, id);
        } else {
            changed |= VALUES_CHANGED;
        }
    }
    if (changed) (*handler)->restart(handler, changed);
    if (instance->edits_told != COUNTER(EDITS)) {
        instance->edits_told = COUNTER(EDITS);
        mark_project_changed(handler);
    }
}

void on_tick(void *argument) {
    Instance *instance = argument;
    instance->has_ticked = true;
    tell_host(instance);
}

// A host that is run by a script has no loop, so it never asks for new values, and would put its
// old ones back over the state. These edits have no gesture, as they are not to be recorded.
void tell_host_with_no_loop(Instance *instance, bool is_after_block) {
    if (instance->has_ticked || this_thread() != instance->main_thread) return;
    _Atomic uint8_t *news = instance->link->news;
    for (uint32_t id = 0; id < (uint32_t)instance->count && instance->handler; id++) {
        // An echo comes in the next block, or never.
        if (is_after_block && instance->echoes[id]) instance->echoes[id] = 0;
        if (!(news[id] & ~FOR_AUDIO)) continue;
        news[id] &= FOR_AUDIO;
        send_step(instance, id);
    }
}
