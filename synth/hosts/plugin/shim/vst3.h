// The few VST 3 interfaces that the shim has or calls, for 64-bit systems. See VST3-NOTICE.txt.
// An object is a pointer to its table of functions. Functions that are never called are `void *`.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef int32_t Result;
typedef uint8_t Uid[16];
typedef uint16_t Name[128];  // UTF-16.

#define BIG_END(n) ((n) >> 24) & 255, ((n) >> 16) & 255, ((n) >> 8) & 255, (n) & 255
#ifdef _WIN32
#define GUID_START(a, b) \
    (a) & 255, ((a) >> 8) & 255, ((a) >> 16) & 255, ((a) >> 24) & 255, \
    ((b) >> 16) & 255, ((b) >> 24) & 255, (b) & 255, ((b) >> 8) & 255
#define UID(a, b, c, d) ((const Uid){GUID_START(a, b), BIG_END(c), BIG_END(d)})
enum { OK, NO, UNKNOWN_INTERFACE = (Result)0x80004002, BAD_ARGUMENT = (Result)0x80070057 };
#else
#define UID(a, b, c, d) ((const Uid){BIG_END(a), BIG_END(b), BIG_END(c), BIG_END(d)})
enum { OK, NO, UNKNOWN_INTERFACE = -1, BAD_ARGUMENT = 2 };
#endif

#define UNKNOWN_ID UID(0x00000000, 0x00000000, 0xC0000000, 0x00000046)
#define BASE_ID UID(0x22888DDB, 0x156E45AE, 0x8358B348, 0x08190625)
#define FACTORY_ID UID(0x7A4D811C, 0x52114A1F, 0xAED9D2EE, 0x0B43BF9F)
#define FACTORY_2_ID UID(0x0007B650, 0xF24B4C0B, 0xA464EDB9, 0xF00B2ABB)
#define COMPONENT_ID UID(0xE831FF31, 0xF2D54301, 0x928EBBEE, 0x25697802)
#define PROCESSOR_ID UID(0x42043F99, 0xB7DA453C, 0xA569E79D, 0x9AAEC33D)
#define CONTROLLER_ID UID(0xDCD7BBE3, 0x7742448D, 0xA874AACC, 0x979C759E)
#define MIDI_MAPPING_ID UID(0xDF0FF9F7, 0x49B74669, 0xB63AB732, 0x7ADBF5E5)
#define HANDLER_2_ID UID(0xF040B4B3, 0xA36045EC, 0xABCDC045, 0xB4D5A2CC)
#define RUN_LOOP_ID UID(0x18C35366, 0x97764F1A, 0x9C5B8385, 0x7A871389)
#define TIMER_HANDLER_ID UID(0x10BDD94F, 0x41424774, 0x821FAD8F, 0xECA72CA9)

static inline bool is_uid(const uint8_t *a, const uint8_t *b) { return !memcmp(a, b, sizeof(Uid)); }

enum { AUDIO, EVENTS };
enum { INPUTS, OUTPUTS };
enum { REAL_TIME, PREFETCH, OFFLINE };
enum { NOTE_ON, NOTE_OFF, DATA, LEGACY_CONTROLLER = 65535 };
enum { CAN_AUTOMATE = 1, IS_READ_ONLY = 2, IS_LIST = 8, IS_HIDDEN = 16 };
enum { VALUES_CHANGED = 4, TITLES_CHANGED = 16 };
enum { STEREO = 3, PROGRAM_CONTROLLER = 130 };

typedef struct { char vendor[64], url[256], email[128]; int32_t flags; } FactoryInfo;
typedef struct { Uid id; int32_t most_instances; char category[32], name[64]; } ClassInfo;
typedef struct {
    ClassInfo basics;
    uint32_t flags;
    char kinds[128], vendor[64], version[64], sdk_version[64];
} ClassInfo2;
typedef struct { int32_t medium, direction, channels; Name name; int32_t is_extra, is_on; } BusInfo;
typedef struct { int32_t mode, is_double, block; double rate; } Setup;
typedef struct { int32_t channel_count; uint64_t silences; float **channels; } Bus;
typedef struct {
    uint32_t id;
    Name title, short_title, unit;
    int32_t steps;
    double usual;
    int32_t group, flags;
} ParameterInfo;
typedef struct {
    int32_t bus, offset;
    double beat;
    uint16_t flags, type;
    union {
        struct { int16_t channel, key; float tuning, velocity; } on;
        struct { int16_t channel, key; } off;
        struct { uint8_t number; int8_t channel, value; } controller;
        uint64_t room_for_the_largest[3];
    };
} HostEvent;

typedef struct {
    Result (*query)(void *, const uint8_t *id, void **found);
    uint32_t (*keep)(void *);
    uint32_t (*release)(void *);
} Unknown;

