/* The workloads on FLINT's padic_radix, which is new in 3.6. */
#include "peer.h"
#include <flint/fmpq.h>
#include <flint/fmpz.h>
#include <flint/gr.h>
#include <flint/padic_radix.h>

static int status = GR_SUCCESS;

static void init_context(gr_ctx_t ctx, long p, long digits) {
    status |= gr_ctx_init_padic_radix(ctx, p, PADIC_RADIX_PREC_INF, digits, 0);
}

static void set_text(padic_radix_t x, const char *text, gr_ctx_t ctx) {
    fmpq_t q;
    padic_radix_t denominator;
    fmpq_init(q), padic_radix_init(denominator, ctx);
    fmpq_set_str(q, text, 10);
    status |= padic_radix_set_fmpz(x, fmpq_numref(q), ctx);
    status |= padic_radix_set_fmpz(denominator, fmpq_denref(q), ctx);
    status |= padic_radix_div(x, x, denominator, ctx);
    fmpq_clear(q), padic_radix_clear(denominator, ctx);
}

/* Of the two square roots, takes the one with the smaller first digit. */
static uint64_t digest(const padic_radix_t x, long digits, int root, gr_ctx_t ctx) {
    ulong p = GR_PADIC_RADIX_CTX(ctx)->p;
    fmpz_t answer, power;
    fmpz_init(answer), fmpz_init(power);
    radix_integer_get_fmpz(answer, PADIC_RADIX_UNIT(x), PADIC_RADIX_CTX_RADIX(ctx));
    if (root && fmpz_fdiv_ui(answer, p) > p / 2) fmpz_neg(answer, answer);
    fmpz_ui_pow_ui(power, p, PADIC_RADIX_VAL(x));
    fmpz_mul(answer, answer, power);
    fmpz_ui_pow_ui(power, p, digits);
    fmpz_mod(answer, answer, power);
    return fmpz_fdiv_ui(answer, DIGEST_MODULUS);
}

static padic_radix_struct *init_nodes(long n, gr_ctx_t ctx) {
    padic_radix_struct *x = malloc(n * sizeof *x);
    for (long i = 0; i < n; i++) padic_radix_init(x + i, ctx);
    return x;
}

static void evaluate(padic_radix_t sum, const graph *g, padic_radix_struct *x, gr_ctx_t ctx) {
    status |= padic_radix_zero(sum, ctx);
    for (long i = 0; i < g->n; i++) {
        const step *s = g->steps + i;
        if (i < 2) set_text(x + i, g->inputs[i], ctx);
        else status |= (s->product ? padic_radix_mul : padic_radix_add)(x + i, x + s->j, x + s->k, ctx);
        status |= padic_radix_add(sum, sum, x + i, ctx);
    }
}

static void first_run(padic_radix_t sum, const graph *g) {
    for (long digits = g->first_digits; digits <= g->last_digits; digits *= 2) {
        gr_ctx_t ctx;
        init_context(ctx, g->p, digits);
        padic_radix_struct *x = init_nodes(g->n, ctx);
        evaluate(sum, g, x, ctx);
        for (long i = 0; i < g->n; i++) padic_radix_clear(x + i, ctx);
        free(x);
        gr_ctx_clear(ctx);
    }
}

static uint64_t run_graph(graph g) {
    gr_ctx_t ctx;
    padic_radix_t sum;
    init_context(ctx, g.p, g.last_digits);
    padic_radix_init(sum, ctx);
    if (g.rerun) {
        padic_radix_struct *x = init_nodes(g.n, ctx);
        TIME(evaluate(sum, &g, x, ctx));
    } else {
        TIME(first_run(sum, &g));
    }
    return digest(sum, g.last_digits, 0, ctx);
}

static uint64_t run_function(const char *name, long p, const char *argument, long digits) {
    gr_ctx_t ctx;
    padic_radix_t x, y;
    init_context(ctx, p, digits);
    padic_radix_init(x, ctx), padic_radix_init(y, ctx);
    int root = !strcmp(name, "sqrt"), logarithm = !strcmp(name, "log");
    TIME(set_text(x, argument, ctx);
         status |= (root ? padic_radix_sqrt : logarithm ? padic_radix_log : padic_radix_exp)(y, x, ctx));
    return digest(y, digits, root, ctx);
}

typedef padic_radix_struct number;
typedef gr_ctx_struct *context;
#define INIT(x, digits, ctx) padic_radix_init(x, ctx)
#define CLEAR padic_radix_clear
#define SET(...) (status |= padic_radix_set(__VA_ARGS__))
#define SET_SI(...) (status |= padic_radix_set_si(__VA_ARGS__))
#define NEG(...) (status |= padic_radix_neg(__VA_ARGS__))
#define ADD(...) (status |= padic_radix_add(__VA_ARGS__))
#define MUL(...) (status |= padic_radix_mul(__VA_ARGS__))
#define DIV(...) (status |= padic_radix_div(__VA_ARGS__))
#define SQRT(...) (status |= padic_radix_sqrt(__VA_ARGS__))
#define LOG(...) (status |= padic_radix_log(__VA_ARGS__))
#define EXP(...) (status |= padic_radix_exp(__VA_ARGS__))
#define IS_UNIT(x) (PADIC_RADIX_UNIT(x)->size != 0 && PADIC_RADIX_VAL(x) == 0)
#define FIRST_DIGIT(x, p) \
    (PADIC_RADIX_UNIT(x)->size < 0 ? p - PADIC_RADIX_UNIT(x)->d[0] % p : PADIC_RADIX_UNIT(x)->d[0] % p)
#include "everyday.h"

static uint64_t run_everyday(const char *name, long p, long digits) {
    gr_ctx_t ctx;
    padic_radix_t value;
    init_context(ctx, p, digits);
    padic_radix_init(value, ctx);
    time_everyday(value, name, p, digits, ctx);
    return digest(value, digits, 0, ctx);
}

int main(int argc, char **argv) {
    if (argc != 9 && argc != 5) return usage();
    uint64_t answer;
    if (argc == 9) answer = run_graph(read_graph(argv));
    else if (!strcmp(argv[1], "everyday")) answer = run_everyday(argv[3], atol(argv[2]), atol(argv[4]));
    else answer = run_function(argv[1], atol(argv[2]), argv[3], atol(argv[4]));
    printf("%lu\n", answer);
    return status;
}
