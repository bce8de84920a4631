/* Calls into Python, and the way back for its exceptions.
 *
 * Python hands over the addresses of the few functions of its stable ABI that are needed here, so the
 * bridge builds without Python's headers and serves every version of it.
 */
#include <stddef.h>
#ifndef _WIN32
#include <pthread.h>
#include <unistd.h>
#endif

#include "bridge.h"

typedef struct PyObject PyObject;

/* In the order of _PYTHON_API in hosts/bridge/library.py. */
typedef struct {
    int (*Py_IsInitialized)(void);
    int (*Py_AddPendingCall)(int (*)(void *), void *);
    void (*Py_IncRef)(PyObject *);
    void (*Py_DecRef)(PyObject *);
    PyObject *(*PyByteArray_FromStringAndSize)(const char *, ptrdiff_t);
    char *(*PyByteArray_AsString)(PyObject *);
    void (*PyErr_Fetch)(PyObject **, PyObject **, PyObject **);
    void (*PyErr_NormalizeException)(PyObject **, PyObject **, PyObject **);
    void (*PyErr_SetObject)(PyObject *, PyObject *);
    void (*PyErr_WriteUnraisable)(PyObject *);
    void *(*PyEval_GetFrame)(void);
    int (*PyGILState_Ensure)(void);
    void (*PyGILState_Release)(int);
    void *(*PyGILState_GetThisThreadState)(void);
    long (*PyLong_AsLong)(PyObject *);
    PyObject *(*PyObject_CallFunction)(PyObject *, const char *, ...);
    PyObject *(*PyObject_Type)(PyObject *);
    int (*PyThreadState_SetAsyncExc)(unsigned long, PyObject *);
    unsigned long (*PyThread_get_thread_ident)(void);
} PythonApi;

static PythonApi py;
/* on_error returns what to post: the exception itself on the main thread, and a class on any other. */
static PyObject *on_prepare, *on_process, *on_error;

/* Returns false if `api` is not the table above, as when this library is left over from other sources. */
EXPORT bool streamsep_connect(const PythonApi *api, size_t api_bytes, PyObject *prepare, PyObject *process,
                              PyObject *error) {
    if (api_bytes != sizeof py) return false;
    py = *api;
    py.Py_IncRef(on_prepare = prepare);
    py.Py_IncRef(on_process = process);
    py.Py_IncRef(on_error = error);
    return true;
}

static int raise_on_main_thread(void *error) {
    PyObject *type = py.PyObject_Type(error);
    py.PyErr_SetObject(type, error);
    py.Py_DecRef(type);
    py.Py_DecRef(error);
    return -1;
}

/* Takes the current exception and has this thread raise it again as soon as it next runs Python code.
 * Returns false, with an exception set, if that could not be arranged. */
static bool post_exception(void) {
    PyObject *type, *error, *traceback;
    py.PyErr_Fetch(&type, &error, &traceback);
    py.PyErr_NormalizeException(&type, &error, &traceback);
    PyObject *carrier = py.PyObject_CallFunction(on_error, traceback ? "OO" : "O", error, traceback);
    bool on_main_thread = carrier == error;
    py.Py_DecRef(type);
    py.Py_DecRef(error);
    py.Py_DecRef(traceback);
    if (carrier == NULL) return false;
    if (on_main_thread) {
        if (py.Py_AddPendingCall(raise_on_main_thread, carrier) == 0) return true;
        raise_on_main_thread(carrier);
        return false;
    }
    py.PyThreadState_SetAsyncExc(py.PyThread_get_thread_ident(), carrier);
    py.Py_DecRef(carrier);
    return true;
}

/* No exception can cross the host, so it waits until the host returns to its Python caller. Each block
 * until then trips over it on entering Python, does no work, and posts it again. */
