// A timer on the host's main thread, the only one on which the host may be told of a change.
#pragma once

#include "vst3.h"

typedef struct {
    const TimerHandler *handler;  // First, as Linux's hosts call the timer through it.
    void (*tick)(void *);
    void *argument, *source;
} Timer;

// On Linux it never ticks unless `host` has a run loop.
void start_timer(Timer *, const Unknown **host);
void stop_timer(Timer *);
