// Linux and macOS.
#ifndef _WIN32
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "system.h"

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#else
#include <sys/syscall.h>
#endif

enum { ORGANS_LINK = 3, ORGANS_BELL = 4 };
static pid_t host_id;

// Out of the way of the numbers that the organ's process gets, and closed in other children.
static int moved_up(int file) {
    if (file < 0) return file;
    int moved = fcntl(file, F_DUPFD_CLOEXEC, ORGANS_BELL + 1);
    close(file);
    return moved;
}

bool make_bells(Bell *one, Bell *other) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends)) return false;
    for (int n = 0; n < 2; n++) fcntl(ends[n] = moved_up(ends[n]), F_SETFL, O_NONBLOCK);
    *one = (Bell){ends[0], ends[0]};
    *other = (Bell){ends[1], ends[1]};
    return ends[0] >= 0 && ends[1] >= 0;
}

void close_bells(Bell one, Bell other) {
    close((int)one.rings);
    close((int)other.rings);
}

// The host keeps both ends open, so this never raises SIGPIPE there.
void ring(Bell bell) { send((int)bell.rings, "", 1, 0); }

void await_ring(Bell bell, int ms) {
    char rings[256];
    struct pollfd waited = {(int)bell.hears, POLLIN, 0};
    if (poll(&waited, 1, ms) > 0 && recv(waited.fd, rings, sizeof rings, 0) == 0) sleep_ms(ms);
}

int64_t now_us(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

void sleep_ms(int ms) { poll(NULL, 0, ms); }

static Link *mapped(int file) {
    void *memory = mmap(NULL, sizeof(Link), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static int nameless_memory(void) {
#ifdef __APPLE__
    char name[32];
    snprintf(name, sizeof name, "/windchest%08x%08x", arc4random(), arc4random());
    int file = shm_open(name, O_RDWR | O_CREAT | O_EXCL, 0600);
    if (file >= 0) shm_unlink(name);
    return file;
#else
    return (int)syscall(SYS_memfd_create, "windchest", 1 /* Closed on exec. */);
#endif
}

Link *make_link(intptr_t *handle) {
    int file = moved_up(nameless_memory());
    Link *link = file < 0 || ftruncate(file, sizeof(Link)) ? NULL : mapped(file);
    if (!link && file >= 0) close(file);
    *handle = file;
    return link;
}

void close_link(Link *link, intptr_t handle) {
    munmap(link, sizeof(Link));
    close((int)handle);
}

intptr_t start_organ(char *const *command, int count, intptr_t link, Bell bell) {
    char numbers[3][16], *arguments[MOST_ARGUMENTS + 4] = {0};
    const int values[] = {getpid(), ORGANS_LINK, ORGANS_BELL};
    for (int n = 0; n < count; n++) arguments[n] = command[n];
    for (int n = 0; n < 3; n++) snprintf(arguments[count + n] = numbers[n], 16, "%d", values[n]);

    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, (int)link, ORGANS_LINK);
    posix_spawn_file_actions_adddup2(&files, (int)bell.rings, ORGANS_BELL);
    posix_spawn_file_actions_addopen(&files, 0, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, 1, "/dev/null", O_WRONLY, 0);
    // In a group of its own, it does not get the Ctrl-C that is meant for the host.
    posix_spawnattr_t manner;
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_init(&manner);
    posix_spawnattr_setsigmask(&manner, &none);
    posix_spawnattr_setflags(&manner, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    pid_t process;
    int fault = posix_spawn(&process, arguments[0], &files, &manner, arguments, environ);
    posix_spawnattr_destroy(&manner);
    posix_spawn_file_actions_destroy(&files);
    return fault ? 0 : process;
}

// A host that reaps all its children makes this fail, which means the same.
bool has_ended(intptr_t process) { return waitpid((pid_t)process, NULL, WNOHANG) != 0; }

void kill_organ(intptr_t process) { kill((pid_t)process, SIGKILL); }

Link *join_host(const char *host, const char *link, const char *bell, Bell *own) {
    host_id = atoi(host);
    *own = (Bell){atoi(bell), atoi(bell)};
    fcntl(atoi(bell), F_SETFD, FD_CLOEXEC);  // A browser must not inherit these.
    Link *joined = mapped(atoi(link));
    close(atoi(link));
    return joined;
}

// The bell hangs up with the host, unless a fork of the host lives on.
bool host_is_gone(Bell bell) {
    struct pollfd line = {(int)bell.hears, POLLIN, 0};
    bool has_hung_up = poll(&line, 1, 0) > 0 && line.revents & POLLHUP;
    return has_hung_up || (kill(host_id, 0) && errno == ESRCH);
}

static void *run_thread(void *thread) {
    ((Thread *)thread)->run(((Thread *)thread)->argument);
    return NULL;
}

uintptr_t this_thread(void) { return (uintptr_t)pthread_self(); }

bool start_thread(Thread *thread) {
    pthread_t started;
    if (pthread_create(&started, NULL, run_thread, thread)) return false;
    thread->handle = (intptr_t)started;
    return true;
}

void join_thread(Thread *thread) { pthread_join((pthread_t)thread->handle, NULL); }

bool find_own_file(char path[PATH_BYTES]) {
    Dl_info own;
    return dladdr(&host_id, &own) && realpath(own.dli_fname, path);
}

FILE *open_to_read(const char *path) { return fopen(path, "rb"); }
#endif
