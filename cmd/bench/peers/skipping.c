// The skipping sampler of docs/samplers.md for groups, in scalar C, with libm's functions: K = 1, delta = 5, N = 1,000
// in equal groups, and |x| = 1 at the start. It has quench's envelope, and so draws as many candidates.
//
//     skipping REPLICAS TEMPERATURE TIME EPS...    prints the mean number of accepted moves per oscillator
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define SIZE 1000
#define DELTA 5.0
#define MOST_GROUPS 16
#define LAYERS 256

static uint64_t state[4] = {0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 0x2545f4914f6cdd1d};

// xoshiro256++
static inline uint64_t bits(void) {
    uint64_t sum = state[0] + state[3], out = (sum << 23 | sum >> 41) + state[0];
    uint64_t p = state[2] ^ state[0], q = state[3] ^ state[1];
    state[2] = p ^ state[1] << 17;
    state[1] ^= p;
    state[0] ^= q;
    state[3] = q << 45 | q >> 19;
    return out;
}

static inline double uniform(void) { return ((int64_t)(bits() >> 11) + 0.5) * 0x1p-53; }
static inline double exponential(void) { return -log(uniform()); }
static inline double density(double x) { return exp(-x * x / 2); }

// Marsaglia and Tsang's ziggurat. Layer i reaches to edge[i], and lies wholly under the density up to edge[i + 1].
static double edge[LAYERS + 1];

static void build_ziggurat(void) {
    const double tail = 3.6541528853610088, area = tail * density(tail) + sqrt(M_PI / 2) * erfc(tail / M_SQRT2);
    edge[0] = area / density(tail);
    edge[1] = tail;
    for (int i = 2; i < LAYERS; i++) edge[i] = sqrt(-2 * log(area / edge[i - 1] + density(edge[i - 1])));
}

static inline double normal(void) {
    for (;;) {
        uint64_t r = bits();
        int i = r % LAYERS;
        double x = ((int64_t)r >> 11) * 0x1p-52 * edge[i];
        if (fabs(x) < edge[i + 1]) return x;
        if (i == 0) {
            double beyond;
            do beyond = exponential() / edge[1];
            while (2 * exponential() < beyond * beyond);
            return copysign(edge[1] + beyond, x);
        }
        if (density(edge[i]) + uniform() * (density(edge[i + 1]) - density(edge[i])) < density(x)) return x;
    }
}

// A group's position y is its radius. shape and width are Marsaglia and Tsang's constants for its sideways moves.
static struct group { double n, c, shape, width, y, h, s, z, side; } groups[MOST_GROUPS];
static int count;
#define EACH(g) for (struct group *g = groups; g < groups + count; g++)

static inline double chi_square(const struct group *g) {
    for (;;) {
        double z = normal(), v = 1 + g->width * z, u = uniform();
        v = v * v * v;
        if (v > 0 && (u < 1 - 0.0331 * z * z * z * z || log(u) < z * z / 2 + g->shape * (1 - v + log(v)))) return 2 * g->shape * v;
    }
}

static double beta, lambda, decay, log_volume, rise, rise_variance, drop, log_z, gg, hgg, hhgg;
static double mass, norm, sigmas, least_slope, rare_share;

static void set_tilt(double value) {
    lambda = fmin(value, beta);
    decay = beta / lambda - 1;
    log_volume = rise = rise_variance = 0;
    EACH(g) {
        double rho = 1 / (1 + lambda * g->c);
        g->h = 1 - rho;
        g->s = sqrt(rho);
        log_volume += g->n * log(rho) / 2;
        rise += g->n * g->h / 2;
        rise_variance += g->n * g->h * g->h / 2;
    }
}

// Takes in the state, and reports whether the tilt is within the tolerance of its best.
static inline int measure(double tolerance) {
    double aa = 0, bb = 0;
    gg = hgg = hhgg = 0;
    EACH(g) {
        double hy = g->h * g->y, square = hy * g->s * hy * g->s;
        aa += lambda * g->c * hy * g->y;
        bb += hy * hy;
        gg += square;
        hgg += g->h * square;
        hhgg += g->h * g->h * square;
    }
    log_z = log_volume + aa / 2;
    drop = (aa + bb) / 2;
    double mean = rise - drop;
    return mean * mean <= tolerance * tolerance * (gg + rise_variance) || (mean > 0 && lambda == beta);
}

