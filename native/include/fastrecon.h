/*
 * FastRecon for C: finds wrong sensor readings, names the sensor and supplies the value it should have read.
 *
 * Errors   A function that fails returns a status other than FASTRECON_OK, and fastrecon_last_error() says why.
 * Memory   Every buffer is the caller's, and is not used after the call returns. Handles are freed with fastrecon_free().
 * Threads  Models and plants are immutable. Any number of threads may use one at the same time. A stream serves one.
 * Data     Rows of doubles, row-major and contiguous, with NaN for no value. Text is UTF-8.
 * Structs  Zero a struct and set `size` to its sizeof: `fastrecon_batch batch = {.size = sizeof batch};`. A zero field takes
 *          its default. Later versions only append fields, and an older library refuses any that it does not know and are set.
 * Process  The library stays loaded after dlclose(). A child of fork() cannot use it if the parent had done so. Its
 *          runtime takes SIGRTMIN, and passes on any SIGSEGV or SIGFPE that is not its own. It leaves other signals alone.
 */
#ifndef FASTRECON_H
#define FASTRECON_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct fastrecon_model fastrecon_model; /* Relations between tags, learned from history. */
typedef struct fastrecon_plant fastrecon_plant; /* Known balances and equations, with the options to reconcile them. */
typedef struct fastrecon_stream fastrecon_stream; /* One series that is judged in order, with memory. */
typedef struct fastrecon_token fastrecon_token;   /* Stops the calls that it is given to. */

typedef int32_t fastrecon_status;
enum {
    FASTRECON_OK = 0,
    FASTRECON_ERROR_ARGUMENT = 1, /* A null pointer, a wrong size, or a handle that is freed or of the other kind. */
    FASTRECON_ERROR_INPUT = 2,    /* The data, the model, the plant or an option's value cannot be used. */
    FASTRECON_ERROR_BUFFER = 3,   /* A buffer is too small. The length needed has been reported. */
    FASTRECON_ERROR_CPU = 4,      /* The processor lacks the instructions that this build needs. */
    FASTRECON_ERROR_FORKED = 5,   /* The process was forked from one that had used the library. */
    FASTRECON_ERROR_MEMORY = 6,
    FASTRECON_ERROR_INTERNAL = 7, /* A fault in FastRecon. */
    FASTRECON_ERROR_CANCELLED = 8 /* The batch's token was cancelled. A stream is as it was before the call. */
};

/* The verdict on a row. */
enum {
    FASTRECON_ROW_OK = 0,     /* Consistent. */
    FASTRECON_ROW_FAULT = 1,  /* A few sensors explain the inconsistency. They are named and their values replaced. */
    FASTRECON_ROW_UPSET = 2,  /* Inconsistent, and no few sensors explain it. */
    FASTRECON_ROW_NODATA = 3, /* Too few readings to judge. */
    FASTRECON_ROW_FAILED = 4  /* The solver did not converge. */
};

enum { FASTRECON_FIT_ROBUST = 0, FASTRECON_FIT_SCALE_M = 1, FASTRECON_FIT_LOCAL = 2, FASTRECON_FIT_CLASSICAL = 3 };

enum {
    FASTRECON_RECONCILE_ROBUST = 0,
    FASTRECON_RECONCILE_WLS = 1,
    FASTRECON_RECONCILE_CONTAMINATED = 2,
    FASTRECON_RECONCILE_CAUCHY = 3,
    FASTRECON_RECONCILE_SEQUENTIAL = 4,
    FASTRECON_RECONCILE_EXHAUSTIVE = 5,
    FASTRECON_RECONCILE_SIGNATURE = 6
};

/*
 * Consecutive rows of a series, at most 2^31 - 1 values in all. The fields from `context_before` to `interval` are for a
 * series that comes in parts. With the context that fastrecon_describe() asks for, or all that there is at the series' ends,
 * the parts' results are bit for bit those of the whole.
 */
