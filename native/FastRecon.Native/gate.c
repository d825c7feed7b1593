/*
 * The exported functions. The .NET runtime starts on the first call into the engine, and aborts the process if the processor
 * lacks what the engine was compiled for. So each call passes this gate first, which is compiled for any x86-64.
 */
#include <cpuid.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

#include "fastrecon.h"

/* Message.cs has the same layout. */
typedef struct {
    char text[4096];
} message;

fastrecon_status engine_vector_bits(message *, int32_t *);
fastrecon_status engine_fit(message *, const fastrecon_batch *, const char *const *, const fastrecon_fit_options *, fastrecon_model **);
fastrecon_status engine_model_load(message *, const char *, size_t, fastrecon_model **);
fastrecon_status engine_model_save(message *, const fastrecon_model *, char *, size_t, size_t *);
fastrecon_status engine_diagnose(message *, const fastrecon_model *, const fastrecon_batch *, fastrecon_results *);
fastrecon_status engine_plant_load(message *, const char *, size_t, const fastrecon_plant_options *, fastrecon_plant **);
fastrecon_status engine_reconcile(message *, const fastrecon_plant *, const fastrecon_batch *, fastrecon_results *);
fastrecon_status engine_describe(message *, const void *, fastrecon_description *);
fastrecon_status engine_match(message *, const void *, const char *const *, size_t, int32_t *, size_t);
fastrecon_status engine_usual_step(message *, const int64_t *, size_t, int64_t *);
fastrecon_status engine_free(message *, void *);

static _Thread_local message last_error;
static pthread_once_t first_call = PTHREAD_ONCE_INIT;
static bool is_supported, is_forked;

static bool has_all(unsigned found, unsigned wanted) { return (found & wanted) == wanted; }

/* The levels of the x86-64 psABI. The operating system must also save the wide registers. */
static int processor_level(void) {
    const unsigned v3_basic = bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_MOVBE | bit_FMA | bit_F16C | bit_AVX | bit_OSXSAVE;
    const unsigned v4_structured = bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL;
    const unsigned ymm_state = 0x06, zmm_state = 0xE6;
    unsigned a, b, c, d, basic, structured, extended, saved;
    if (!__get_cpuid(1, &a, &b, &basic, &d) || !has_all(basic, v3_basic) || !__get_cpuid_count(7, 0, &a, &structured, &c, &d)
        || !__get_cpuid(0x80000001, &a, &b, &extended, &d)) {
        return 1;
    }

    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has_all(saved, ymm_state) || !has_all(structured, bit_AVX2 | bit_BMI | bit_BMI2) || !has_all(extended, bit_LZCNT)) {
        return 1;
    }

    return has_all(saved, zmm_state) && has_all(structured, v4_structured) ? 4 : 3;
}

/* A child has none of the runtime's threads, and would wait for them for ever. */
static void mark_forked(void) { is_forked = true; }

static void start(void) {
    is_supported = processor_level() >= FASTRECON_LEVEL;
    pthread_atfork(NULL, NULL, mark_forked);
}

static fastrecon_status refuse(fastrecon_status status, const char *reason) {
    snprintf(last_error.text, sizeof last_error.text, "%s", reason);
    return status;
}

static fastrecon_status admit(void) {
    pthread_once(&first_call, start);
    last_error.text[0] = '\0';
    if (!is_supported) {
        return refuse(FASTRECON_ERROR_CPU, FASTRECON_LEVEL == 4
            ? "This build of libfastrecon needs AVX-512 (x86-64-v4), which this processor lacks. Use the avx2 build."
            : "This build of libfastrecon needs AVX2 and FMA (x86-64-v3), which this processor lacks. The .NET library and tool run on any.");
    }

    return is_forked
        ? refuse(FASTRECON_ERROR_FORKED, "This process was forked from one that had used libfastrecon. Spawn it, or fork before the first call.")
        : FASTRECON_OK;
}

#define FORWARD(function, ...) \
    fastrecon_status status = admit(); \
    return status == FASTRECON_OK ? function(&last_error, __VA_ARGS__) : status

const char *fastrecon_version(void) { return FASTRECON_VERSION; }

const char *fastrecon_last_error(void) { return last_error.text; }

fastrecon_status fastrecon_vector_bits(int32_t *bits) { FORWARD(engine_vector_bits, bits); }

fastrecon_status fastrecon_fit(
    const fastrecon_batch *history, const char *const *tags, const fastrecon_fit_options *options, fastrecon_model **model) {
    FORWARD(engine_fit, history, tags, options, model);
}

fastrecon_status fastrecon_model_load(const char *json, size_t length, fastrecon_model **model) {
    FORWARD(engine_model_load, json, length, model);
}

fastrecon_status fastrecon_model_save(const fastrecon_model *model, char *json, size_t capacity, size_t *length) {
    FORWARD(engine_model_save, model, json, capacity, length);
}

fastrecon_status fastrecon_diagnose(const fastrecon_model *model, const fastrecon_batch *batch, fastrecon_results *results) {
    FORWARD(engine_diagnose, model, batch, results);
}

fastrecon_status fastrecon_plant_load(const char *yaml, size_t length, const fastrecon_plant_options *options, fastrecon_plant **plant) {
    FORWARD(engine_plant_load, yaml, length, options, plant);
}

fastrecon_status fastrecon_reconcile(const fastrecon_plant *plant, const fastrecon_batch *batch, fastrecon_results *results) {
    FORWARD(engine_reconcile, plant, batch, results);
}

fastrecon_status fastrecon_describe(const void *handle, fastrecon_description *description) {
    FORWARD(engine_describe, handle, description);
}

fastrecon_status fastrecon_match(const void *handle, const char *const *names, size_t count, int32_t *positions, size_t columns) {
    FORWARD(engine_match, handle, names, count, positions, columns);
}

fastrecon_status fastrecon_usual_step(const int64_t *times, size_t count, int64_t *interval) {
    FORWARD(engine_usual_step, times, count, interval);
}

fastrecon_status fastrecon_free(void *handle) { FORWARD(engine_free, handle); }
