/* What the C peers share: the workloads' inputs, the clock and the digest of an answer.
 *
 *   PEER first|rerun add|mixed P N X0 X1 FIRST_EPOCH LAST_EPOCH
 *   PEER sqrt|log|exp P X DIGITS
 *   PEER everyday P WORKLOAD DIGITS
 *   PEER polynomials|extension P LENGTH DIGITS
 *
 * A peer prints its best time in seconds, then the digest of its answer. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The digest of integers c_0, c_1, ... is Horner's rule at DIGEST_BASE modulo the prime
 * DIGEST_MODULUS, so it depends on every digit. benches/compare/measure.rs has the same. */
#define DIGEST_MODULUS 2305843009213693967UL
#define DIGEST_BASE 1000003UL

static inline uint64_t digest_push(uint64_t digest, uint64_t residue) {
    return ((unsigned __int128)digest * DIGEST_BASE + residue) % DIGEST_MODULUS;
}

static inline double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

/* Repeats a statement for half a second, at least once, and prints its best time. */
#define TIME(...)                                                     \
    do {                                                              \
        double best = 1e99, begin = now(), start = begin, end;        \
        do {                                                          \
            __VA_ARGS__;                                              \
            end = now();                                              \
            if (end - start < best) best = end - start;               \
            start = end;                                              \
        } while (end - begin < 0.5);                                  \
        printf("%.9f ", best);                                        \
    } while (0)

/* x_i is x_j * x_k or x_j + x_k. */
typedef struct { long j, k, product; } step;

typedef struct {
    int rerun;
    long p, n, first_digits, last_digits;
    char **inputs;
    step *steps;
} graph;

static inline uint64_t split_mix(uint64_t *state) {
    uint64_t z = (*state += 0x9e3779b97f4a7c15ULL);
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31);
}

static inline step *draw_steps(long n, int mixed) {
    uint64_t state = 1;
    step *steps = malloc(n * sizeof *steps);
    for (long i = 2; i < n; i++) {
        steps[i].j = split_mix(&state) % i;
        steps[i].k = split_mix(&state) % i;
        steps[i].product = mixed && split_mix(&state) % 2;
    }
    return steps;
}

static inline graph read_graph(char **argv) {
    long n = atol(argv[4]);
    return (graph){!strcmp(argv[1], "rerun"), atol(argv[3]), n, 1L << atol(argv[7]),
                   1L << atol(argv[8]), argv + 5, draw_steps(n, !strcmp(argv[2], "mixed"))};
}

static inline int usage(void) {
    fprintf(stderr, "not a workload of this peer: see peer.h\n");
    return 2;
}
