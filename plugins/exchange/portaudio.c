/* The callback that PortAudio calls, with a Stream as its user data. It needs none of PortAudio's code. */
#ifdef _WIN32
#include <windows.h>
#else
#define _POSIX_C_SOURCE 200809L
#include <time.h>
#endif

#include "stream.h"

enum { PA_CONTINUE = 0 };
enum { PA_UNDERFLOWS_AND_OVERFLOWS = 0xF };

typedef struct {
    double captured_s, now_s, heard_s;
} PaTimes;

/* PortAudio's own times cannot be compared between streams. */
static double monotonic_s(void) {
#ifdef _WIN32
    LARGE_INTEGER ticks, ticks_per_s;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&ticks_per_s);
    return (double)ticks.QuadPart / (double)ticks_per_s.QuadPart;
#else
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
#endif
}

EXPORT int portaudio_callback(const void *input, void *output, unsigned long count, const PaTimes *times,
                              unsigned long flags, void *stream) {
    stream_note_latencies(stream, times->now_s - times->captured_s, times->heard_s - times->now_s,
                          (int32_t)count);
    stream_process(stream, input, output, (int32_t)count, flags & PA_UNDERFLOWS_AND_OVERFLOWS, monotonic_s());
    return PA_CONTINUE;
}
