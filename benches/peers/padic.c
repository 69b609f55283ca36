/* The workloads on FLINT's padic, padic_poly and qadic. */
#include "peer.h"
#include <flint/fmpq.h>
#include <flint/fmpz.h>
#include <flint/fmpz_poly.h>
#include <flint/nmod_poly.h>
#include <flint/padic.h>
#include <flint/padic_poly.h>
#include <flint/qadic.h>

static fmpz_t prime;

static void init_context(padic_ctx_t ctx, long digits) {
    padic_ctx_init(ctx, prime, digits > 16 ? digits - 16 : 0, digits + 1, PADIC_SERIES);
}

static void set_text(padic_t x, const char *text, const padic_ctx_t ctx) {
    fmpq_t q;
    fmpq_init(q);
    fmpq_set_str(q, text, 10);
    padic_set_fmpq(x, q, ctx);
    fmpq_clear(q);
}

/* x_0, ..., x_{n-1}, then their sum. */
static padic_struct *init_nodes(long n, long digits) {
    padic_struct *x = malloc((n + 1) * sizeof *x);
    for (long i = 0; i <= n; i++) padic_init2(x + i, digits);
    return x;
}

static void evaluate(fmpz_t answer, const graph *g, padic_struct *x, const padic_ctx_t ctx) {
    padic_struct *sum = x + g->n;
    padic_zero(sum);
    for (long i = 0; i < g->n; i++) {
        const step *s = g->steps + i;
        if (i < 2) set_text(x + i, g->inputs[i], ctx);
        else (s->product ? padic_mul : padic_add)(x + i, x + s->j, x + s->k, ctx);
        padic_add(sum, sum, x + i, ctx);
    }
    padic_get_fmpz(answer, sum, ctx);
}

static void first_run(fmpz_t answer, const graph *g) {
    for (long digits = g->first_digits; digits <= g->last_digits; digits *= 2) {
        padic_ctx_t ctx;
        init_context(ctx, digits);
        padic_struct *x = init_nodes(g->n, digits);
        evaluate(answer, g, x, ctx);
        for (long i = 0; i <= g->n; i++) padic_clear(x + i);
        free(x);
        padic_ctx_clear(ctx);
    }
}

static uint64_t run_graph(graph g) {
    fmpz_t answer;
    fmpz_init(answer);
    if (g.rerun) {
        padic_ctx_t ctx;
        init_context(ctx, g.last_digits);
        padic_struct *x = init_nodes(g.n, g.last_digits);
        TIME(evaluate(answer, &g, x, ctx));
    } else {
        TIME(first_run(answer, &g));
    }
    return fmpz_fdiv_ui(answer, DIGEST_MODULUS);
}

static uint64_t run_function(const char *name, const char *argument, long digits) {
    padic_ctx_t ctx;
    padic_t x, y;
    fmpz_t answer;
    init_context(ctx, digits);
    padic_init2(x, digits), padic_init2(y, digits), fmpz_init(answer);
    int root = !strcmp(name, "sqrt");
    TIME(set_text(x, argument, ctx);
         (root ? padic_sqrt : !strcmp(name, "log") ? padic_log : padic_exp)(y, x, ctx));
    ulong p = fmpz_get_ui(prime);
    if (root && fmpz_fdiv_ui(padic_unit(y), p) > p / 2) padic_neg(y, y, ctx);
    padic_get_fmpz(answer, y, ctx);
    return fmpz_fdiv_ui(answer, DIGEST_MODULUS);
}

/* The coefficient of x^i is 1/(p (i + 1) + offset). */
static void init_dense(padic_poly_t f, long length, long offset, long digits, const padic_ctx_t ctx) {
    padic_t c;
    char text[64];
    padic_init2(c, digits);
    padic_poly_init2(f, length, digits);
    for (long i = 0; i < length; i++) {
        sprintf(text, "1/%ld", fmpz_get_si(prime) * (i + 1) + offset);
        set_text(c, text, ctx);
        padic_poly_set_coeff_padic(f, i, c, ctx);
    }
    padic_clear(c);
}

