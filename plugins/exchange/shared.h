/* Values that pass between threads, or between processes, without a lock. */
#ifndef STREAMSEP_SHARED_H
#define STREAMSEP_SHARED_H

#include <stdbool.h>
#include <stdint.h>

/* Whoever ACQUIREs a value also sees all that was stored before its PUBLISH. LOAD and STORE order nothing. */
#if defined(_MSC_VER) && defined(_M_X64) && !defined(_ISO_VOLATILE) && !defined(__clang__)
/* MSVC has <stdatomic.h> only behind a flag, but on x64 its volatile acquires and releases. */
#define SHARED(type) volatile type
#define LOAD(place) (place)
#define ACQUIRE(place) (place)
#define STORE(place, value) ((place) = (value))
#define PUBLISH(place, value) ((place) = (value))
#else
#include <stdatomic.h>
_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "a 64-bit atomic must need no lock");
#define SHARED(type) _Atomic(type)
#define LOAD(place) atomic_load_explicit(&(place), memory_order_relaxed)
#define ACQUIRE(place) atomic_load_explicit(&(place), memory_order_acquire)
#define STORE(place, value) atomic_store_explicit(&(place), (value), memory_order_relaxed)
#define PUBLISH(place, value) atomic_store_explicit(&(place), (value), memory_order_release)
#endif

/* For a count that only one thread changes. */
#define INCREMENT(place) STORE(place, LOAD(place) + 1)

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

#endif
