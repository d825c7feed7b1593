/* Learns a small plant, finds a biased meter in new rows, then finds one from the plant's balances alone. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "fastrecon.h"

enum { TAGS = 4, HISTORY = 2000, ROWS = 3, MOST_SUSPECTS = 64 };

static const char *const tags[TAGS] = {"feed", "heated", "cooled", "product"};
static const char plant_file[] =
    "streams:\n"
    "  feed:    {to: heater, sigma: 0.5}\n"
    "  heated:  {from: heater, to: cooler, sigma: 0.5}\n"
    "  cooled:  {from: cooler, to: tank, sigma: 0.5}\n"
    "  product: {from: tank, sigma: 0.5}\n";

/* The second row's `cooled` reads 12 too high, and the third has no `feed`. */
static const double readings[ROWS][TAGS] = {{100.1, 99.8, 100.2, 99.9}, {104.9, 105.1, 117.0, 105.0}, {NAN, 96.1, 95.9, 96.0}};

static void check(fastrecon_status status) {
    if (status != FASTRECON_OK) {
        fprintf(stderr, "FastRecon error %d: %s\n", (int)status, fastrecon_last_error());
        exit(EXIT_FAILURE);
    }
}

static fastrecon_model *learn(void) {
    static double history[HISTORY][TAGS];
    for (int row = 0; row < HISTORY; row++) {
        for (int tag = 0; tag < TAGS; tag++) {
            history[row][tag] = 100 + 10 * sin(row / 20.0) + 1.7 * (rand() / (double)RAND_MAX - 0.5);
        }
    }

    fastrecon_batch batch = {.size = sizeof batch, .values = history[0], .rows = HISTORY, .columns = TAGS};
    fastrecon_fit_options options = {.size = sizeof options, .false_alarm_rate = 0.001};
    fastrecon_model *model;
    check(fastrecon_fit(&batch, tags, &options, &model));
    return model;
}

/* The JSON could as well go to a file, for this program's next run or for the command line. */
static fastrecon_model *save_and_load(const fastrecon_model *model) {
    size_t length;
    check(fastrecon_model_save(model, NULL, 0, &length));
    char *json = malloc(length);
    check(fastrecon_model_save(model, json, length, &length));
    fastrecon_model *loaded;
    check(fastrecon_model_load(json, length, &loaded));
    free(json);
    return loaded;
}

static void print(const char *engine, const void *handle, const fastrecon_results *results) {
    fastrecon_description about = {.size = sizeof about};
    check(fastrecon_describe(handle, &about));
    for (size_t i = 0; i < results->suspect_count; i++) {
        fastrecon_suspect suspect = results->suspects[i];
        if (suspect.set == 0) {
            double value = results->values[suspect.row * TAGS + suspect.column];
            printf("%s: in row %d, %s is off by %.0f and should read %.0f\n", engine, (int)suspect.row, about.names[suspect.column], suspect.bias, value);
        }
    }

    printf("%s: the missing feed was %.0f\n", engine, results->values[2 * TAGS]);
}

int main(void) {
    int32_t bits;
    check(fastrecon_vector_bits(&bits));
    printf("FastRecon %s, %d-bit vectors\n", fastrecon_version(), (int)bits);

    uint8_t status[ROWS];
    double values[ROWS * TAGS];
    fastrecon_suspect suspects[MOST_SUSPECTS];
    fastrecon_batch batch = {.size = sizeof batch, .values = readings[0], .rows = ROWS, .columns = TAGS};
    fastrecon_results results = {
        .size = sizeof results, .rows = ROWS, .columns = TAGS,
        .status = status, .values = values, .suspects = suspects, .suspect_capacity = MOST_SUSPECTS};

    fastrecon_model *fitted = learn(), *model = save_and_load(fitted);
    check(fastrecon_diagnose(model, &batch, &results));
    print("model", model, &results);

    fastrecon_plant *plant;
    check(fastrecon_plant_load(plant_file, sizeof plant_file - 1, NULL, &plant));
    check(fastrecon_reconcile(plant, &batch, &results));
    print("plant", plant, &results);

    check(fastrecon_free(fitted));
    check(fastrecon_free(model));
    check(fastrecon_free(plant));
    return EXIT_SUCCESS;
}
