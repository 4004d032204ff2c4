/* Intel's MKL as a peer. Reads "request items", and prints the seconds that one run takes.
   It has its fastest generator, SFMT19937, and high accuracy for exp, ln and the normal quantile. */

#include <math.h>
#include <mkl.h>
#include <string.h>

#include "timing.h"

enum { MOST = 1 << 16, DIMENSION = 16 };

static VSLStreamStatePtr stream;
static _Alignas(64) double out[MOST], arguments[MOST], probabilities[MOST];
static double mean[DIMENSION], factor[DIMENSION * DIMENSION];

#define DRAW(family, method, ...) vdRng##family(VSL_RNG_METHOD_##method, stream, n, out, __VA_ARGS__)
#define POINTS(method) \
    vdRngGaussianMV(VSL_RNG_METHOD_GAUSSIANMV_##method, stream, n / DIMENSION, out, DIMENSION, VSL_MATRIX_STORAGE_FULL, mean, factor)

/* Each job has the name of its function, its request, and its call. The calls return 0 on success. */
#define JOBS(JOB) \
    JOB(uniform, "uniform", DRAW(Uniform, UNIFORM_STD, 0, 1)) \
    JOB(normal, "normal-inversion", DRAW(Gaussian, GAUSSIAN_ICDF, 0, 1)) \
    JOB(normal_pairs, "normal-box-muller", DRAW(Gaussian, GAUSSIAN_BOXMULLER2, 0, 1)) \
    JOB(normals, "normals-inversion", POINTS(ICDF)) \
    JOB(normals_pairs, "normals-box-muller", POINTS(BOXMULLER2)) \
    JOB(exponential, "exponential", DRAW(Exponential, EXPONENTIAL_ICDF, 0, 1)) \
    JOB(laplace, "laplace", DRAW(Laplace, LAPLACE_ICDF, 0, 1)) \
    JOB(weibull, "weibull", DRAW(Weibull, WEIBULL_ICDF, 2.5, 0, 1)) \
    JOB(cauchy, "cauchy", DRAW(Cauchy, CAUCHY_ICDF, 0, 1)) \
    JOB(rayleigh, "rayleigh", DRAW(Rayleigh, RAYLEIGH_ICDF, 0, 1)) \
    JOB(log_normal, "log-normal-inversion", DRAW(Lognormal, LOGNORMAL_ICDF, 0, 1, 0, 1)) \
    JOB(log_normal_pairs, "log-normal-box-muller", DRAW(Lognormal, LOGNORMAL_BOXMULLER2, 0, 1, 0, 1)) \
    JOB(gumbel, "gumbel", DRAW(Gumbel, GUMBEL_ICDF, 0, 1)) \
    JOB(gamma, "gamma", DRAW(Gamma, GAMMA_GNORM, 2.5, 0, 1)) \
    JOB(beta, "beta", DRAW(Beta, BETA_CJA, 5, 2, 0, 1)) \
    JOB(chi_square, "chi-square", DRAW(ChiSquare, CHISQUARE_CHI2GAMMA, 5)) \
    JOB(exp, "exp", (vmdExp(n, arguments, out, VML_HA), 0)) \
    JOB(ln, "ln", (vmdLn(n, arguments, out, VML_HA), 0)) \
    JOB(quantile, "normal-quantile", (vmdCdfNormInv(n, probabilities, out, VML_HA), 0))

static int failure;

#define DEFINE(name, request, call) static void run_##name(size_t n) { failure |= call; }
JOBS(DEFINE)

int main(void) {
    failure = vslNewStream(&stream, VSL_BRNG_SFMT19937, 1);
    failure |= vdRngUniform(VSL_RNG_METHOD_UNIFORM_STD, stream, MOST, probabilities, 1e-12, 1);
    for (int i = 0; i < MOST; i++) arguments[i] = 10.0 * (i + 1) / MOST;
    for (int i = 0; i < DIMENSION; i++) {
        mean[i] = 1;
        for (int j = 0; j <= i; j++) factor[i * DIMENSION + j] = 1 / sqrt(i + 1);
    }
    char asked[64];
    size_t items;
    while (!failure && scanf("%63s %zu", asked, &items) == 2) {
        void (*run)(size_t) = NULL;
#define CHOOSE(name, request, call) if (!strcmp(asked, request)) run = run_##name;
        JOBS(CHOOSE)
        if (!run || items > MOST) return 1;
        print_time(run, items);
    }
    return failure != 0;
}
