/* Drives the plugin from a host's threads at once, for .ci/sanitize-plugin. It is linked with the plugin's
 * sources, lies in a bundle, and is also its own engine: first as a thread, which the sanitizers can follow,
 * and then as a process that keeps dying.
 *
 * The music is the constant 1/2, and the engine turns it over. A render must give nothing else, and playing
 * must move between the two levels no faster than a fade.
 */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "../../../plugins/effect/effect.h"
#include "../../../plugins/effect/system.h"

#define RATE 8000
#define LONGEST_BLOCK 300
#define LEVEL 0.5f
#define LARGEST_STEP 0.04f /* of the fades together */
#define LIFE_SAMPLES (4 * RATE)

static Instance *plugin;
static SHARED(bool) played, finished;

static void rest(long microseconds) { nanosleep(&(struct timespec){0, 1000 * microseconds}, NULL); }

static void require(bool condition, const char *what) {
    if (condition) return;
    fprintf(stderr, "plugin_threads: %s\n", what);
    exit(1);
}

#ifdef GUARD_AUDIO_THREAD
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

static _Thread_local bool guarded;

#define GUARD(result, name, parameters, arguments)                                                           \
    result __libc_##name parameters;                                                                         \
    result name parameters {                                                                                 \
        if (guarded) abort();                                                                                \
        return __libc_##name arguments;                                                                      \
    }
GUARD(void *, malloc, (size_t size), (size))
GUARD(void *, calloc, (size_t count, size_t size), (count, size))
GUARD(void *, realloc, (void *memory, size_t size), (memory, size))

/* From here on, an allocation ends the process, as does any system call but the one in `rest`. */
static void guard_this_thread(void) {
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clock_nanosleep, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
    };
    struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
    require(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
                prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0,
            "cannot filter system calls");
    guarded = true;
}
#else
static void guard_this_thread(void) {}
#endif

/* Returns how many samples it turned over. */
static int32_t work(Link *link, int64_t *start) {
    LinkState state;
    for (link_poll(link, &state); state.start != *start; link_poll(link, &state)) {
        *start = state.start;
        exchange_resume(link_exchange(link));
        link_set_ready(link, true);
    }
    int64_t backlog = state.dry_end - state.wet_end;
    if (backlog > RATE / 2) exchange_skip(link_exchange(link), backlog);
    if (backlog > RATE / 2 || backlog <= 0) return 0;
    Frame frames[RATE / 2], settings[RATE / 2];
    int32_t count = (int32_t)backlog;
    tape_read(link_tape(link, LINK_SETTINGS), state.wet_end, settings, count);
    tape_read(link_tape(link, LINK_MUSIC), state.wet_end, frames, count);
    for (int32_t i = 0; i < count; i++) {
        require(fabsf(settings[i].right) <= 12, "the key is out of range");
        frames[i] = scaled(frames[i], -1);
    }
    tape_write(link_tape(link, LINK_VOCALS), frames, count);
    tape_write(link_tape(link, LINK_ACCOMPANIMENT), frames, count);
    return count;
}

static int be_engine_process(size_t bytes) {
    Link *link = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, 3, 0);
    require(link != MAP_FAILED && link_is_compatible(link, bytes), "the engine cannot use the memory");
    pid_t host = getppid();
    for (int64_t start = -1, age = 0; age < LIFE_SAMPLES && getppid() == host; rest(200)) {
        char rings[64];
        age += work(link, &start);
        if (read(4, rings, sizeof rings) > 0 && write(4, rings, 1) < 0) break;
    }
    return 0;
}

static void *be_engine_thread(void *link) {
    for (int64_t start = -1, turn = 1; !LOAD(played); turn++, rest(turn % 300 ? 100 : 30000))
        work(link, &start);
    link_set_ready(link, false);
    return NULL;
}

static char saved[64];

static Status read_saved(void *self, void *bytes, int32_t count, int32_t *count_read) {
    memcpy(bytes, saved, (size_t)(*count_read = count));
    return STATUS_OK;
}

static Status write_saved(void *self, void *bytes, int32_t count, int32_t *count_written) {
    memcpy(saved, bytes, (size_t)(*count_written = count));
    return STATUS_OK;
}

static void *use_editor(void *unused) {
    const StorageTable table = {.read = read_saved, .write = write_saved}, *storage = &table;
    void *self = &plugin->controller;
    for (uint32_t turn = 0; !LOAD(finished); turn++, rest(500)) {
        Text text;
        uint32_t id = turn % PARAMETER_COUNT;
        double value = plugin->controller->get_value(self, id);
        plugin->controller->format_value(self, id, value, text);
        require(plugin->controller->parse_value(self, id, text, &value) == STATUS_OK,
                "a text does not parse");
        plugin->controller->set_value(self, STRENGTH, turn % 10 / 9.0);
        plugin->component->save_state(plugin, &storage);
        require(plugin->component->load_state(plugin, &storage) == STATUS_OK, "a state does not load");
    }
    return unused;
}

