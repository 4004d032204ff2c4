/* GSL as a peer. Reads "request items", and prints the seconds that one run takes. */

#include <gsl/gsl_monte_plain.h>
#include <gsl/gsl_rng.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { DIMENSION = 8 };

static gsl_rng *minstd, *fastest;
static unsigned long *states;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void run_minstd(size_t items) {
    for (size_t i = 0; i < items; i++) states[i] = gsl_rng_get(minstd);
}

static double sum_of_squares(double *x, size_t dimension, void *unused) {
    double sum = 0;
    for (size_t i = 0; i < DIMENSION; i++) sum += x[i] * x[i];
    return sum;
}

static void run_plain(size_t items) {
    double low[DIMENSION] = {0}, high[DIMENSION] = {1, 1, 1, 1, 1, 1, 1, 1}, value, error;
    gsl_monte_function function = {sum_of_squares, DIMENSION, NULL};
    gsl_monte_plain_state *state = gsl_monte_plain_alloc(DIMENSION);
    gsl_monte_plain_integrate(&function, low, high, DIMENSION, items, fastest, state, &value, &error);
    gsl_monte_plain_free(state);
}

int main(void) {
    char request[64];
    size_t items;
    minstd = gsl_rng_alloc(gsl_rng_minstd);
    fastest = gsl_rng_alloc(gsl_rng_taus2);
    while (scanf("%63s %zu", request, &items) == 2) {
        void (*run)(size_t) = !strcmp(request, "minstd") ? run_minstd : !strcmp(request, "plain") ? run_plain : NULL;
        states = realloc(states, items * sizeof *states);
        if (!run || !states) return 1;
        int runs = 0;
        double start = now();
        do {
            run(items);
            runs++;
        } while (now() - start < 0.01);
        printf("%g\n", (now() - start) / runs);
        fflush(stdout);
    }
}
