#include "timer.h"

enum { TICK_MS = 30 };

#if defined(_WIN32)
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

static void CALLBACK on_timer(HWND window, UINT message, UINT_PTR timer, DWORD time) {
    ((Timer *)timer)->tick(((Timer *)timer)->argument);
}

void start_timer(Timer *timer, const Unknown **host) {
    timer->source =
        CreateWindowExW(0, L"STATIC", L"", 0, 0, 0, 0, 0, HWND_MESSAGE, NULL, NULL, NULL);
    if (timer->source) SetTimer(timer->source, (UINT_PTR)timer, TICK_MS, on_timer);
}

static void stop(Timer *timer) {
    KillTimer(timer->source, (UINT_PTR)timer);
    DestroyWindow(timer->source);
}

#elif defined(__APPLE__)
#include <dispatch/dispatch.h>

void start_timer(Timer *timer, const Unknown **host) {
    dispatch_source_t source =
        dispatch_source_create(DISPATCH_SOURCE_TYPE_TIMER, 0, 0, dispatch_get_main_queue());
    if (!(timer->source = source)) return;
    dispatch_set_context(source, timer->argument);
    dispatch_source_set_event_handler_f(source, timer->tick);
    dispatch_source_set_timer(source, DISPATCH_TIME_NOW, TICK_MS * NSEC_PER_MSEC, NSEC_PER_MSEC);
    dispatch_resume(source);
}

static void stop(Timer *timer) {
    dispatch_source_cancel((dispatch_source_t)timer->source);
    dispatch_release((dispatch_source_t)timer->source);
}

#else

static Result query(void *timer, const uint8_t *id, void **found) {
    *found = is_uid(id, UNKNOWN_ID) || is_uid(id, TIMER_HANDLER_ID) ? timer : NULL;
    return *found ? OK : UNKNOWN_INTERFACE;
}

static uint32_t count(void *timer) { return 1; }  // It lasts as long as its instance.

static void on_timer(void *timer) { ((Timer *)timer)->tick(((Timer *)timer)->argument); }

void start_timer(Timer *timer, const Unknown **host) {
    static const TimerHandler handler = {{query, count, count}, on_timer};
    void *found = NULL;
    timer->handler = &handler;
    if (!host || (*host)->query(host, RUN_LOOP_ID, &found) != OK || !found) return;
    RunLoop *loop = timer->source = found;
    (*loop)->start_timer(loop, timer, TICK_MS);
}

static void stop(Timer *timer) {
    RunLoop *loop = timer->source;
    (*loop)->stop_timer(loop, timer);
    (*loop)->unknown.release(loop);
}
#endif

void stop_timer(Timer *timer) {
    if (timer->source) stop(timer);
    timer->source = NULL;
}