// What the host has.

typedef const struct {
    Unknown unknown;
    Result (*read)(void *, void *to, int32_t size, int32_t *done);
    Result (*write)(void *, const void *from, int32_t size, int32_t *done);
} *Stream;
typedef const struct {
    Unknown unknown;
    int32_t (*count)(void *);
    Result (*event)(void *, int32_t index, HostEvent *);
} *EventList;
typedef const struct {
    Unknown unknown;
    uint32_t (*id)(void *);
    int32_t (*count)(void *);
    Result (*point)(void *, int32_t index, int32_t *offset, double *value);
    Result (*add)(void *, int32_t offset, double value, int32_t *index);
} *Points;
typedef const struct {
    Unknown unknown;
    int32_t (*count)(void *);
    Points *(*points)(void *, int32_t index);
    Points *(*add)(void *, const uint32_t *id, int32_t *index);
} *Changes;
typedef const struct {
    Unknown unknown;
    Result (*begin_edit)(void *, uint32_t id);
    Result (*edit)(void *, uint32_t id, double value);
    Result (*end_edit)(void *, uint32_t id);
    Result (*restart)(void *, int32_t what);
} *Handler;
typedef const struct { Unknown unknown; Result (*set_dirty)(void *, uint8_t); } *Handler2;
typedef const struct {
    Unknown unknown;
    void *watch_file, *forget_file;
    Result (*start_timer)(void *, void *handler, uint64_t ms);
    Result (*stop_timer)(void *, void *handler);
} *RunLoop;
typedef struct {
    int32_t mode, is_double, frames, input_count, output_count;
    Bus *inputs, *outputs;
    Changes *changes_in, *changes_out;
    EventList *events_in, *events_out;
    void *context;
} Block;

// What the plug-in has.

typedef struct {
    Unknown unknown;
    Result (*factory_info)(void *, FactoryInfo *);
    int32_t (*class_count)(void *);
    Result (*class_info)(void *, int32_t index, ClassInfo *);
    Result (*create)(void *, const uint8_t *class_id, const uint8_t *id, void **made);
    Result (*class_info_2)(void *, int32_t index, ClassInfo2 *);
} Factory;
typedef struct {
    Unknown unknown;
    Result (*initialize)(void *, const Unknown **host);
    Result (*terminate)(void *);
    Result (*controller_class)(void *, uint8_t *id);
    Result (*set_io_mode)(void *, int32_t);
    int32_t (*bus_count)(void *, int32_t medium, int32_t direction);
    Result (*bus_info)(void *, int32_t medium, int32_t direction, int32_t index, BusInfo *);
    Result (*routing_info)(void *, void *in, void *out);
    Result (*activate_bus)(void *, int32_t medium, int32_t direction, int32_t index, uint8_t on);
    Result (*set_active)(void *, uint8_t on);
    Result (*set_state)(void *, Stream *);
    Result (*get_state)(void *, Stream *);
} Component;
typedef struct {
    Unknown unknown;
    Result (*set_speakers)(void *, uint64_t *ins, int32_t in_count, uint64_t *outs, int32_t count);
    Result (*speakers)(void *, int32_t direction, int32_t index, uint64_t *);
    Result (*can_process)(void *, int32_t is_double);
    uint32_t (*latency)(void *);
    Result (*set_up)(void *, Setup *);
    Result (*set_processing)(void *, uint8_t on);
    Result (*process)(void *, Block *);
    uint32_t (*tail)(void *);
} Processor;
typedef struct {
    Unknown unknown;
    Result (*initialize)(void *, const Unknown **host);
    Result (*terminate)(void *);
    Result (*set_component_state)(void *, Stream *);
    Result (*set_state)(void *, Stream *);
    Result (*get_state)(void *, Stream *);
    int32_t (*parameter_count)(void *);
    Result (*parameter_info)(void *, int32_t index, ParameterInfo *);
    Result (*text_of)(void *, uint32_t id, double value, uint16_t *text);
    Result (*value_of)(void *, uint32_t id, uint16_t *text, double *value);
    double (*to_plain)(void *, uint32_t id, double value);
    double (*from_plain)(void *, uint32_t id, double plain);
    double (*value)(void *, uint32_t id);
    Result (*set_value)(void *, uint32_t id, double value);
    Result (*set_handler)(void *, Handler *);
    void *(*create_view)(void *, const char *name);
} Controller;
typedef struct {
    Unknown unknown;
    Result (*assignment)(void *, int32_t bus, int16_t channel, int16_t controller, uint32_t *id);
} MidiMapping;
typedef struct { Unknown unknown; void (*on_timer)(void *); } TimerHandler;
