/* The graph workloads on libpari, whose stack is reused by every run. */
#include "peer.h"
#include <pari/pari.h>

static GEN evaluate(const graph *g, long digits) {
    GEN x = cgetg(g->n + 1, t_VEC) + 1, sum = gen_0;
    for (long i = 0; i < g->n; i++) {
        const step *s = g->steps + i;
        if (i < 2) gel(x, i) = cvtop(gp_read_str(g->inputs[i]), stoi(g->p), digits);
        else gel(x, i) = (s->product ? gmul : gadd)(gel(x, s->j), gel(x, s->k));
    }
    pari_sp mark = avma;
    for (long i = 0; i < g->n; i++) sum = gerepileupto(mark, gadd(sum, gel(x, i)));
    return sum;
}

int main(int argc, char **argv) {
    if (argc != 9) return usage();
    graph g = read_graph(argv);
    pari_init(4000000000UL, 0);
    pari_sp top = avma;
    GEN sum = gen_0;
    TIME(for (long digits = g.first_digits; digits <= g.last_digits; digits *= 2) {
        set_avma(top);
        sum = evaluate(&g, digits);
    });
    GEN answer = gtrunc(gadd(sum, zeropadic(stoi(g.p), g.last_digits)));
    printf("%lu\n", umodiu(answer, DIGEST_MODULUS));
}
