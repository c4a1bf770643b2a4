// Which parameter a host turns each MIDI controller and program change into.
#include "instance.h"

DEFINE_UNKNOWN(midi_mapping)

static Result assignment(void *self, int32_t bus, int16_t channel, int16_t number, uint32_t *id) {
    bool is_known = (number >= 0 && number < PROGRAM) || number == PROGRAM_CONTROLLER;
    if (bus || channel < 0 || channel >= MIDI_CHANNELS || !is_known) return NO;
    int place = channel * MIDI_IDS_A_CHANNEL + (number < PROGRAM ? number : PROGRAM);
    *id = FIRST_MIDI_ID + (uint32_t)place;
    return OK;
}

const MidiMapping midi_mapping = {{query, keep, release}, assignment};
