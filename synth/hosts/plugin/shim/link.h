// The memory that a host's instance shares with its organ's process. link.py mirrors `Counter`
// and `Event`, and reaches all else through organ_side.c. After a change, raise LINK_VERSION.
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LINK_VERSION = 1,
    MOST_PARAMETERS = 1024,
    MOST_CHANNELS = 32,
    MOST_BLOCK = 8192,
    RING_FRAMES = 4 * MOST_BLOCK,
    RING_EVENTS = 16384,
    MOST_STATE_BYTES = 16 << 20,
    MIDI_CHANNELS = 16,
    SUSTAIN_KEY = 128,
};

// Frames and events are counted from the instance's making, whatever restarts meanwhile.
typedef enum {
    // The host writes these.
    WANTED,  // Raised whenever the organ must begin afresh: on activation, or with a new state.
    RATE,
    BLOCK,
    IS_BOUNCE,
    REQUESTED,
    EVENTS_WRITTEN,
    EVENTS_STALE,  // Those before this were for an earlier activation or state.
    EVENTS_LOST,
    LATE_BLOCKS,
    SAVES_ASKED,
    MUST_QUIT,
    // The organ writes these.
    READY,  // The `WANTED` that it serves.
    IS_SILENT,
    FIRST,  // The frame with which it began to serve.
    RENDERED,
    WIDTH,
    EVENTS_READ,
    SAVES_DONE,
    EDITS,  // Raised when the state has changed at the console.
    // These pass between the organ's threads.
    TO_PLAY,
    PLAYED,
    EVENTS_PLAYED,
    DUE,  // The console has something to do at this frame, though no event comes.
    WANTED_WIDTH,
    MUST_RETURN,
    COUNTERS,
} Counter;

enum { MIDI_EVENT = -1 };
typedef struct {
    int64_t frame;
    int32_t parameter;  // Or MIDI_EVENT.
    int32_t value;      // A step, or a message's three bytes, the first lowest.
} Event;

// One writer and one reader, neither of which waits. `version` is odd during a write.
typedef struct {
    _Atomic int64_t version, tag, size;
} Mailbox;

// Who has yet to hear of a step that the organ has changed.
enum { FOR_AUDIO = 1, FOR_DISPLAY = 2, FOR_AUTOMATION = 4 };

typedef struct {
    _Atomic int64_t counters[COUNTERS];
    _Atomic int32_t steps[MOST_PARAMETERS];
    _Atomic uint8_t news[MOST_PARAMETERS];
    _Atomic bool has_news;
    _Atomic uint8_t held[MIDI_CHANNELS][SUSTAIN_KEY + 1];
    Event events[RING_EVENTS];
    float audio[MOST_CHANNELS][RING_FRAMES];
    // The tag of a state for the host is the version of the state that it grew from.
    Mailbox for_organ, for_host, status;
    char for_organ_bytes[MOST_STATE_BYTES], for_host_bytes[MOST_STATE_BYTES], status_bytes[512];
} Link;

#define BOX(link, name) &(link)->name, (link)->name##_bytes, sizeof (link)->name##_bytes

// False if it is too long.
bool post_mail(Mailbox *, char *bytes, size_t room, const char *mail, size_t size, int64_t tag);

// If there is mail other than version `*seen`, a copy to be freed, ending in an extra 0.
char *take_mail(Mailbox *, const char *bytes, size_t room, int64_t *seen, size_t *size,
                int64_t *tag);
