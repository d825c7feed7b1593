/*
 * The exported functions. The .NET runtime starts on the first call into the engine. It would abort the process on an
 * older processor or under a limit on address space, and it would ignore SIGPIPE. So each call passes this gate first.
 */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "fastrecon.h"
#include "processor.h"

/* Message.cs has the same layout. */
typedef struct {
    char text[4096];
} message;

fastrecon_status engine_vector_bits(message *, int32_t *);
char *__real_getenv(const char *name);

/* Address space: the least to start in, what the runtime needs beside its heap, and a thread's stack and C heap. */
static const unsigned long long least_room = 768ULL << 20, runtime_room = 512ULL << 20, thread_room = 192ULL << 20;

static _Thread_local message last_error;
static pthread_once_t first_call = PTHREAD_ONCE_INIT;
static fastrecon_status refusal;
static const char *reason;
static char heap_range[24], processors[24];

/* The engine is linked to call this for getenv, so that it can be given settings behind the host's back. */
char *__wrap_getenv(const char *name) {
    char *value = __real_getenv(name);
    return value || !heap_range[0] ? value
        : strcmp(name, "DOTNET_GCRegionRange") == 0 ? heap_range
        : strcmp(name, "DOTNET_PROCESSOR_COUNT") == 0 && processors[0] ? processors
        : NULL;
}

static unsigned long long address_space_in_use(void) {
    unsigned long long pages = 0;
    FILE *statm = fopen("/proc/self/statm", "r");
    if (statm) {
        pages = fscanf(statm, "%llu", &pages) == 1 ? pages : 0;
        fclose(statm);
    }

    return pages * (unsigned long long)sysconf(_SC_PAGESIZE);
}

/* Under `ulimit -v`, the heap and the threads each get half of what the runtime leaves. False if that is too little. */
static bool fit_the_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return true;
    }

    unsigned long long used = address_space_in_use(), room = limit.rlim_cur > used ? limit.rlim_cur - used : 0;
    if (room < least_room) {
        return false;
    }

    unsigned long long half = (room - runtime_room) / 2, threads = 1 + half / thread_room;
    snprintf(heap_range, sizeof heap_range, "%llx", half);
    if (threads < (unsigned long long)sysconf(_SC_NPROCESSORS_ONLN)) {
        snprintf(processors, sizeof processors, "%llu", threads);
    }

    return true;
}

static void refuse(fastrecon_status status, const char *why) {
    refusal = status;
    reason = why;
}

/* A child has none of the runtime's threads, and would wait for them for ever. */
static void refuse_child(void) {
    refuse(FASTRECON_ERROR_FORKED,
        "This process was forked from one that had used libfastrecon. Spawn it, or fork before the first call.");
}

static void start_runtime(void) {
    struct sigaction broken_pipe;
    int32_t bits;
    sigaction(SIGPIPE, NULL, &broken_pipe);
    engine_vector_bits(&last_error, &bits);
    sigaction(SIGPIPE, &broken_pipe, NULL);
    pthread_atfork(NULL, NULL, refuse_child);
}

static void start(void) {
    if (processor_lack()) {
        refuse(FASTRECON_ERROR_CPU, processor_lack());
    } else if (!fit_the_limit()) {
        refuse(FASTRECON_ERROR_MEMORY,
            "The limit on this process's address space (ulimit -v) leaves less than the 768 MB that libfastrecon needs.");
    } else {
        start_runtime();
    }
}

static fastrecon_status admit(void) {
    pthread_once(&first_call, start);
    last_error.text[0] = '\0';
    if (refusal != FASTRECON_OK) {
        snprintf(last_error.text, sizeof last_error.text, "%s", reason);
    }

    return refusal;
}

const char *fastrecon_version(void) { return FASTRECON_VERSION; }

const char *fastrecon_last_error(void) { return last_error.text; }

