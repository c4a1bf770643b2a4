// All that differs by operating system: posix.c and windows.c. Text is UTF-8.
#pragma once

#include <stdio.h>

#include "link.h"

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

enum { PATH_BYTES = 4096, MOST_ARGUMENTS = 32 };

// One end of a line between two threads, which may be in two processes.
typedef struct { intptr_t rings, hears; } Bell;
bool make_bells(Bell *one, Bell *other);
void close_bells(Bell one, Bell other);
void ring(Bell);  // Never waits.
void await_ring(Bell, int ms);  // May return early.

int64_t now_us(void);
void sleep_ms(int ms);

// The memory has no name, so only a process that is handed it can reach it.
Link *make_link(intptr_t *handle);
void close_link(Link *, intptr_t handle);

// The command gets three more arguments, for `join_host`. 0 if it cannot be started.
intptr_t start_organ(char *const *command, int count, intptr_t link, Bell);
bool has_ended(intptr_t process);  // Once this is true, the process is forgotten.
void kill_organ(intptr_t process);

// In the organ's process.
Link *join_host(const char *host, const char *link, const char *bell, Bell *);
bool host_is_gone(Bell);

typedef struct { void (*run)(void *); void *argument; intptr_t handle; } Thread;
uintptr_t this_thread(void);
bool start_thread(Thread *);
void join_thread(Thread *);

bool find_own_file(char path[PATH_BYTES]);
FILE *open_to_read(const char *path);