static void defer_exception(void) {
    /* A second Ctrl-C can interrupt the posting itself. */
    enum { ATTEMPTS = 4 };
    bool has_python_caller = py.PyEval_GetFrame() != NULL;
    for (int attempt = 0; has_python_caller && attempt < ATTEMPTS; attempt++)
        if (post_exception()) return;
    py.PyErr_WriteUnraisable(on_process);
}

/* For callbacks whose exceptions Python would print and drop, such as the garbage collector's. */
EXPORT void streamsep_call_deferring_errors(PyObject *function, PyObject *first, PyObject *second) {
    PyObject *result = py.PyObject_CallFunction(function, "OO", first, second);
    if (result == NULL) defer_exception();
    py.Py_DecRef(result);
}

/* A job runs under Python's global lock, and returns false with an exception set if it fails. */
typedef bool Job(const Stream *stream, void *argument);

static bool prepare_job(const Stream *stream, void *latency_samples) {
    PyObject *latency = py.PyObject_CallFunction(on_prepare, "Ldii", (long long)stream->slot,
                                                 stream->sample_rate, (int)stream->channels, stream->restart);
    if (latency == NULL) return false;
    long samples = py.PyLong_AsLong(latency);
    py.Py_DecRef(latency);
    if (samples >= 0) *(uint32_t *)latency_samples = (uint32_t)samples;
    return samples >= 0;
}

/* Python gets a copy, since a traceback can keep its array long after the host has freed the original. */
static bool process_job(const Stream *stream, void *argument) {
    const Block *block = argument;
    size_t channels = (size_t)stream->channels, row_bytes = (size_t)block->samples * sizeof(float);
    PyObject *copy = py.PyByteArray_FromStringAndSize(NULL, (ptrdiff_t)(channels * row_bytes));
    if (copy == NULL) return false;
    char *rows = py.PyByteArray_AsString(copy);
    for (size_t channel = 0; channel < channels; channel++)
        memcpy(rows + channel * row_bytes, block->inputs->samples[channel], row_bytes);

    PyObject *result = py.PyObject_CallFunction(on_process, "LdiiO", (long long)stream->slot,
                                                stream->sample_rate, (int)channels, stream->restart, copy);
    bool done = result != NULL;
    for (size_t channel = 0; done && channel < channels; channel++)
        memcpy(block->outputs->samples[channel], rows + channel * row_bytes, row_bytes);
    py.Py_DecRef(result);
    py.Py_DecRef(copy);
    return done;
}

static bool run_locked(Job *job, const Stream *stream, void *argument) {
    int lock = py.PyGILState_Ensure();
    bool done = job(stream, argument);
    if (!done) defer_exception();
    py.PyGILState_Release(lock);
    return done;
}

static bool python_is_gone(void) { return !py.Py_IsInitialized() && !py.PyGILState_GetThisThreadState(); }

#ifdef _WIN32
static bool run(Job *job, const Stream *stream, void *argument) {
    return !python_is_gone() && run_locked(job, stream, argument);
}
#else
static void sleep_until_exit(void *unused) {
    for (;;) pause();
}

/* At exit Python ends its daemon threads with pthread_exit, which aborts the process if it unwinds as far
 * as Pedalboard's frames. Such a thread stops here. */
static bool run(Job *job, const Stream *stream, void *argument) {
    volatile bool done = false;
    if (python_is_gone()) sleep_until_exit(NULL);
    pthread_cleanup_push(sleep_until_exit, NULL);
    done = run_locked(job, stream, argument);
    pthread_cleanup_pop(0);
    return done;
}
#endif

/* An instance has no slot while Pedalboard loads it and probes it with noise. Pedalboard then holds a lock
 * that other threads take under Python's, so calling Python could deadlock. The silence that it gets
 * also tells it that a reset needs no reload. */
bool python_prepare(const Stream *stream, uint32_t *latency_samples) {
    return stream->slot != 0 && run(prepare_job, stream, latency_samples);
}

bool python_process(const Stream *stream, const Block *block) {
    return stream->slot != 0 && run(process_job, stream, (void *)block);
}
