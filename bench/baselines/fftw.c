// Times single-precision FFTW: fftw POINTS BATCHES CALLS.
// Prints the median nanoseconds of one complex transform, and the library's version.
#include <fftw3.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double nanoseconds(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec * 1e9 + t.tv_nsec;
}

static int rising(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    int n = atoi(argv[1]), batches = atoi(argv[2]), calls = atoi(argv[3]);
    // Interleaved and out of place is the layout that FFTW is fastest at.
    fftwf_complex *in = fftwf_alloc_complex(n), *out = fftwf_alloc_complex(n);
    fftwf_plan plan = fftwf_plan_dft_1d(n, in, out, FFTW_FORWARD, FFTW_PATIENT);
    for (int i = 0; i < n; i++) {
        in[i][0] = drand48() - 0.5;
        in[i][1] = drand48() - 0.5;
    }
    double *times = malloc(batches * sizeof *times);
    for (int b = 0; b < batches; b++) {
        double start = nanoseconds();
        for (int c = 0; c < calls; c++) fftwf_execute(plan);
        times[b] = (nanoseconds() - start) / calls;
    }
    qsort(times, batches, sizeof *times, rising);
    printf("%f %s\n", times[batches / 2], fftwf_version);
    return 0;
}
