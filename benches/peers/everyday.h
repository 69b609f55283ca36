/* The small calls of benches/compare/everyday.rs, for either of FLINT's types of number.
 * The includer defines `number`, `context`, and the operations that are in capitals here. */

enum { NODES = 20000, ROWS = 10000, HORNER_STEPS = 20 };

/* 1/3, 1/5, 1, p, and two temporaries. */
static number fixed[6], *const one = fixed + 2, *const t = fixed + 4, *const u = fixed + 5;

static void quotients(number *sum, const step *steps, long digits, context ctx) {
    number *x = malloc(NODES * sizeof *x);
    for (long i = 0; i < NODES; i++) {
        const step *s = steps + i;
        INIT(x + i, digits, ctx);
        if (i < 2) SET(x + i, fixed + i, ctx);
        else if (s->product && i % 4 == 0) {
            MUL(t, x + s->k, fixed + 3, ctx), ADD(t, t, one, ctx);
            DIV(x + i, x + s->j, t, ctx);
        } else if (s->product) MUL(x + i, x + s->j, x + s->k, ctx);
        else ADD(x + i, x + s->j, x + s->k, ctx);
        ADD(sum, sum, x + i, ctx);
    }
    for (long i = 0; i < NODES; i++) CLEAR(x + i, ctx);
    free(x);
}

static void loop(number *x, context ctx) {
    long units = 0;
    SET(x, fixed, ctx);
    for (long i = 0; i < NODES; i++) {
        MUL(x, x, x, ctx), ADD(x, x, fixed + 1, ctx);
        units += IS_UNIT(x);
    }
    SET_SI(t, units, ctx), ADD(x, x, t, ctx);
}

/* The sum of a function at 1 + p n, or for exp at p n. */
static void calls(number *sum, const char *name, long p, context ctx) {
    int kind = name[0] == 'b' ? 0 : name[0] == 's' ? 1 : name[0] == 'l' ? 2 : 3;
    for (long n = 1; n <= ROWS; n++) {
        SET_SI(t, p * n + (kind != 3), ctx);
        if (kind == 0) {
            SET(u, t, ctx);
            for (long i = 0; i < HORNER_STEPS; i++)
                MUL(u, u, t, ctx), SET_SI(fixed, i, ctx), ADD(u, u, fixed, ctx);
        } else if (kind == 1) {
            SQRT(u, t, ctx);
            if (FIRST_DIGIT(u, p) != 1) NEG(u, u, ctx);
        } else if (kind == 2) LOG(u, t, ctx);
        else EXP(u, t, ctx);
        ADD(sum, sum, u, ctx);
    }
}

static void time_everyday(number *answer, const char *name, long p, long digits, context ctx) {
    for (int i = 0; i < 6; i++) INIT(fixed + i, digits, ctx);
    set_text(fixed, "1/3", ctx), set_text(fixed + 1, "1/5", ctx);
    SET_SI(one, 1, ctx), SET_SI(fixed + 3, p, ctx);
    step *steps = draw_steps(NODES, 1);
    TIME(SET_SI(answer, 0, ctx);
         if (!strcmp(name, "quotients")) quotients(answer, steps, digits, ctx);
         else if (!strcmp(name, "loop")) loop(answer, ctx);
         else calls(answer, name, p, ctx));
}
