// The model's chain, move by move, in vectorised C: eps_i = (i + 1)/N, K = delta = 1, and x_i = 1 at the start.
//
//     chain N MOVES TEMPERATURE    prints the CPU seconds and the final energy per oscillator
//
// N must be a multiple of 16. Normals come from the Box-Muller transform, through glibc's vector log and sin.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define WIDTH 16

static uint64_t state[4][WIDTH];

// Fills out with variates on [1, 2), from WIDTH xoshiro256+ generators that stay in registers meanwhile.
static void fill(double *restrict out, long n) {
    uint64_t s[4][WIDTH];
    memcpy(s, state, sizeof s);
    for (long at = 0; at < n; at += WIDTH) {
#pragma omp simd
        for (int j = 0; j < WIDTH; j++) {
            union { uint64_t bits; double value; } u = {(s[0][j] + s[3][j]) >> 12 | 0x3ff0000000000000};
            uint64_t p = s[2][j] ^ s[0][j], q = s[3][j] ^ s[1][j];
            s[2][j] = p ^ s[1][j] << 17;
            s[1][j] ^= p;
            s[0][j] ^= q;
            s[3][j] = q << 45 | q >> 19;
            out[at + j] = u.value;
        }
    }
    memcpy(state, s, sizeof s);
}

// Moves x into next, and returns the energy there. Oscillators i and i + n/2 share a radius and an angle.
static double propose(long n, const double *restrict eps, const double *restrict x, double *restrict next,
                      const double *restrict u) {
    const long m = n / 2;
    const double variance = 1.0 / n;
    double twice = 0;
#pragma omp simd reduction(+ : twice)
    for (long i = 0; i < m; i++) {
        double length = sqrt(-2 * variance * log(2 - u[i])), turn = u[m + i] - 1.5;
        double sine = sin(2 * M_PI * turn), cosine = copysign(sqrt(fabs(1 - sine * sine)), 0.25 - fabs(turn));
        double first = x[i] + length * cosine, second = x[m + i] + length * sine;
        next[i] = first;
        next[m + i] = second;
        twice += eps[i] * first * first + eps[m + i] * second * second;
    }
    return twice / 2;
}

int main(int argc, char **argv) {
    long n = argc == 4 ? atol(argv[1]) : 0;
    if (n < WIDTH || n % WIDTH) {
        fputs("usage: chain N MOVES TEMPERATURE, with N a multiple of 16\n", stderr);
        return 2;
    }
    double *room = aligned_alloc(64, (4 * n + WIDTH) * sizeof *room), temperature = atof(argv[3]);
    double *eps = room, *x = room + n, *next = room + 2 * n, *u = room + 3 * n, energy = (n + 1) / 4.0;
    for (long i = 0; i < n; i++) {
        eps[i] = (i + 1.0) / n;
        x[i] = 1;
    }
    for (int i = 0; i < 4 * WIDTH; i++) {
        state[i % 4][i / 4] = (uint64_t)random() << 33 ^ (uint64_t)random() << 11 ^ random();
    }
    for (long left = atol(argv[2]); left > 0; left--) {
        fill(u, n + WIDTH);
        double proposed = propose(n, eps, x, next, u);
        if (proposed < energy - temperature * log(2 - u[n])) {
            double *spare = x;
            x = next, next = spare, energy = proposed;
        }
    }
    printf("%g %g\n", (double)clock() / CLOCKS_PER_SEC, energy / n);
    return 0;
}