typedef struct fastrecon_batch {
    size_t size;
    const double *values;  /* rows x columns. It may be NULL only if there are no rows. */
    size_t rows;           /* Context included. */
    size_t columns;
    const int64_t *times;  /* NULL, or each row's nanoseconds since 1970. With times, lags do not reach across a gap. */
    size_t context_before; /* So many rows at the start, */
    size_t context_after;  /* and at the end, only serve the others and get no result. */
    int64_t position;      /* For a plant with lags: the number in the whole series, from 0, of the first row of `values`. */
    int64_t interval;      /* For a plant with lags: the usual nanoseconds between rows. Default: the batch's usual step. */
    size_t threads;        /* The most to use. Default: one for each processor. It never changes a result. */
    const fastrecon_token *token; /* NULL, or what another thread may cancel the call with. */
} fastrecon_batch;

/* One sensor of one explanation of a row. Entries come in order of row, then set, then column. */
typedef struct fastrecon_suspect {
    int64_t row;    /* Among the rows of the results. */
    int32_t set;    /* 0 for the suspects. 1, 2, ... for the other sets that explain the row about as well, likeliest first. */
    int32_t column;
    double bias;    /* In set 0, the reading minus its validated value. Otherwise NaN. */
} fastrecon_suspect;

/* Where a batch's results go. Each buffer may be NULL if it is not wanted. None may overlap another or the batch. */
typedef struct fastrecon_results {
    size_t size;
    size_t rows;                 /* What the buffers were sized for: the batch's rows less its context, */
    size_t columns;              /* and its columns. */
    uint8_t *status;             /* rows: FASTRECON_ROW_*. */
    double *score;               /* rows: the test statistic over its limit, so above 1 is an alarm. */
    double *values;              /* rows x columns: the validated or reconciled values. */
    fastrecon_suspect *suspects; /* suspect_capacity entries. */
    size_t suspect_capacity;
    size_t suspect_count;        /* Set by the call: the entries that there are. If `suspects` is given and cannot hold them,
                                    it holds the first, all else is complete, and the call returns FASTRECON_ERROR_BUFFER. */
    /* Only fastrecon_reconcile() gives the rest. */
    double *deviations;          /* rows x columns: the standard deviation of each value. */
    double *statistics;          /* rows x columns: each reading's measurement test, standard normal when all is sound. */
    double *chi_square;          /* rows: the least-squares global test on the raw readings. */
    int32_t *degrees_of_freedom; /* rows: those of that test. */
} fastrecon_results;

typedef struct fastrecon_fit_options {
    size_t size;
    int32_t method;                      /* FASTRECON_FIT_*. */
    int32_t components;                  /* Default: the number that reconstructs best. */
    int32_t lags;                        /* How many earlier rows of each tag join the model. */
    int32_t has_beta;                    /* Whether `beta` is given, since 0 is a valid value. */
    double beta;                         /* Of the local covariance. Default: min(2, 8 / variables). */
    double false_alarm_rate;             /* Default: 0.01. */
    size_t derived_count;
    const char *const *derived_names;    /* Computed variables that join the model, */
    const char *const *derived_formulas; /* such as "sqrt(level[-1])". */
} fastrecon_fit_options;

typedef struct fastrecon_plant_options {
    size_t size;
    int32_t method;          /* FASTRECON_RECONCILE_*. With lags, every method but WLS acts as ROBUST. */
    int32_t max_suspects;    /* The largest set that the exhaustive method tries. Default: 3. */
    int64_t window;          /* With lags: the least rows on each side that a row is reconciled with. Default: 32. */
    double false_alarm_rate; /* Default: 0.05. */
    double outlier_share;    /* The share of readings with a gross error. Default: 0.05. */
    double width_ratio;      /* The usual size of a gross error, in sigmas. Default: 15. */
    double cauchy_width;     /* The adjustment, in sigmas, that halves a weight. Default: 2.3849. */
    double assay_width_ratio; /* `width_ratio` for assays. Default: the same. */
} fastrecon_plant_options;

