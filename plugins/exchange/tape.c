#include "tape.h"

#include <string.h>

static int64_t capacity_for(int64_t frames) {
    int64_t capacity = 1;
    while (capacity < frames) capacity *= 2;
    return capacity;
}

size_t tape_storage_size(int64_t frames) { return (size_t)capacity_for(frames) * sizeof(Slot); }

char *tape_init(Tape *tape, char *storage, int64_t frames) {
    STORE(tape->end, 0);
    tape->capacity = capacity_for(frames);
    tape->slots_offset = storage - (char *)tape;
    memset(storage, 0, tape_storage_size(frames)); /* also spares the audio thread the page faults */
    return storage + tape_storage_size(frames);
}

size_t tape_size(int64_t frames) { return sizeof(Tape) + tape_storage_size(frames); }

void tape_init_alone(Tape *tape, int64_t frames) { tape_init(tape, (char *)(tape + 1), frames); }

int64_t tape_end(Tape *tape) { return ACQUIRE(tape->end); }

int64_t tape_capacity(Tape *tape) { return tape->capacity; }

void tape_write(Tape *tape, const Frame *frames, int32_t count) {
    int64_t end = LOAD(tape->end);
    for (int32_t i = 0; i < count; i++) tape_put(tape, end + i, cleaned(frames[i]));
    PUBLISH(tape->end, end + count);
}

void tape_read(Tape *tape, int64_t start, Frame *frames, int32_t count) {
    for (int32_t i = 0; i < count; i++) frames[i] = tape_get(tape, start + i);
}
