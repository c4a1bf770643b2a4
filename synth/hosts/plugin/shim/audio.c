// The host's audio thread. It asks the organ for this block, and plays what it asked for a block
// ago, so the two work side by side. Live, it allocates nothing, takes no lock, and waits for one
// block's time at most.
#include "instance.h"

enum { PREFETCH_BLOCKS = 4, POLL_MS = 2 };
// When the organ drops out, its last sample dies away, and it comes back with a short fade.
static const float DECAY = 0.99f, FADE_STEP = 1.0f / 256, INAUDIBLE = 1e-7f;

int32_t block_frames(const Instance *instance) {
    return instance->setup.block < MOST_BLOCK ? instance->setup.block : MOST_BLOCK;
}

// For the main thread, while the host is not processing.
void begin_playback(Instance *instance) {
    instance->playback = (Playback){.frame = instance->playback.frame, .fade = 1};
    instance->must_lift_keys = false;
    forget_keys(instance);
    // Touched now, these pages need not be fetched by the audio thread.
    for (size_t at = 0; at < offsetof(Link, audio[2]); at += 4096)
        (void)((volatile char *)instance->link)[at];
    begin_afresh(instance);
}

static bool is_sounding(Instance *instance) { return is_ready(instance) && !COUNTER(IS_SILENT); }

static void await_organ(Instance *instance) {
    while (instance->keeper.is_running && !instance->keeper.has_failed && !is_ready(instance))
        await_ring(instance->bell, POLL_MS);
}

// Tell whether the organ has rendered all before the frame `end`, in the time that the mode allows.
static bool await_frames(Instance *instance, int64_t end, int32_t mode) {
    double patience_us = 1e6 * block_frames(instance) / instance->setup.rate;
    patience_us *= mode == PREFETCH ? PREFETCH_BLOCKS : !instance->playback.is_late;
    for (int64_t deadline_us = now_us() + (int64_t)patience_us;;) {
        if (mode == OFFLINE) await_organ(instance);
        if (!is_sounding(instance)) return false;
        if (COUNTER(RENDERED) >= end) return true;
        int64_t left_us = mode == OFFLINE ? 1000 * POLL_MS : deadline_us - now_us();
        if (left_us <= 0) return false;
        await_ring(instance->bell, left_us < 1000 ? 1 : (int)(left_us / 1000));
    }
}

static float *buffer_of(Instance *instance, const Block *block, int channel) {
    int index = channel / 2;
    if (index >= BUSES || index >= block->output_count || !block->outputs) return NULL;
    const Bus *bus = &block->outputs[index];
    return bus->channels && channel % 2 < bus->channel_count ? bus->channels[channel % 2] : NULL;
}

// A channel that the host does not take joins the main output, so that no division is lost.
static void copy_frames(Instance *instance, const Block *block, int at, int count, int64_t from) {
    int64_t first = COUNTER(FIRST), width = COUNTER(WIDTH);
    int silent = first <= from ? 0 : first - from < count ? (int)(first - from) : count;
    for (int channel = 0; channel < width && channel < MOST_CHANNELS; channel++) {
        float *out = buffer_of(instance, block, channel);
        if (!out || !instance->has_bus[channel / 2]) out = buffer_of(instance, block, channel % 2);
        const float *in = instance->link->audio[channel];
        for (int n = silent; out && n < count; n++)
            out[at + n] += in[(from + n) & (RING_FRAMES - 1)];
    }
}

static void smooth(Instance *instance, const Block *block, int at, int count, bool is_whole) {
    Playback *own = &instance->playback;
    float fade = own->fade = is_whole ? own->fade : 0;
    for (int channel = 0; channel < 2 * BUSES; channel++) {
        float *out = buffer_of(instance, block, channel), *last = &own->last[channel];
        if (!out) continue;
        fade = own->fade;
        for (int n = at; n < at + count && fade < 1; n++) {
            *last = *last > INAUDIBLE || *last < -INAUDIBLE ? *last * DECAY : 0;
            out[n] = fade * out[n] + (1 - fade) * *last;
            fade += is_whole * FADE_STEP;
        }
        if (is_whole) *last = out[at + count - 1];
    }
    own->fade = fade;
}

void play_block(Instance *instance, const Block *block) {
    Playback *own = &instance->playback;
    int32_t delay = block_frames(instance);
    for (int channel = 0; channel < 2 * BUSES; channel++) {
        float *out = buffer_of(instance, block, channel);
        if (out) memset(out, 0, sizeof(float) * (size_t)block->frames);
        if (out) block->outputs[channel / 2].silences = 0;
    }
    COUNTER(IS_BOUNCE) = block->mode == OFFLINE;
    if (block->mode == OFFLINE && block->frames && instance->is_active) await_organ(instance);
    queue_events(instance, block);
    for (int at = 0; at < block->frames && instance->is_active; at += delay) {
        int count = block->frames - at < delay ? block->frames - at : delay;
        int64_t from = own->frame - delay;
        COUNTER(REQUESTED) = own->frame += count;
        ring(instance->bell);
        bool is_whole = await_frames(instance, from + count, block->mode);
        own->is_late = !is_whole && is_sounding(instance);
        COUNTER(LATE_BLOCKS) += own->is_late;
        if (is_whole) copy_frames(instance, block, at, count, from);
        smooth(instance, block, at, count, is_whole);
    }
    report_changes(instance, block);
    if (block->mode == OFFLINE) tell_host_with_no_loop(instance, true);
}