typedef struct fastrecon_site_options {
    size_t size;
    int32_t one_unit;               /* Make one unit of all the tags. */
    size_t input_count;
    const char *const *inputs;      /* Set points, modes and weather: they explain other tags and are never blamed. */
    size_t member_count;
    const char *const *member_tags; /* Overrides the units that the history shows: a tag, */
    const char *const *member_units; /* and its unit, or "" to watch it alone. A tag listed again is lent to that unit. */
} fastrecon_site_options;

typedef struct fastrecon_series_options {
    size_t size;
    int32_t each_row;   /* Judge every row alone. */
    int32_t statistics; /* For a plant: add the column NAME.z for each variable, */
    int32_t weights;    /* and NAME.w for each meter. */
    int64_t flows_per;  /* For its totals: the nanoseconds that flows are per. Default: as its stocks, or a row is an amount. */
} fastrecon_series_options;

enum { FASTRECON_FILTER_HAMPEL = 0, FASTRECON_FILTER_MEDIAN = 1, FASTRECON_FILTER_TRIMMED = 2, FASTRECON_FILTER_WINSORIZED = 3 };

/* Where 0 is a valid value, the field is a pointer, and NULL takes the default. */
typedef struct fastrecon_filter_options {
    size_t size;
    int32_t method;           /* FASTRECON_FILTER_*. */
    int32_t window;           /* Default: 11 rows. */
    int32_t causal;           /* A window ends at its row, instead of being centred on it. */
    int32_t fill_gaps;        /* A missing reading gets its window's value. */
    const double *trim;       /* The share to trim or winsorize at each end. Default: 0.2. */
    const double *upper_trim; /* The share at the high end, where it differs. */
    const double *threshold;  /* The robust deviations that Hampel's filter allows. Default: 3. */
} fastrecon_filter_options;

enum { FASTRECON_VALIDATE_PAIRED = 0, FASTRECON_VALIDATE_HELD = 1 };
enum { FASTRECON_FUZZY_MODIFIED = 0, FASTRECON_FUZZY_DEVIATION = 1, FASTRECON_FUZZY_CONSTANT = 2 };
enum { FASTRECON_ABSOLUTE_USUAL = 0, FASTRECON_ABSOLUTE_DENSITY = 1, FASTRECON_ABSOLUTE_NORMAL = 2 };
enum { FASTRECON_ZONE_VALID = 0, FASTRECON_ZONE_FUZZY = 1, FASTRECON_ZONE_INVALID = 2, FASTRECON_ZONE_NODATA = 3 };

/* The options of `fastrecon validate`. Give `limits`, or a `history` to learn them from. */
typedef struct fastrecon_validate_options {
    size_t size;
    const double *limits;    /* The low and the high absolute limit. */
    const double *history;
    size_t history_count;
    const double *tails;     /* For DENSITY: the shares of readings below and above the limits. Default: 0.025 each. */
    double sigmas;           /* For NORMAL: the deviations from the mean to each limit. Default: 2. */
    int32_t absolute;        /* FASTRECON_ABSOLUTE_*. */
    int32_t method;          /* FASTRECON_VALIDATE_*. */
    int32_t fuzzy;           /* FASTRECON_FUZZY_*. */
    int32_t window;          /* The readings in the moving deviation. Default: 30. */
    double fuzzy_sigmas;     /* Default: 2. */
    const double *margin;    /* Default: 0.1. */
    double range_divisor;    /* Default: 4. */
    int64_t reference_delay; /* The nanoseconds after its time at which a reference is known. */
    int64_t stale;           /* The nanoseconds, */
    int64_t stale_rows;      /* or the rows, after which it lapses. Default: three of its usual intervals. */
} fastrecon_validate_options;

/* The names that a stream's results refer to. They last until it is freed. */
typedef struct fastrecon_stream_names {
    size_t size;
    size_t column_count;
    const char *const *columns;  /* Of the values that come out. */
    size_t suspect_count;
    const char *const *suspects; /* What a suspect's `column` and an event's `suspect` stand for. */
    size_t unit_count;
    const char *const *units;
} fastrecon_stream_names;

