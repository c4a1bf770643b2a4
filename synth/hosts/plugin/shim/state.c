// The state in the host's project, and the mail that carries it. Not for the audio thread.
//
// A state is a line "Windchest 1", a line for each parameter with its step, a tab and its title,
// an empty line, and then what only the organ reads. So a project has its parameters before the
// organ has started, and keeps them if it never does. Any other state is kept as it is.
#include <stdlib.h>

#include "instance.h"

enum { PATIENCE_US = 2000000, PIECE_BYTES = 1 << 16 };
static const char HEADING[] = "Windchest 1\n";

void begin_reading(Instance *instance) {
    while (atomic_flag_test_and_set(&instance->is_reading)) sleep_ms(1);
}

void end_reading(Instance *instance) { atomic_flag_clear(&instance->is_reading); }

static bool is_known(const char *state) { return !strncmp(state, HEADING, strlen(HEADING)); }

// Keep a state, which is to be freed, and take its titles, and perhaps its steps.
static void adopt(Instance *instance, char *state, size_t size, bool with_steps) {
    free(instance->state);
    instance->state = state;
    instance->state_size = 0;
    const char *line = state + (is_known(state) ? strlen(HEADING) : 0), *end;
    for (int id = 0; id < instance->count; id++) {
        Parameter *own = &instance->parameters[id];
        long step = own->usual;
        if (line != state && *line != '\n' && (end = strchr(line, '\n'))) {
            char text[TITLE_BYTES + 16], *title = text;
            snprintf(text, sizeof text, "%.*s", (int)(end - line), line);
            step = strtol(next_field(&title, '\t'), NULL, 10);
            if (strncmp(own->title, title, TITLE_BYTES - 1)) instance->untold |= TITLES_CHANGED;
            snprintf(own->title, TITLE_BYTES, "%.*s", TITLE_BYTES - 1, title);
            line = end + 1;
        }
        if (with_steps && id > STATUS) {
            instance->link->steps[id] = step >= 0 && step <= own->last ? (int32_t)step : own->usual;
            instance->link->news[id] = 0;
            instance->echoes[id] = 0;
        }
    }
    instance->state_size = size;
}

// The state that is kept, with the steps as they now stand. It is to be freed.
static char *compose(Instance *instance, size_t *size) {
    const char *kept = instance->state ? instance->state : HEADING, *rest = kept;
    size_t room = (size_t)instance->count * (TITLE_BYTES + 16), kept_size = instance->state_size;
    char *state = malloc(room + kept_size), *at = state;
    if (!state) return NULL;
    if (is_known(kept) || !kept_size) {
        at += snprintf(at, room, "%s", HEADING);
        for (int id = 0; id < instance->count; id++)
            at += snprintf(at, room - (size_t)(at - state), "%d\t%s\n",
                           id > STATUS ? instance->link->steps[id] : 0,
                           instance->parameters[id].title);
        *at++ = '\n';
        const char *gap = strstr(kept, "\n\n");
        rest = gap ? gap + 2 : kept + kept_size;
    }
    size_t rest_size = kept_size - (size_t)(rest - kept);
    memcpy(at, rest, rest_size);
    *size = (size_t)(at - state) + rest_size;
    return state;
}

static void take_status(Instance *instance, const char *text) {
    snprintf(instance->status, sizeof instance->status, "%s", text);
    instance->untold |= VALUES_CHANGED;
    // A host shows new text only for a new value.
    _Atomic int32_t *step = &instance->link->steps[STATUS];
    *step = (*step + 1) % instance->parameters[STATUS].last;
    instance->link->news[STATUS] |= FOR_AUDIO;
    instance->link->has_news = true;
}

void set_status(Instance *instance, const char *text) {
    begin_reading(instance);
    take_status(instance, text);
    end_reading(instance);
}

void read_mail(Instance *instance) {
    size_t size;
    int64_t tag;
    begin_reading(instance);
    char *mail = take_mail(BOX(instance->link, for_host), &instance->state_seen, &size, &tag);
    if (mail && tag == instance->link->for_organ.version) adopt(instance, mail, size, false);
    else free(mail);
    mail = take_mail(BOX(instance->link, status), &instance->status_seen, &size, &tag);
    if (mail) take_status(instance, mail);
    free(mail);
    end_reading(instance);
}

static void post(Instance *instance) {
    size_t size;
    char *state = compose(instance, &size);
    if (state) post_mail(BOX(instance->link, for_organ), state, size, 0);
    free(state);
}

void post_state(Instance *instance) {
    begin_reading(instance);
    post(instance);
    end_reading(instance);
}

static char *read_stream(Stream *stream, size_t *size) {
    char *state = malloc(MOST_STATE_BYTES + PIECE_BYTES + 1);
    size_t most = MOST_STATE_BYTES - MOST_PARAMETERS * (TITLE_BYTES + 16);
    int32_t done = 1;
    for (*size = 0; state && done > 0 && done <= PIECE_BYTES && *size <= most;) {
        done = 0;  // Some hosts report the last, short piece as a failure.
        (*stream)->read(stream, state + *size, PIECE_BYTES, &done);
        if (done > 0 && done <= PIECE_BYTES) *size += (size_t)done;
    }
    char *kept = state && *size && *size <= most ? realloc(state, *size + 1) : NULL;
    if (kept) kept[*size] = 0;
    else free(state);
    return kept;
}

Result load_state(Instance *instance, Stream *stream) {
    size_t size;
    char *state = read_stream(stream, &size);
    if (!state) return NO;
    begin_reading(instance);
    instance->link->for_organ.version |= 1;  // From now on the organ cannot change a step.
    adopt(instance, state, size, true);
    instance->untold |= VALUES_CHANGED;
    post(instance);
    end_reading(instance);
    begin_afresh(instance);
    tell_host(instance);
    return OK;
}

Result save_state(Instance *instance, Stream *stream) {
    // An organ that is loading has posted all that it knows.
    int64_t asked = ++COUNTER(SAVES_ASKED), deadline_us = now_us() + PATIENCE_US;
    while (COUNTER(READY) && COUNTER(SAVES_DONE) < asked && now_us() < deadline_us) sleep_ms(1);
    read_mail(instance);
    tell_host_with_no_loop(instance, false);
    size_t size, written = 0;
    begin_reading(instance);
    char *state = compose(instance, &size);
    end_reading(instance);
    if (!state) return NO;
    for (int32_t done = 1; written < size && done > 0; written += done > 0 ? (size_t)done : 0) {
        done = 0;
        (*stream)->write(stream, state + written, (int32_t)(size - written), &done);
    }
    free(state);
    return written == size ? OK : NO;
}
