// The organ's end of the link. Its process loads this same binary, and link.py calls these.
#include <stdlib.h>
#include <string.h>

#include "system.h"

enum { IDLE_MS = 100, PARTING_MS = 20 };
typedef int (*Callback)(void *in, float *out, unsigned long frames, void *times,
                        unsigned long flags, void *outlet);

static Link *joined;
static Bell hosts_bell, renderers_bell, players_bell;
static int64_t state_taken;
static float *scratch;

#define COUNTER(name) (joined->counters[name])

EXPORTED int windchest_version(void) { return LINK_VERSION; }

EXPORTED bool windchest_join(const char *host, const char *link, const char *bell) {
    scratch = calloc(MOST_BLOCK * MOST_CHANNELS, sizeof(float));
    joined = join_host(host, link, bell, &hosts_bell);
    return scratch && joined && make_bells(&renderers_bell, &players_bell);
}

EXPORTED bool windchest_host_is_gone(void) { return host_is_gone(hosts_bell); }

EXPORTED int64_t windchest_get(int counter) { return COUNTER(counter); }

EXPORTED void windchest_set(int counter, int64_t value) {
    COUNTER(counter) = value;
    if (counter == PLAYED) ring(players_bell);
    if (counter == READY) ring(hosts_bell);
    if (counter == MUST_RETURN) ring(renderers_bell);
}

EXPORTED bool windchest_has_state(void) { return joined->for_organ.version != state_taken; }

// `to` has room for MOST_STATE_BYTES. Gives the size of a new state, or -1.
EXPORTED int64_t windchest_take_state(char *to) {
    size_t size;
    int64_t tag;
    char *state = take_mail(BOX(joined, for_organ), &state_taken, &size, &tag);
    if (!state) return -1;
    memcpy(to, state, size);
    free(state);
    return (int64_t)size;
}

EXPORTED bool windchest_post_state(const char *state, size_t size) {
    return post_mail(BOX(joined, for_host), state, size, state_taken);
}

EXPORTED void windchest_post_status(const char *text) {
    size_t size = strlen(text), room = sizeof joined->status_bytes;
    post_mail(BOX(joined, status), text, size < room ? size : room, 0);
}

EXPORTED int32_t windchest_step(int id) { return joined->steps[id]; }

EXPORTED void windchest_tell(int id, int32_t step, bool by_hand) {
    if (windchest_has_state()) return;
    joined->steps[id] = step;
    joined->news[id] |= FOR_AUDIO | (by_hand ? FOR_AUTOMATION : FOR_DISPLAY);
    joined->has_news = true;
}

EXPORTED int windchest_held(int channel, int key) { return joined->held[channel][key]; }

// `to` has room for RING_EVENTS. Those that follow a new state wait until that has been taken.
EXPORTED int windchest_take_events(Event *to) {
    int count = 0;
    int64_t read = COUNTER(EVENTS_READ), written = COUNTER(EVENTS_WRITTEN);
    if (windchest_has_state()) return 0;
    for (; read < written && count < RING_EVENTS; read++)
        to[count++] = joined->events[read % RING_EVENTS];
    COUNTER(EVENTS_READ) = read;
    return count;
}

EXPORTED void windchest_await_events(void) { await_ring(players_bell, IDLE_MS); }

// The next frames, interleaved.
EXPORTED void windchest_deliver(const float *audio, int frames, int width) {
    int64_t at = COUNTER(RENDERED);
    for (int channel = 0; channel < width; channel++) {
        float *ring = joined->audio[channel];
        if (channel >= COUNTER(WIDTH)) memset(ring, 0, sizeof(float) * RING_FRAMES);
        for (int n = 0; n < frames; n++) ring[(at + n) % RING_FRAMES] = audio[n * width + channel];
    }
    COUNTER(WIDTH) = width;
    COUNTER(RENDERED) = at + frames;
    ring(hosts_bell);
}

// Have the console play the events before `end`. If Python is held up for half a block, the pipes
// sound on without it: a late note is better than a gap.
static void await_console(int64_t end) {
    if (COUNTER(EVENTS_PLAYED) >= COUNTER(EVENTS_WRITTEN) && COUNTER(DUE) >= end) return;
    int64_t deadline_us = now_us() + 500000 * COUNTER(BLOCK) / COUNTER(RATE), left_us;
    COUNTER(TO_PLAY) = end;
    ring(renderers_bell);
    while (COUNTER(PLAYED) < end && (left_us = deadline_us - now_us()) > 0)
        await_ring(renderers_bell, left_us < 1000 ? 1 : (int)(left_us / 1000));
}

// Render live, outside the interpreter, through an outlet of this width. Returns -1 when it must,
// or else the end of frames that it cannot render: a bounce's, or those of another width.
EXPORTED int64_t windchest_render(Callback callback, void *outlet, int width) {
    while (!COUNTER(MUST_RETURN)) {
        int64_t at = COUNTER(RENDERED), end = COUNTER(REQUESTED);
        if (end <= at || COUNTER(READY) != COUNTER(WANTED)) {
            await_ring(hosts_bell, PARTING_MS);
            continue;
        }
        if (end - at > COUNTER(BLOCK)) end = at + COUNTER(BLOCK);
        if (COUNTER(IS_BOUNCE) || !outlet || COUNTER(WANTED_WIDTH) != width) return end;
        await_console(end);
        callback(NULL, scratch, (unsigned long)(end - at), NULL, 0, outlet);
        windchest_deliver(scratch, (int)(end - at), width);
    }
    return -1;
}