enum {
    FASTRECON_KIND_NONE = 0,
    FASTRECON_KIND_BIAS = 1,
    FASTRECON_KIND_DRIFT = 2,
    FASTRECON_KIND_STUCK = 3,
    FASTRECON_KIND_NOISE = 4,
    FASTRECON_KIND_SPIKE = 5,
    FASTRECON_KIND_LEAK = 6
};

enum { FASTRECON_EVENTS_ENDED = 0, FASTRECON_EVENTS_OPEN = 1 };

/* One problem, from its start to its end. */
typedef struct fastrecon_event {
    int64_t first_row, last_row; /* From 0 at the start of the stream. */
    int64_t start, end;          /* Their times, or INT64_MIN without any. */
    double size;                 /* Reading minus validated value, the deviation of noise, or the flow that a leak loses. */
    double peak_score;
    int32_t status;              /* FASTRECON_ROW_*. */
    int32_t kind;                /* FASTRECON_KIND_*. */
    int32_t suspect, unit;       /* Or -1. */
    int32_t alternatives[4];     /* The suspects that explain it as well, then -1. */
    int32_t is_open;             /* Whether it was still going on at the last row. */
    int32_t reserved;
} fastrecon_event;

/* What a model, a plant or a stream expects. The strings belong to the handle, and last until it is freed. */
typedef struct fastrecon_description {
    size_t size;
    size_t columns;           /* Of a batch: a model's tags, or all of a plant's variables. */
    const char *const *names; /* For each column, its name in results. */
    const char *const *tags;  /* For each column, the tag to read. NULL for an unmeasured variable, whose cells are ignored. */
    size_t context_before;    /* The earlier rows, */
    size_t context_after;     /* and the later ones, on which a row's result can depend. */
    size_t note_count;
    const char *const *notes; /* For a person: tags set aside, a fit that did not settle, doubts about a plant. */
} fastrecon_description;

/* The version, such as "0.1.0". It works on any processor. */
const char *fastrecon_version(void);

/* Why this thread's last call that returns a status failed, or "" if it did not. Valid until its next such call. */
const char *fastrecon_last_error(void);

/* The width of the vectors that the kernels run at. Call it first to learn whether this build suits the processor. */
fastrecon_status fastrecon_vector_bits(int32_t *bits);

/* Learns the model of `fastrecon fit` from a history that may hold faults and gaps. Both options may be NULL. */
fastrecon_status fastrecon_fit_site(
    const fastrecon_batch *history, const char *const *tags, const fastrecon_fit_options *options,
    const fastrecon_site_options *site, fastrecon_model **model);

/* Learns only the robust model of a row, which is far quicker and judges each row alone. `options` may be NULL. */
fastrecon_status fastrecon_fit(
    const fastrecon_batch *history, const char *const *tags, const fastrecon_fit_options *options, fastrecon_model **model);

/* Reads the JSON of fastrecon_model_save() or of `fastrecon fit`. */
fastrecon_status fastrecon_model_load(const char *json, size_t length, fastrecon_model **model);

/* Writes `*length` bytes of JSON, with no terminator. A NULL buffer with a capacity of 0 only asks for the length. */
fastrecon_status fastrecon_model_save(const fastrecon_model *model, char *json, size_t capacity, size_t *length);

/* Judges each row alone, names the faulty tags and reconstructs them. */
fastrecon_status fastrecon_diagnose(const fastrecon_model *model, const fastrecon_batch *batch, fastrecon_results *results);

/* Reads the text of a plant file. `options` may be NULL. */
fastrecon_status fastrecon_plant_load(const char *yaml, size_t length, const fastrecon_plant_options *options, fastrecon_plant **plant);

/* Adjusts the readings so that the equations hold, estimates what is unmeasured and names the meters with gross errors. */
fastrecon_status fastrecon_reconcile(const fastrecon_plant *plant, const fastrecon_batch *batch, fastrecon_results *results);

/*
 * What `fastrecon analyze` tells of a model or a plant, as JSON, written as by fastrecon_model_save(). For a plant,
 * `count` readings of its variables give the operating point. `count` may be 0.
 */
