// Telling the host what the organ has changed. For the host's main thread.
#include "instance.h"

static void mark_project_changed(Handler *handler) {
    void *found = NULL;
    if ((*handler)->unknown.query(handler, HANDLER_2_ID, &found) != OK || !found) return;
    Handler2 *second = found;
    (*second)->set_dirty(second, true);
    (*second)->unknown.release(second);
}

void tell_host(void *argument) {
    Instance *instance = argument;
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
            int32_t step = link->steps[id];
            instance->echoes[id] = id == CONSOLE ? 0 : step + 1;
            (*handler)->begin_edit(handler, id);
            (*handler)->edit(handler, id, value_at(&instance->parameters[id], step));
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
