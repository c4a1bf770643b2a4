// One instance of the plug-in: a component, a processor and a controller in one.
#pragma once

#include "system.h"
#include "timer.h"

enum { BUSES = 8, LIMITER_FRAMES = 32, TITLE_BYTES = 256 };
enum { CONSOLE, STATUS };  // The two parameters that the shim knows. parameters.py has the rest.

// VST 3 has no MIDI controllers or programs: a host turns each into a parameter.
enum { FIRST_MIDI_ID = 1 << 16, PROGRAM = 128, MIDI_IDS_A_CHANNEL = PROGRAM + 1 };
// No message has this value, so a host that restores every parameter sends no message by that.
#define NO_MESSAGE (0.5 / 127)

// It has the steps 0 to `last`. The first have labels, and the others stand for numbers.
typedef struct {
    int32_t last, usual, flags;
    int32_t low, stride;  // In hundredths.
    const char *unit, *labels;
    char title[TITLE_BYTES];
} Parameter;

// For the audio thread, and for the main thread while the instance is not active.
typedef struct {
    int64_t frame;
    bool is_late;
    float fade, last[2 * BUSES];
} Playback;

// The organ's process, and the thread that keeps it running.
typedef struct {
    Thread thread;
    _Atomic bool is_running, has_failed;
} Keeper;

typedef struct {
    const Component *component;
    const Processor *processor;
    const Controller *controller;
    const MidiMapping *midi_mapping;
    _Atomic uint32_t references;

    char own_file[PATH_BYTES], *command_text, *table_text;
    char *command[MOST_ARGUMENTS];
    int command_count, count;
    Parameter parameters[MOST_PARAMETERS];

    Link *link;
    intptr_t link_handle;
    Bell bell, organs_bell;
    Keeper keeper;
    Setup setup;
    _Atomic bool is_active, must_lift_keys, has_bus[BUSES];
    _Atomic int32_t echoes[MOST_PARAMETERS];  // A step that the host may send back, plus 1.
    Playback playback;

    // Whoever `is_reading` may touch the rest, and the titles. Never the audio thread.
    atomic_flag is_reading;
    char *state, status[sizeof ((Link *)0)->status_bytes + 1];
    size_t state_size;
    int64_t state_seen, status_seen;
    int32_t untold;  // What the host must be told has changed.

    uintptr_t main_thread;
    _Atomic bool has_ticked;

    // For the main thread.
    Handler *handler;
    Timer timer;
    int64_t edits_told;
} Instance;

#define INSTANCE(self, member) ((Instance *)((char *)(self) - offsetof(Instance, member)))
#define COUNTER(name) (instance->link->counters[name])

// An interface's three first functions, for the one that is `member` of an instance.
#define DEFINE_UNKNOWN(member) \
    static Result query(void *self, const uint8_t *id, void **found) { \
        return find_interface(INSTANCE(self, member), id, found); \
    } \
    static uint32_t keep(void *self) { return ++INSTANCE(self, member)->references; } \
    static uint32_t release(void *self) { return release_instance(INSTANCE(self, member)); }

extern const Component component;
extern const Processor processor;
extern const Controller controller;
extern const MidiMapping midi_mapping;

// instance.c
Instance *make_instance(void);
Result find_interface(Instance *, const uint8_t *id, void **found);
uint32_t release_instance(Instance *);
void begin_afresh(Instance *);

// bundle.c
bool read_bundle(Instance *);
char *next_field(char **text, char separator);

// keeper.c
void start_keeper(Instance *);
void stop_keeper(Instance *);
bool is_ready(Instance *);

// state.c
void begin_reading(Instance *);
void end_reading(Instance *);
void read_mail(Instance *);
void post_state(Instance *);
void set_status(Instance *, const char *text);
Result load_state(Instance *, Stream *);
Result save_state(Instance *, Stream *);

// values.c
int32_t step_of(const Parameter *, double value);
double value_at(const Parameter *, int32_t step);
void to_name(const char *text, size_t size, uint16_t *name);
void describe_step(const Parameter *, int32_t step, uint16_t *name);
bool find_step(const Parameter *, const uint16_t *name, int32_t *step);

// events.c
void forget_keys(Instance *);
void queue_events(Instance *, const Block *);
void report_changes(Instance *, const Block *);

// audio.c
int32_t block_frames(const Instance *);
void begin_playback(Instance *);
void play_block(Instance *, const Block *);

// telling.c
void tell_host(Instance *);
void on_tick(void *instance);
void tell_host_with_no_loop(Instance *, bool is_after_block);  // Does nothing on another thread.