fastrecon_status fastrecon_analyze(
    const void *handle, const double *readings, size_t count, char *json, size_t capacity, size_t *length);

/* Start a series, as the commands of the same names do. Options may be NULL, except those of validate. */
fastrecon_status fastrecon_open_monitor(
    const fastrecon_model *model, const fastrecon_series_options *options, fastrecon_stream **stream);
fastrecon_status fastrecon_open_reconcile(
    const fastrecon_plant *plant, const fastrecon_series_options *options, fastrecon_stream **stream);
fastrecon_status fastrecon_open_filter(
    const char *const *tags, size_t count, const fastrecon_filter_options *options, fastrecon_stream **stream);

/* A row is the sensor's reading and the reference value of that time, or NaN. The first column out is FASTRECON_ZONE_*. */
fastrecon_status fastrecon_open_validate(
    const char *sensor, const fastrecon_validate_options *options, fastrecon_stream **stream);

/* Hands a validating stream reference values that have times of their own, at any moment before they are known. */
fastrecon_status fastrecon_stream_add_references(
    fastrecon_stream *stream, const int64_t *times, const double *values, size_t count);

fastrecon_status fastrecon_stream_describe(const fastrecon_stream *stream, fastrecon_stream_names *names);

/*
 * Judges the next rows, which have no context. `*rows` come out: as many as went in, unless the method looks ahead.
 * The answers do not depend on how the rows are batched. Give times with every batch or with none.
 */
fastrecon_status fastrecon_stream_judge(fastrecon_stream *stream, const fastrecon_batch *batch, size_t *rows);

/* Ends the series. The rows that were held back come out, and the open events end. */
fastrecon_status fastrecon_stream_finish(fastrecon_stream *stream, size_t *rows);

/* Copies the rows that came out last, into buffers sized for them and for the stream's `column_count`. */
fastrecon_status fastrecon_stream_results(const fastrecon_stream *stream, fastrecon_results *results);

/*
 * Copies the events that ended with those rows, or those that have not ended: `which` is FASTRECON_EVENTS_*. A NULL
 * buffer with a capacity of 0 only asks for their count.
 */
fastrecon_status fastrecon_stream_events(
    const fastrecon_stream *stream, int32_t which, fastrecon_event *events, size_t capacity, size_t *count);

/*
 * The run so far, as JSON, written as by fastrecon_model_save(): its rows, notices and worklist, a plant's totals and
 * sigmas, and a validated sensor's limits and offset.
 */
fastrecon_status fastrecon_stream_summary(const fastrecon_stream *stream, char *json, size_t capacity, size_t *length);

/* Writes all that the stream remembers, as fastrecon_model_save() writes a model. */
fastrecon_status fastrecon_stream_save(const fastrecon_stream *stream, char *state, size_t capacity, size_t *length);

/* Goes on from a state that a stream of the same model, plant and options saved. */
fastrecon_status fastrecon_stream_restore(fastrecon_stream *stream, const char *state, size_t length);

fastrecon_status fastrecon_token_create(fastrecon_token **token);

/* Stops the calls that have this token, now and later. Any thread may call it, but no signal handler. */
fastrecon_status fastrecon_token_cancel(fastrecon_token *token);

/* Describes a model, a plant or a stream. */
fastrecon_status fastrecon_describe(const void *handle, fastrecon_description *description);

/*
 * Finds a handle's tags among the `count` names of your data, whatever their case or padding. Each of the
 * handle's `columns` gets a position in `names`, or -1 if it is to be NaN. It is an error if a plant's meter is absent, or
 * all of a model's tags.
 */
fastrecon_status fastrecon_match(const void *handle, const char *const *names, size_t count, int32_t *positions, size_t columns);

/* The median forward step of the times, or 0 if there is none: the `interval` to give every part of one series. */
fastrecon_status fastrecon_usual_step(const int64_t *times, size_t count, int64_t *interval);

/* Frees any handle. NULL is allowed. Calls that are already using the handle finish safely. */
fastrecon_status fastrecon_free(void *handle);

#ifdef __cplusplus
}
#endif

#endif
