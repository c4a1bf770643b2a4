// The thread that starts the organ's process, and starts it again if it ends.
#include "instance.h"

enum { TURN_MS = 20, MOST_FAILURES = 3, PARTING_MS = 1000 };
// After so many failures it tries only now and then. A process that lasts has not failed.
static const int64_t RETRY_US = 10000000, LASTING_US = 10000000;

bool is_ready(Instance *instance) { return COUNTER(READY) && COUNTER(READY) == COUNTER(WANTED); }

static void end_process(intptr_t process) {
    for (int ms = 0; !has_ended(process); ms += 2) {
        if (ms == PARTING_MS) kill_organ(process);
        if (ms == 2 * PARTING_MS) return;
        sleep_ms(2);
    }
}

// Run one process until it ends, or must. Tell whether it played for a good while.
static bool run_organ(Instance *instance) {
    post_state(instance);
    intptr_t process = 0;
    if (instance->command_count)
        process = start_organ(instance->command, instance->command_count, instance->link_handle,
                              instance->organs_bell);
    int64_t ready_us = 0;
    while (process && !has_ended(process)) {
        if (COUNTER(MUST_QUIT)) {
            end_process(process);
            break;
        }
        if (!ready_us && is_ready(instance)) {
            ready_us = now_us();
            instance->keeper.has_failed = false;
        }
        read_mail(instance);
        sleep_ms(TURN_MS);
    }
    COUNTER(READY) = 0;
    read_mail(instance);
    return ready_us && now_us() - ready_us > LASTING_US;
}

static void keep_organ(void *argument) {
    Instance *instance = argument;
    set_status(instance, "Starting");
    for (int failures = 0; !COUNTER(MUST_QUIT);) {
        failures = run_organ(instance) ? 0 : failures + 1;
        bool has_failed = failures >= MOST_FAILURES;
        set_status(instance, has_failed ? "Windchest does not start. Install its plug-in again."
                                        : "Starting again");
        instance->keeper.has_failed = has_failed;
        int64_t due_us = now_us() + has_failed * RETRY_US;
        while (now_us() < due_us && !COUNTER(MUST_QUIT)) sleep_ms(TURN_MS);
    }
}

void start_keeper(Instance *instance) {
    Keeper *keeper = &instance->keeper;
    if (atomic_exchange(&keeper->is_running, true)) return;
    COUNTER(MUST_QUIT) = keeper->has_failed = false;
    keeper->thread = (Thread){.run = keep_organ, .argument = instance};
    keeper->is_running = start_thread(&keeper->thread);
}

void stop_keeper(Instance *instance) {
    if (!atomic_exchange(&instance->keeper.is_running, false)) return;
    COUNTER(MUST_QUIT) = true;
    join_thread(&instance->keeper.thread);
}
