/* system.h for Linux and macOS. */
#define _GNU_SOURCE
#define _DARWIN_C_SOURCE
#include "system.h"

#ifndef _WIN32
#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#else
#include <sys/syscall.h>
#endif

/* The engine finds the memory and its end of the bell at 3 and 4. Ours are kept clear of those. */
#define LOWEST_DESCRIPTOR 5
#define MOST_VARIABLES 128

struct Connection {
    void *memory;
    size_t bytes;
    /* The engine's end of the bell is held here too, so that ringing never raises SIGPIPE. */
    int file, our_bell, engines_bell;
    pid_t process; /* 0 if none runs */
};

static int create_nameless_file(void) {
#ifdef __APPLE__
    char name[32];
    snprintf(name, sizeof name, "/streamsep-%08x%08x", arc4random(), arc4random());
    int file = shm_open(name, O_RDWR | O_CREAT | O_EXCL, S_IRUSR | S_IWUSR);
    if (file >= 0) shm_unlink(name);
#else
    enum { CLOSE_ON_EXEC = 1 }; /* glibc has memfd_create only from 2.27 */
    int file = (int)syscall(SYS_memfd_create, "streamsep", CLOSE_ON_EXEC);
    if (file >= 0) fchmod(file, S_IRUSR | S_IWUSR);
#endif
    return file;
}

/* Moves a descriptor to where no other child of the host inherits it. Passes -1 through. */
static int put_away(int descriptor) {
    if (descriptor < 0) return -1;
    int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, LOWEST_DESCRIPTOR);
    close(descriptor);
    return moved;
}

Connection *connection_open(size_t bytes) {
    Connection *connection = malloc(sizeof *connection);
    if (connection == NULL) return NULL;
    int bells[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, bells) != 0) bells[0] = bells[1] = -1;
    int file = put_away(create_nameless_file());
    *connection = (Connection){MAP_FAILED, bytes, file, put_away(bells[0]), put_away(bells[1]), 0};
    if (fcntl(connection->our_bell, F_SETFL, O_NONBLOCK) == 0 &&
        fcntl(connection->engines_bell, F_SETFL, O_NONBLOCK) == 0 && ftruncate(file, (off_t)bytes) == 0)
        connection->memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (connection->memory != MAP_FAILED) return connection;
    connection_close(connection);
    return NULL;
}

void connection_close(Connection *connection) {
    if (connection->memory != MAP_FAILED) munmap(connection->memory, connection->bytes);
    close(connection->file);
    close(connection->our_bell);
    close(connection->engines_bell);
    free(connection);
}

void *connection_memory(Connection *connection) { return connection->memory; }

void connection_ring_and_wait(Connection *connection, int timeout_ms) {
    char answers[256];
    send(connection->our_bell, "", 1, 0);
    if (poll(&(struct pollfd){connection->our_bell, POLLIN, 0}, 1, timeout_ms) > 0)
        recv(connection->our_bell, answers, sizeof answers, 0);
}

static void choose_variables(char **chosen) {
    int count = 0;
    for (char **variable = environ; variable && *variable; variable++)
        for (const char *const *passed = passed_variables; *passed && count < MOST_VARIABLES; passed++)
            if (strncmp(*variable, *passed, strlen(*passed)) == 0) chosen[count++] = *variable;
    chosen[count] = NULL;
}

bool process_start(Connection *connection, const Record *record) {
    char host[24], bytes[24], *variables[MOST_VARIABLES + 1];
    snprintf(host, sizeof host, "%ld", (long)getpid());
    snprintf(bytes, sizeof bytes, "%zu", connection->bytes);
    const char *command[] = {record->python, "-E", "-P", record->script, host, bytes, "3", "4", "4", NULL};
    choose_variables(variables);

    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, connection->file, 3);
    posix_spawn_file_actions_adddup2(&files, connection->engines_bell, 4);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);

    /* In a process group of its own, it does not get a Ctrl-C that was meant for the host. */
    posix_spawnattr_t attributes;
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);

    if (posix_spawn(&connection->process, record->python, &files, &attributes, (char **)command, variables) !=
        0)
        connection->process = 0;
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return connection->process != 0;
}

/* An error means that the host has reaped it, as those do that ignore SIGCHLD. */
bool process_is_alive(Connection *connection) {
    if (connection->process && waitpid(connection->process, NULL, WNOHANG) != 0) connection->process = 0;
    return connection->process != 0;
}

void process_end(Connection *connection) {
    if (!process_is_alive(connection)) return;
    kill(connection->process, SIGKILL);
    while (process_is_alive(connection)) sleep_ms(1);
}

struct Thread {
    pthread_t handle;
    void (*run)(void *);
    void *argument;
};

static void *enter_thread(void *argument) {
    Thread *thread = argument;
    thread->run(thread->argument);
    return NULL;
}

Thread *thread_start(void (*run)(void *), void *argument) {
    Thread *thread = malloc(sizeof *thread);
    if (thread == NULL) return NULL;
    *thread = (Thread){.run = run, .argument = argument};
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
    pthread_attr_setschedpolicy(&attributes, SCHED_OTHER);
    /* The host's signals are for its own threads. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = pthread_create(&thread->handle, &attributes, enter_thread, thread);
    if (error)
        error = pthread_create(&thread->handle, NULL, enter_thread, thread); /* with the caller's, then */
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    if (error) free(thread);
    return error ? NULL : thread;
}

void thread_join(Thread *thread) {
    pthread_join(thread->handle, NULL);
    free(thread);
}

int64_t process_id(void) { return getpid(); }

void sleep_ms(int milliseconds) { poll(NULL, 0, milliseconds); }

double clock_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static char library_folder[LONGEST_PATH];

/* At loading, since the host may have given a relative path, and may change its directory. */
__attribute__((constructor)) static void find_library_folder(void) {
    Dl_info library;
    if (dladdr(library_folder, &library) && realpath(library.dli_fname, library_folder))
        *strrchr(library_folder, '/') = 0;
}

FILE *open_in_bundle(const char *path) {
    char whole[2 * LONGEST_PATH];
    snprintf(whole, sizeof whole, "%s/../%s", library_folder, path);
    return fopen(whole, "re");
}

bool file_exists(const char *path) { return access(path, F_OK) == 0; }
#endif
