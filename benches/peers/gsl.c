/* GSL as a peer. Reads "request items", and prints the seconds that one run takes. */

#include <gsl/gsl_monte_miser.h>
#include <gsl/gsl_monte_plain.h>
#include <gsl/gsl_monte_vegas.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "timing.h"

enum { DIMENSION = 8 };

static gsl_rng *minstd, *fastest;
static unsigned long *states;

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

enum { MAX_AXES = 10 };

static double scales[MAX_AXES], shifts[MAX_AXES], top;

#define SUM(term) double sum = 0; for (size_t i = 0; i < d; i++) sum += term
#define DISTANCE (scales[i] * (x[i] - shifts[i]))

static double oscillatory(double *x, size_t d, void *unused) {
    SUM(scales[i] * x[i]);
    return cos(2 * M_PI * shifts[0] + sum);
}

static double product_peak(double *x, size_t d, void *unused) {
    double product = 1;
    for (size_t i = 0; i < d; i++) product *= 1 + DISTANCE * DISTANCE;
    return top / product;
}

static double corner_peak(double *x, size_t d, void *unused) {
    SUM(scales[i] * x[i]);
    return 1 / __builtin_powi(1 + sum, d + 1);
}

static double gaussian(double *x, size_t d, void *unused) {
    SUM(DISTANCE * DISTANCE);
    return exp(-sum);
}

static double continuous(double *x, size_t d, void *unused) {
    SUM(fabs(DISTANCE));
    return exp(-sum);
}

static double discontinuous(double *x, size_t d, void *unused) {
    if (x[0] > shifts[0] || (d > 1 && x[1] > shifts[1])) return 0;
    SUM(scales[i] * x[i]);
    return exp(sum);
}

/* Reads the rest of a request, and prints the seconds and the value. */
static int run_genz(size_t calls) {
    double (*families[])(double *, size_t, void *) = {oscillatory, product_peak, corner_peak, gaussian, continuous, discontinuous};
    double low[MAX_AXES] = {0}, high[MAX_AXES], value, error;
    char method[64];
    size_t seed, family, d;
    if (scanf("%63s %zu %zu %zu", method, &seed, &family, &d) != 4 || family > 5 || d > MAX_AXES) return 1;
    for (size_t i = 0; i < 2 * d; i++)
        if (scanf("%lf", i < d ? scales + i : shifts + (i - d)) != 1) return 1;
    top = 1;
    for (size_t i = 0; i < d; i++) high[i] = 1, top *= scales[i] * scales[i];
    gsl_monte_function function = {families[family], d, NULL};
    gsl_rng_set(fastest, seed);

    double start = now();
    if (!strcmp(method, "vegas")) {
        /* Five short iterations train the grid, and one long one, with the most strata, gives the answer. */
        gsl_monte_vegas_state *state = gsl_monte_vegas_alloc(d);
        gsl_monte_vegas_params settings;
        gsl_monte_vegas_integrate(&function, low, high, d, calls / 25, fastest, state, &value, &error);
        gsl_monte_vegas_params_get(state, &settings);
        settings.iterations = 1;
        gsl_monte_vegas_params_set(state, &settings);
        gsl_monte_vegas_integrate(&function, low, high, d, calls / 5 * 4, fastest, state, &value, &error);
        gsl_monte_vegas_free(state);
    } else if (!strcmp(method, "miser")) {
        gsl_monte_miser_state *state = gsl_monte_miser_alloc(d);
        gsl_monte_miser_integrate(&function, low, high, d, calls, fastest, state, &value, &error);
        gsl_monte_miser_free(state);
    } else {
        gsl_monte_plain_state *state = gsl_monte_plain_alloc(d);
        gsl_monte_plain_integrate(&function, low, high, d, calls, fastest, state, &value, &error);
        gsl_monte_plain_free(state);
    }
    printf("%g %.17g\n", now() - start, value);
    return fflush(stdout);
}

int main(void) {
    char request[64];
    size_t items;
    minstd = gsl_rng_alloc(gsl_rng_minstd);
    fastest = gsl_rng_alloc(gsl_rng_taus2);
    while (scanf("%63s %zu", request, &items) == 2) {
        if (!strcmp(request, "genz")) {
            if (run_genz(items)) return 1;
            continue;
        }
        void (*run)(size_t) = !strcmp(request, "minstd") ? run_minstd : !strcmp(request, "plain") ? run_plain : NULL;
        states = realloc(states, items * sizeof *states);
        if (!run || !states) return 1;
        print_time(run, items);
    }
}
