// Windows.
#ifdef _WIN32
#include <stdlib.h>
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include "system.h"

static HANDLE host_process;

bool make_bells(Bell *one, Bell *other) {
    one->rings = other->hears = (intptr_t)CreateEventW(NULL, FALSE, FALSE, NULL);
    one->hears = other->rings = (intptr_t)CreateEventW(NULL, FALSE, FALSE, NULL);
    return one->rings && one->hears;
}

void close_bells(Bell one, Bell other) {
    CloseHandle((HANDLE)one.rings);
    CloseHandle((HANDLE)other.rings);
}

void ring(Bell bell) { SetEvent((HANDLE)bell.rings); }

void await_ring(Bell bell, int ms) { WaitForSingleObject((HANDLE)bell.hears, (DWORD)ms); }

int64_t now_us(void) {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (int64_t)(1e6 * (double)ticks.QuadPart / (double)rate.QuadPart);
}

void sleep_ms(int ms) { Sleep((DWORD)ms); }

static Link *mapped(HANDLE memory) {
    return memory ? MapViewOfFile(memory, FILE_MAP_WRITE, 0, 0, sizeof(Link)) : NULL;
}

Link *make_link(intptr_t *handle) {
    HANDLE memory =
        CreateFileMappingW(INVALID_HANDLE_VALUE, NULL, PAGE_READWRITE, 0, sizeof(Link), NULL);
    Link *link = mapped(memory);
    if (memory && !link) CloseHandle(memory);
    *handle = (intptr_t)memory;
    return link;
}

void close_link(Link *link, intptr_t handle) {
    UnmapViewOfFile(link);
    CloseHandle((HANDLE)handle);
}

static bool widen(const char *text, wchar_t *wide, int room) {
    return MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, room) > 0;
}

// The process inherits nothing, and fetches its handles from the host. So it may be started
// through a launcher, as in a virtual environment, and holds none of the host's files open.
intptr_t start_organ(char *const *command, int count, intptr_t link, Bell bell) {
    enum { ROOM = 3 * PATH_BYTES, NUMBERS = 100 };
    char line[ROOM + NUMBERS];
    wchar_t wide[ROOM + NUMBERS];
    int used = 0;
    for (int n = 0; n < count; n++) {  // No path has a quote, and none of these ends in a slash.
        used += snprintf(line + used, (size_t)(ROOM - used), "\"%s\" ", command[n]);
        if (used >= ROOM) return 0;
    }
    snprintf(line + used, NUMBERS, "%lu %lld %lld,%lld", GetCurrentProcessId(), (long long)link,
             (long long)bell.rings, (long long)bell.hears);
    STARTUPINFOW manner = {.cb = sizeof manner, .dwFlags = STARTF_FORCEOFFFEEDBACK};
    PROCESS_INFORMATION started;
    if (!widen(line, wide, ROOM + NUMBERS) ||
        !CreateProcessW(NULL, wide, NULL, NULL, FALSE, CREATE_NO_WINDOW, NULL, NULL, &manner,
                        &started))
        return 0;
    CloseHandle(started.hThread);
    return (intptr_t)started.hProcess;
}

bool has_ended(intptr_t process) {
    if (WaitForSingleObject((HANDLE)process, 0) == WAIT_TIMEOUT) return false;
    CloseHandle((HANDLE)process);
    return true;
}

void kill_organ(intptr_t process) { TerminateProcess((HANDLE)process, 1); }

static HANDLE fetched(long long handle) {
    HANDLE own = NULL;
    DuplicateHandle(host_process, (HANDLE)(intptr_t)handle, GetCurrentProcess(), &own, 0, FALSE,
                    DUPLICATE_SAME_ACCESS);
    return own;
}

Link *join_host(const char *host, const char *link, const char *bell, Bell *own) {
    char *comma;
    host_process = OpenProcess(PROCESS_DUP_HANDLE | SYNCHRONIZE, FALSE, strtoul(host, NULL, 10));
    own->rings = (intptr_t)fetched(strtoll(bell, &comma, 10));
    own->hears = (intptr_t)fetched(*comma ? atoll(comma + 1) : 0);
    return own->rings && own->hears ? mapped(fetched(atoll(link))) : NULL;
}

bool host_is_gone(Bell bell) { return WaitForSingleObject(host_process, 0) != WAIT_TIMEOUT; }

static DWORD WINAPI run_thread(void *thread) {
    ((Thread *)thread)->run(((Thread *)thread)->argument);
    return 0;
}

uintptr_t this_thread(void) { return (uintptr_t)GetCurrentThreadId(); }

bool start_thread(Thread *thread) {
    return (thread->handle = (intptr_t)CreateThread(NULL, 0, run_thread, thread, 0, NULL)) != 0;
}

void join_thread(Thread *thread) {
    WaitForSingleObject((HANDLE)thread->handle, INFINITE);
    CloseHandle((HANDLE)thread->handle);
}

bool find_own_file(char path[PATH_BYTES]) {
    HMODULE own;
    wchar_t wide[PATH_BYTES];
    DWORD how = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS |
                GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    return GetModuleHandleExW(how, (const wchar_t *)&host_process, &own) &&
           GetModuleFileNameW(own, wide, PATH_BYTES) &&
           WideCharToMultiByte(CP_UTF8, 0, wide, -1, path, PATH_BYTES, NULL, NULL);
}

FILE *open_to_read(const char *path) {
    wchar_t wide[PATH_BYTES];
    return widen(path, wide, PATH_BYTES) ? _wfopen(wide, L"rb") : NULL;
}
#endif