/* The key is automated with three points in each block, whether they lie inside it or not. */
static uint32_t name_key(void *self) { return KEY; }
static int32_t count_points(void *self) { return 3; }
static Status get_point(void *self, int32_t index, int32_t *sample, double *normalized) {
    *sample = 90 * index - 1, *normalized = index ? index - 0.5 : (double)NAN;
    return STATUS_OK;
}
static const CurveTable curve_table = {
    .parameter = name_key, .count_points = count_points, .get_point = get_point};
static const CurveTable *curve = &curve_table;
static int32_t count_curves(void *self) { return 1; }
static const CurveTable **get_curve(void *self, int32_t index) { return &curve; }
static const ChangesTable changes_table = {.count_curves = count_curves, .get_curve = get_curve};
static const ChangesTable *changes = &changes_table;

typedef struct {
    int64_t samples, wet_samples, dry_samples;
    float last;
} Heard;

static void run_block(int32_t mode, int32_t count, Heard *heard) {
    float sound[2][LONGEST_BLOCK], *rows[] = {sound[0], sound[1]};
    for (int32_t i = 0; i < count; i++) sound[0][i] = sound[1][i] = LEVEL;
    BusBuffers buses[] = {{2, 0, rows}, {0, 0, NULL}};
    Block block = {mode, SAMPLES_FLOAT32, count, 1, 2, buses, buses, &changes, NULL, NULL, NULL, NULL};
    require(plugin->processor->process(&plugin->processor, &block) == STATUS_OK, "a block failed");
    int64_t latency = plugin->processor->latency_samples(&plugin->processor);
    for (int32_t i = 0; i < count; heard->last = sound[0][i++]) {
        if (heard->samples++ <= latency) continue;
        require(fabsf(sound[0][i] - heard->last) < LARGEST_STEP, "the output jumped");
        require(mode != MODE_OFFLINE || sound[0][i] == -LEVEL, "a render is not all the engine's");
        heard->wet_samples += sound[0][i] == -LEVEL;
        heard->dry_samples += sound[0][i] == LEVEL;
    }
}

/* Like Ardour, it also resets the plugin and arranges its buses on this thread. */
static void *play(void *unused) {
    guard_this_thread();
    for (int stream = 0; stream < 3; stream++) {
        Speakers speakers[] = {SPEAKERS_STEREO, 0};
        plugin->processor->set_running(&plugin->processor, false);
        plugin->component->activate(plugin, false);
        plugin->processor->set_speakers(&plugin->processor, speakers, 1, speakers, 2);
        plugin->component->activate(plugin, true);
        Heard heard = {0};
        for (int32_t turn = 0; heard.wet_samples < 2 * RATE || heard.dry_samples < RATE / 10;
             turn++, rest(500)) {
            require(turn < 200000, "the engine's sound and the dry one were not both heard");
            run_block(0, turn * 37 % LONGEST_BLOCK, &heard);
        }
    }
    PUBLISH(played, true);
#ifdef GUARD_AUDIO_THREAD
    for (;;) rest(999999); /* to end would take system calls */
#endif
    return unused;
}

static pthread_t start_thread(void *(*job)(void *), void *argument) {
    pthread_t thread;
    require(pthread_create(&thread, NULL, job, argument) == 0, "cannot start a thread");
    return thread;
}

static void wait_for_playing(void) {
    for (pthread_detach(start_thread(play, NULL)); !ACQUIRE(played);) rest(1000);
}

static void write_record(const char *program) {
    char path[LONGEST_PATH];
    snprintf(path, sizeof path, "%.*s/../Resources/engine.txt", (int)(strrchr(program, '/') - program),
             program);
    FILE *record = fopen(path, "w");
    require(record != NULL, "cannot write the record");
    fprintf(record, "version=1\npython=%s\nscript=%s\n", program, program);
    fclose(record);
}

int main(int count, char **arguments) {
    if (count > 5) return be_engine_process(strtoul(arguments[5], NULL, 10));
    void *object;
    require(catalogue.classes[0].create(COMPONENT_UID, &object) == STATUS_OK, "no instance");
    plugin = object;
    for (int rate = 2 * RATE; rate >= RATE; rate -= RATE)
        plugin->processor->set_up(&plugin->processor,
                                  &(StreamSetup){0, SAMPLES_FLOAT32, LONGEST_BLOCK, rate});
    pthread_t editor = start_thread(use_editor, NULL);

    pthread_t engine = start_thread(be_engine_thread, engine_link(plugin->engine));
    wait_for_playing();
    pthread_join(engine, NULL);

    write_record(arguments[0]);
    STORE(played, false);
    wait_for_playing();
    for (Heard heard = {0}; heard.samples < 4 * LIFE_SAMPLES;) run_block(MODE_OFFLINE, LONGEST_BLOCK, &heard);

    STORE(finished, true);
    pthread_join(editor, NULL);
    require(plugin->component->object.release(plugin) == 0, "the instance is still held");
    return 0;
}
