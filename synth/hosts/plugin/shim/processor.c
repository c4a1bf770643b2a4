// The processor: the format of the audio, and the way in for the host's audio thread.
#include "instance.h"

DEFINE_UNKNOWN(processor)

static Result set_speakers(void *self, uint64_t *ins, int32_t in_count, uint64_t *outs,
                           int32_t count) {
    for (int32_t n = 0; n < count; n++)
        if (outs[n] != STEREO && (outs[n] || !n)) return NO;
    return in_count || count > BUSES ? NO : OK;
}

static Result speakers(void *self, int32_t direction, int32_t index, uint64_t *arrangement) {
    *arrangement = STEREO;
    return direction == OUTPUTS && index >= 0 && index < BUSES ? OK : BAD_ARGUMENT;
}

static Result can_process(void *self, int32_t is_double) { return is_double ? NO : OK; }

static uint32_t latency(void *self) {
    return (uint32_t)block_frames(INSTANCE(self, processor)) + LIMITER_FRAMES;
}

static Result set_up(void *self, Setup *setup) {
    Instance *instance = INSTANCE(self, processor);
    if (setup->is_double || setup->block < 1 || !(setup->rate >= 1 && setup->rate < 1e8)) return NO;
    bool is_new = setup->block != instance->setup.block || setup->rate != instance->setup.rate;
    instance->setup = *setup;
    if (is_new && instance->is_active) begin_playback(instance);  // JUCE does not deactivate.
    return OK;
}

// Keys that are released while the host is not processing would sound for ever.
static Result set_processing(void *self, uint8_t on) {
    if (!on) INSTANCE(self, processor)->must_lift_keys = true;
    return OK;
}

static Result process(void *self, Block *block) {
    if (block->is_double || block->frames < 0) return BAD_ARGUMENT;
    play_block(INSTANCE(self, processor), block);
    return OK;
}

// Endless, or some hosts would stop calling while the keys are played at the console.
static uint32_t tail(void *self) { return UINT32_MAX; }

const Processor processor = {
    {query, keep, release},
    set_speakers, speakers, can_process, latency, set_up, set_processing, process, tail,
};