/* Defines fastrecon_NAME, which calls the engine's function of the same parameters. */
#define LIST(...) __VA_ARGS__
#define FORWARD(name, arguments, ...) \
    fastrecon_status engine_##name(message *, __VA_ARGS__); \
    fastrecon_status fastrecon_##name(__VA_ARGS__) { \
        fastrecon_status status = admit(); \
        return status == FASTRECON_OK ? engine_##name(&last_error, LIST arguments) : status; \
    }

FORWARD(vector_bits, (bits), int32_t *bits)
FORWARD(fit_site, (history, tags, options, site, model),
    const fastrecon_batch *history, const char *const *tags, const fastrecon_fit_options *options,
    const fastrecon_site_options *site, fastrecon_model **model)
FORWARD(fit, (history, tags, options, model),
    const fastrecon_batch *history, const char *const *tags, const fastrecon_fit_options *options,
    fastrecon_model **model)
FORWARD(model_load, (json, length, model), const char *json, size_t length, fastrecon_model **model)
FORWARD(model_save, (model, json, capacity, length),
    const fastrecon_model *model, char *json, size_t capacity, size_t *length)
FORWARD(diagnose, (model, batch, results),
    const fastrecon_model *model, const fastrecon_batch *batch, fastrecon_results *results)
FORWARD(plant_load, (yaml, length, options, plant),
    const char *yaml, size_t length, const fastrecon_plant_options *options, fastrecon_plant **plant)
FORWARD(reconcile, (plant, batch, results),
    const fastrecon_plant *plant, const fastrecon_batch *batch, fastrecon_results *results)
FORWARD(analyze, (handle, readings, count, json, capacity, length),
    const void *handle, const double *readings, size_t count, char *json, size_t capacity, size_t *length)
FORWARD(open_monitor, (model, options, stream),
    const fastrecon_model *model, const fastrecon_series_options *options, fastrecon_stream **stream)
FORWARD(open_reconcile, (plant, options, stream),
    const fastrecon_plant *plant, const fastrecon_series_options *options, fastrecon_stream **stream)
FORWARD(open_filter, (tags, count, options, stream),
    const char *const *tags, size_t count, const fastrecon_filter_options *options, fastrecon_stream **stream)
FORWARD(open_validate, (sensor, options, stream),
    const char *sensor, const fastrecon_validate_options *options, fastrecon_stream **stream)
FORWARD(stream_add_references, (stream, times, values, count),
    fastrecon_stream *stream, const int64_t *times, const double *values, size_t count)
FORWARD(stream_describe, (stream, names), const fastrecon_stream *stream, fastrecon_stream_names *names)
FORWARD(stream_judge, (stream, batch, rows), fastrecon_stream *stream, const fastrecon_batch *batch, size_t *rows)
FORWARD(stream_finish, (stream, rows), fastrecon_stream *stream, size_t *rows)
FORWARD(stream_results, (stream, results), const fastrecon_stream *stream, fastrecon_results *results)
FORWARD(stream_events, (stream, which, events, capacity, count),
    const fastrecon_stream *stream, int32_t which, fastrecon_event *events, size_t capacity, size_t *count)
FORWARD(stream_summary, (stream, json, capacity, length),
    const fastrecon_stream *stream, char *json, size_t capacity, size_t *length)
FORWARD(stream_save, (stream, state, capacity, length),
    const fastrecon_stream *stream, char *state, size_t capacity, size_t *length)
FORWARD(stream_restore, (stream, state, length), fastrecon_stream *stream, const char *state, size_t length)
FORWARD(token_create, (token), fastrecon_token **token)
FORWARD(token_cancel, (token), fastrecon_token *token)
FORWARD(describe, (handle, description), const void *handle, fastrecon_description *description)
FORWARD(match, (handle, names, count, positions, columns),
    const void *handle, const char *const *names, size_t count, int32_t *positions, size_t columns)
FORWARD(usual_step, (times, count, interval), const int64_t *times, size_t count, int64_t *interval)
FORWARD(free, (handle), void *handle)
