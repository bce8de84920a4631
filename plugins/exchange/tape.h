/* A loop that keeps the latest frames of a stream, addressed by their position in the stream.
 *
 * One thread writes and any may read. `end` moves only once the frames before it are in place. Positions
 * before the start read as silence. The writer never waits, so a reader that falls a whole loop behind gets
 * newer frames than it asked for; the samples are atomic to make that harmless.
 */
#ifndef STREAMSEP_TAPE_H
#define STREAMSEP_TAPE_H

#include <stddef.h>

#include "frame.h"

typedef struct {
    SHARED(float) left;
    SHARED(float) right;
} Slot;

typedef struct {
    SHARED(int64_t) end;
    int64_t capacity;     /* in frames; a power of two */
    int64_t slots_offset; /* in bytes from this struct, and so the same in every process */
} Tape;

/* The bytes of storage that hold at least that many frames. */
size_t tape_storage_size(int64_t frames);
/* `storage` lies in the same block of memory as `tape`. Returns the first byte after it. */
char *tape_init(Tape *tape, char *storage, int64_t frames);

/* For a tape on its own, with its storage straight after it. */
EXPORT size_t tape_size(int64_t frames);
EXPORT void tape_init_alone(Tape *tape, int64_t frames);

EXPORT int64_t tape_end(Tape *tape);
EXPORT int64_t tape_capacity(Tape *tape);
EXPORT void tape_write(Tape *tape, const Frame *frames, int32_t count);
EXPORT void tape_read(Tape *tape, int64_t start, Frame *frames, int32_t count);

static inline Slot *tape_slot(Tape *tape, int64_t position) {
    return (Slot *)((char *)tape + tape->slots_offset) + (position & (tape->capacity - 1));
}

static inline Frame tape_get(Tape *tape, int64_t position) {
    Slot *slot = tape_slot(tape, position);
    return (Frame){LOAD(slot->left), LOAD(slot->right)};
}

/* For the writer, who then publishes the new `end`. */
static inline void tape_put(Tape *tape, int64_t position, Frame frame) {
    Slot *slot = tape_slot(tape, position);
    STORE(slot->left, frame.left);
    STORE(slot->right, frame.right);
}

#endif
