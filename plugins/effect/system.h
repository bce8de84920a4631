/* What differs between the operating systems. posix.c and windows.c each define all of it. */
#ifndef STREAMSEP_SYSTEM_H
#define STREAMSEP_SYSTEM_H

#include <stdint.h>
#include <stdio.h>

#include "record.h"

/* Shared memory, a bell each way, and the process at the other end, if one runs. None of these has a name, so
 * nobody else can open them, and they go when the two processes do. */
typedef struct Connection Connection;

Connection *connection_open(size_t bytes);
void connection_close(Connection *connection);
void *connection_memory(Connection *connection);
void connection_ring_and_wait(Connection *connection, int timeout_ms);

/* Runs `PYTHON -E -P SCRIPT HOST_PROCESS BYTES MEMORY BELL_TO_ENGINE BELL_TO_HOST`, which must end when the
 * host does. Only one thread may call these three. */
bool process_start(Connection *connection, const Record *record);
bool process_is_alive(Connection *connection);
void process_end(Connection *connection);

/* The beginnings of the only variables that reach the engine. Any other might point it to the host's Python
 * or libraries. */
static const char *const passed_variables[] = {
    "HOME=",        "USER=",    "LANG=",         "LC_",         "TMPDIR=",    "XDG_CACHE_HOME=",
    "USERPROFILE=", "APPDATA=", "LOCALAPPDATA=", "SYSTEMROOT=", "USERNAME=",  "NUMBA_CACHE_DIR=",
    "TEMP=",        "TMP=",     "PROCESSOR_",    "OPENBLAS_",   "STREAMSEP_", NULL,
};

typedef struct Thread Thread;

/* At ordinary priority, whatever the caller's. */
Thread *thread_start(void (*run)(void *), void *argument);
void thread_join(Thread *thread);

int64_t process_id(void);
void sleep_ms(int milliseconds);
double clock_s(void);

/* `path` starts at Contents, the folder above this library's. */
FILE *open_in_bundle(const char *path);
bool file_exists(const char *path);

#endif
