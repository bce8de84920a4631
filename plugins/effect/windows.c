/* system.h for Windows. */
#include "system.h"

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

#define LONGEST_ENVIRONMENT 16384

/* The engine inherits no handle. It copies these out of the host, which only the same user may do. */
struct Connection {
    void *memory;
    size_t bytes;
    HANDLE mapping, engines_bell, our_bell;
    HANDLE process, job; /* NULL if none runs */
};

static void close_handle(HANDLE *handle) {
    if (*handle) CloseHandle(*handle);
    *handle = NULL;
}

Connection *connection_open(size_t bytes) {
    Connection *connection = calloc(1, sizeof *connection);
    if (connection == NULL) return NULL;
    connection->bytes = bytes;
    connection->mapping =
        CreateFileMappingW(INVALID_HANDLE_VALUE, NULL, PAGE_READWRITE, 0, (DWORD)bytes, NULL);
    connection->engines_bell = CreateEventW(NULL, FALSE, FALSE, NULL);
    connection->our_bell = CreateEventW(NULL, FALSE, FALSE, NULL);
    if (connection->mapping && connection->engines_bell && connection->our_bell)
        connection->memory = MapViewOfFile(connection->mapping, FILE_MAP_WRITE, 0, 0, bytes);
    if (connection->memory) return connection;
    connection_close(connection);
    return NULL;
}

void connection_close(Connection *connection) {
    if (connection->memory) UnmapViewOfFile(connection->memory);
    close_handle(&connection->mapping);
    close_handle(&connection->engines_bell);
    close_handle(&connection->our_bell);
    free(connection);
}

void *connection_memory(Connection *connection) { return connection->memory; }

void connection_ring_and_wait(Connection *connection, int timeout_ms) {
    SignalObjectAndWait(connection->engines_bell, connection->our_bell, (DWORD)timeout_ms, FALSE);
}

/* `wide` has room for LONGEST_PATH. */
static bool widen(const char *utf8, wchar_t *wide) {
    return MultiByteToWideChar(CP_UTF8, 0, utf8, -1, wide, LONGEST_PATH) > 0;
}

static bool is_passed(const wchar_t *variable) {
    wchar_t beginning[LONGEST_PATH];
    for (const char *const *passed = passed_variables; *passed; passed++)
        if (widen(*passed, beginning) && _wcsnicmp(variable, beginning, wcslen(beginning)) == 0) return true;
    return false;
}

/* `chosen` is all zeros, so the list stays ended. */
static void choose_variables(wchar_t *chosen) {
    wchar_t *all = GetEnvironmentStringsW();
    size_t used = 0;
    for (const wchar_t *variable = all; variable && *variable; variable += wcslen(variable) + 1) {
        size_t length = wcslen(variable) + 1;
        if (!is_passed(variable) || used + length >= LONGEST_ENVIRONMENT) continue;
        wmemcpy(chosen + used, variable, length);
        used += length;
    }
    if (all) FreeEnvironmentStringsW(all);
}

/* All in the job end when its handle is closed, as it is when the host dies. A virtual environment's Python
 * is two processes. */
static HANDLE create_job(void) {
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {0};
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
    HANDLE job = CreateJobObjectW(NULL, NULL);
    if (job && !SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits))
        close_handle(&job);
    return job;
}

bool process_start(Connection *connection, const Record *record) {
    char line[3 * LONGEST_PATH];
    wchar_t python[LONGEST_PATH], command[LONGEST_PATH], variables[LONGEST_ENVIRONMENT] = {0};
    snprintf(line, sizeof line, "\"%s\" -E -P \"%s\" %lu %lu %lu %lu %lu", record->python, record->script,
             GetCurrentProcessId(), (unsigned long)connection->bytes, HandleToULong(connection->mapping),
             HandleToULong(connection->engines_bell), HandleToULong(connection->our_bell));
    choose_variables(variables);

    STARTUPINFOW startup = {.cb = sizeof startup, .dwFlags = STARTF_FORCEOFFFEEDBACK};
    PROCESS_INFORMATION started;
    DWORD flags = CREATE_NO_WINDOW | CREATE_SUSPENDED | CREATE_UNICODE_ENVIRONMENT;
    if (!widen(record->python, python) || !widen(line, command) ||
        !CreateProcessW(python, command, NULL, NULL, FALSE, flags, variables, NULL, &startup, &started))
        return false;
    connection->process = started.hProcess;
    connection->job = create_job();
    bool runs = connection->job && AssignProcessToJobObject(connection->job, started.hProcess) &&
                ResumeThread(started.hThread) != (DWORD)-1;
    CloseHandle(started.hThread);
    if (!runs) process_end(connection);
    return runs;
}

bool process_is_alive(Connection *connection) {
    return WaitForSingleObject(connection->process, 0) == WAIT_TIMEOUT;
}

void process_end(Connection *connection) {
    close_handle(&connection->job);
    TerminateProcess(connection->process, 1);
    WaitForSingleObject(connection->process, INFINITE);
    close_handle(&connection->process);
}

struct Thread {
    HANDLE handle;
    void (*run)(void *);
    void *argument;
};

static DWORD WINAPI enter_thread(void *argument) {
    Thread *thread = argument;
    thread->run(thread->argument);
    return 0;
}

Thread *thread_start(void (*run)(void *), void *argument) {
    Thread *thread = malloc(sizeof *thread);
    if (thread == NULL) return NULL;
    *thread = (Thread){.run = run, .argument = argument};
    thread->handle = CreateThread(NULL, 0, enter_thread, thread, 0, NULL);
    if (thread->handle) return thread;
    free(thread);
    return NULL;
}

void thread_join(Thread *thread) {
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
    free(thread);
}

int64_t process_id(void) { return GetCurrentProcessId(); }

void sleep_ms(int milliseconds) { Sleep((DWORD)milliseconds); }

double clock_s(void) { return (double)GetTickCount64() / 1000; }

FILE *open_in_bundle(const char *path) {
    wchar_t whole[2 * LONGEST_PATH + 4];
    HMODULE library;
    DWORD flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    if (!GetModuleHandleExW(flags, (const void *)passed_variables, &library) ||
        !GetModuleFileNameW(library, whole, LONGEST_PATH))
        return NULL;
    wchar_t *end = wcsrchr(whole, L'\\');
    if (end == NULL) return NULL;
    wmemcpy(end, L"\\..\\", 4);
    return widen(path, end + 4) ? _wfopen(whole, L"rbN") : NULL;
}

bool file_exists(const char *path) {
    wchar_t wide[LONGEST_PATH];
    return widen(path, wide) && GetFileAttributesW(wide) != INVALID_FILE_ATTRIBUTES;
}
#endif
