/* Timing for the peers in C. */

#include <stdio.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* Repeats the work for 10 ms, and prints the seconds that one run takes. */
static void print_time(void (*run)(size_t), size_t items) {
    int runs = 0;
    double start = now();
    do {
        run(items);
        runs++;
    } while (now() - start < 0.01);
    printf("%g\n", (now() - start) / runs);
    fflush(stdout);
}