/* The extension is that of x^length + 2x + 3. */
static uint64_t run_product(int in_extension, long length, long digits) {
    padic_ctx_t ctx;
    padic_poly_t f, g, h;
    init_context(ctx, digits);
    init_dense(f, length, 1, digits, ctx), init_dense(g, length, 2, digits, ctx);
    padic_poly_init2(h, 0, digits);
    if (in_extension) {
        nmod_poly_t modulus;
        qadic_ctx_t field;
        nmod_poly_init(modulus, fmpz_get_ui(prime));
        nmod_poly_set_coeff_ui(modulus, length, 1);
        nmod_poly_set_coeff_ui(modulus, 1, 2);
        nmod_poly_set_coeff_ui(modulus, 0, 3);
        qadic_ctx_init_modulus_nmod(field, fmpz_get_ui(prime), modulus, digits, digits + 1, "a", PADIC_SERIES);
        TIME(qadic_mul(h, f, g, field));
    } else {
        TIME(padic_poly_mul(h, f, g, ctx));
    }
    fmpz_poly_t answer;
    fmpz_poly_init(answer);
    padic_poly_get_fmpz_poly(answer, h, ctx);
    uint64_t digest = 0;
    for (long i = 0; i < answer->length; i++)
        digest = digest_push(digest, fmpz_fdiv_ui(answer->coeffs + i, DIGEST_MODULUS));
    return digest;
}

typedef padic_struct number;
typedef const padic_ctx_struct *context;
#define INIT(x, digits, ctx) padic_init2(x, digits)
#define CLEAR(x, ctx) padic_clear(x)
#define SET padic_set
#define SET_SI padic_set_si
#define NEG padic_neg
#define ADD padic_add
#define MUL padic_mul
#define DIV padic_div
#define SQRT padic_sqrt
#define LOG padic_log
#define EXP padic_exp
#define IS_UNIT(x) (!padic_is_zero(x) && padic_val(x) == 0)
#define FIRST_DIGIT(x, p) fmpz_fdiv_ui(padic_unit(x), p)
#include "everyday.h"

/* The trace of a mixed graph in the field of x^4 + 5x^2 + 4x + 3, or of x^4 + p (x + 1)^2. */
static void time_quartic(padic_t trace, int ramified, long digits, const padic_ctx_t ctx) {
    long p = fmpz_get_si(prime);
    nmod_poly_t modulus;
    qadic_ctx_t field;
    nmod_poly_init(modulus, p);
    for (long i = 0; i < 5; i++) nmod_poly_set_coeff_ui(modulus, i, (long[]){3, 4, 5, 0, 1}[i]);
    qadic_ctx_init_modulus_nmod(field, p, modulus, 0, digits + 1, "a", PADIC_SERIES);
    /* FLINT has no ramified fields, but its sums, products and traces hold for any monic modulus. */
    for (long i = 0; ramified && i < 3; i++) fmpz_set_si(field->a + i, i == 1 ? 2 * p : p);
    padic_t c[3];
    for (int i = 0; i < 3; i++)
        padic_init2(c[i], digits), set_text(c[i], (char *[]){"1/3", "1/5", "1"}[i], ctx);
    step *steps = draw_steps(NODES, 1);
    TIME(qadic_struct *x = malloc((NODES + 1) * sizeof *x), *sum = x + NODES;
         for (long i = 0; i <= NODES; i++) qadic_init2(x + i, digits);
         padic_poly_set_coeff_padic(x, 0, c[0], ctx), padic_poly_set_coeff_padic(x, 1, c[2], ctx);
         padic_poly_set_coeff_padic(x + 1, 1, c[1], ctx);
         for (long i = 0; i < NODES; i++) {
             const step *s = steps + i;
             if (i >= 2) (s->product ? qadic_mul : qadic_add)(x + i, x + s->j, x + s->k, field);
             qadic_add(sum, sum, x + i, field);
         }
         qadic_trace(trace, sum, field);
         for (long i = 0; i <= NODES; i++) qadic_clear(x + i);
         free(x));
}

static uint64_t run_everyday(const char *name, long digits) {
    padic_ctx_t ctx;
    padic_t value;
    fmpz_t answer;
    padic_ctx_init(ctx, prime, 0, digits + 1, PADIC_SERIES);
    padic_init2(value, digits), fmpz_init(answer);
    if (strstr(name, "ramified")) time_quartic(value, name[0] == 'r', digits, ctx);
    else time_everyday(value, name, fmpz_get_si(prime), digits, ctx);
    padic_get_fmpz(answer, value, ctx);
    return fmpz_fdiv_ui(answer, DIGEST_MODULUS);
}

int main(int argc, char **argv) {
    if (argc != 9 && argc != 5) return usage();
    fmpz_init_set_ui(prime, atol(argv[argc == 9 ? 3 : 2]));
    int in_extension = !strcmp(argv[1], "extension");
    uint64_t digest;
    if (argc == 9) digest = run_graph(read_graph(argv));
    else if (!strcmp(argv[1], "everyday")) digest = run_everyday(argv[3], atol(argv[4]));
    else if (in_extension || !strcmp(argv[1], "polynomials"))
        digest = run_product(in_extension, atol(argv[3]), atol(argv[4]));
    else digest = run_function(argv[1], argv[3], atol(argv[4]));
    printf("%lu\n", digest);
}