static inline void refit(void) {
    if (!measure(0.4)) {
        do set_tilt(lambda * rise / drop);
        while (!measure(0.1));
    }
    norm = sqrt(gg);
    double spread = sqrt(hhgg / gg), rare = norm < 12 * spread ? density(2.75) : density(4);
    sigmas = norm < 12 * spread ? 2.75 : 4;
    double slope = norm - sigmas * spread, share = (1 + 1 / decay) / sqrt(2 * M_PI) / slope + rare;
    least_slope = slope > 0 && share < 1 ? slope : 0;
    mass = exp(log_z) * (least_slope > 0 ? share : 1);
    rare_share = rare / share;
}

// Gives v for the move in hand.
static inline double project(double *gz, double *hgz) {
    double hzz = 0;
    *gz = *hgz = 0;
    EACH(g) {
        double term = g->h * g->s * g->y * g->z;
        *gz += term;
        *hgz += g->h * term;
        hzz += g->h * (g->z * g->z + g->side);
    }
    return hzz / 2 - drop + *gz;
}

static inline double tilted_chance(double v) { return exp(v > 0 ? -decay * v : v); }

// Draws a candidate, and gives the chance of accepting it.
static inline double candidate(double *shift) {
    EACH(g) {
        g->z = normal();
        g->side = chi_square(g);
    }
    double gz, hgz, v = project(&gz, &hgz);
    *shift = 0;
    if (least_slope == 0) return tilted_chance(v);
    if (uniform() < rare_share) {
        if (hgz >= 0) return 0;
        double pull = sigmas / sqrt(hhgg), ratio = exp(pull * hgz);
        EACH(g) g->z -= pull * g->h * g->h * g->s * g->y;
        return ratio * tilted_chance(project(&gz, &hgz));
    }
    double target = -exponential();
    if (uniform() * (1 + decay) < 1) target /= -decay;
    double slope = norm + hgz / norm, bend = hgg / gg, square = slope * slope + 2 * bend * (target - v);
    if (square < least_slope * least_slope) return 0;
    double there = sqrt(square), distance = slope < 0 ? (there - slope) / bend : 2 * (target - v) / (slope + there);
    *shift = distance / norm;
    return density(gz / norm + distance) * least_slope / there;
}

static long run(double moves) {
    long accepted = 0;
    EACH(g) g->y = sqrt(g->n * SIZE) / DELTA;
    set_tilt(beta / 2);
    refit();
    for (double next = 0, shift; (next += floor(exponential() / -log1p(-mass)) + 1) <= moves;) {
        if (uniform() >= candidate(&shift)) continue;
        EACH(g) {
            double along = g->y + g->s * (g->z + shift * g->h * g->s * g->y) - g->h * g->y;
            g->y = sqrt(along * along + g->s * g->s * g->side);
        }
        accepted++;
        refit();
    }
    return accepted;
}

int main(int argc, char **argv) {
    count = argc - 4;
    if (count < 1 || count > MOST_GROUPS) {
        fputs("usage: skipping REPLICAS TEMPERATURE TIME EPS..., with 1 to 16 values of eps\n", stderr);
        return 2;
    }
    build_ziggurat();
    beta = DELTA * DELTA / SIZE / atof(argv[2]);
    for (int i = 0; i < count; i++) {
        double n = SIZE / count + (i < SIZE % count), shape = (n - 1) / 2 - 1.0 / 3;
        groups[i] = (struct group){.n = n, .c = atof(argv[4 + i]), .shape = shape, .width = 1 / sqrt(9 * shape)};
    }
    long replicas = atol(argv[1]), accepted = 0;
    for (long i = 0; i < replicas; i++) accepted += run(atof(argv[3]) * SIZE);
    printf("%g\n", (double)accepted / replicas / SIZE);
    return 0;
}
