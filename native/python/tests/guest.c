/* A host that loads the library, works with it, unloads it, and says what it noticed. */
#define _POSIX_C_SOURCE 200809L
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "fastrecon.h"

enum { ROWS = 20000, TAGS = 4 };

static int use(const char *path) {
    static double values[ROWS * TAGS];
    const char *tags[] = {"a", "b", "c", "d"};
    for (int i = 0; i < ROWS * TAGS; i++) {
        values[i] = (i / TAGS * 7919 % 1000) + rand() % 100;
    }

    void *library = dlopen(path, RTLD_NOW);
    fastrecon_batch history = {.size = sizeof history, .values = values, .rows = ROWS, .columns = TAGS};
    fastrecon_model *model;
    int status = ((__typeof__(fastrecon_fit_site) *)dlsym(library, "fastrecon_fit_site"))(&history, tags, NULL, NULL, &model);
    printf("status %d%s\n", status, status == FASTRECON_OK ? "" : ((const char *(*)(void))dlsym(library, "fastrecon_last_error"))());
    return dlclose(library);
}

int main(int count, char **arguments) {
    struct sigaction before[32], after;
    signal(SIGPIPE, SIG_DFL);
    for (int number = 1; number < 32; number++) {
        sigaction(number, NULL, &before[number]);
    }

    if (count != 2 || use(arguments[1]) != 0 || sleep(1) != 0 || use(arguments[1]) != 0) {
        return 1;
    }

    for (int number = 1; number < 32; number++) {
        sigaction(number, NULL, &after);
        if (after.sa_handler != before[number].sa_handler && number != SIGSEGV && number != SIGFPE) {
            printf("signal %d has changed\n", number);
        }
    }

    return 0;
}
