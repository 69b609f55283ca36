/* Factorization modulo a prime, by FLINT's nmod_poly and fmpz_mod_poly.
 *
 *   finite P DEGREE
 *
 * The polynomial is monic, and its other coefficients are drawn below 1000, constant first. */
#include "peer.h"
#include <flint/fmpz.h>
#include <flint/fmpz_mod.h>
#include <flint/fmpz_mod_poly.h>
#include <flint/fmpz_mod_poly_factor.h>
#include <flint/fmpz_poly.h>
#include <flint/nmod_poly.h>
#include <flint/nmod_poly_factor.h>

/* Adds the digest of one factor to that of a set. */
static uint64_t add_factor(uint64_t sum, const fmpz_poly_t g) {
    uint64_t digest = 0;
    for (long i = 0; i < g->length; i++)
        digest = digest_push(digest, fmpz_fdiv_ui(g->coeffs + i, DIGEST_MODULUS));
    return (sum + digest) % DIGEST_MODULUS;
}

int main(int argc, char **argv) {
    if (argc != 3) return usage();
    fmpz_t p;
    fmpz_poly_t f, g;
    fmpz_init(p), fmpz_poly_init(f), fmpz_poly_init(g);
    fmpz_set_str(p, argv[1], 10);
    uint64_t state = 1, digest = 0;
    long degree = atol(argv[2]);
    for (long i = 0; i <= degree; i++)
        fmpz_poly_set_coeff_ui(f, i, i < degree ? split_mix(&state) % 1000 : 1);

    if (fmpz_abs_fits_ui(p)) {
        nmod_poly_t a;
        nmod_poly_factor_t factors;
        nmod_poly_init(a, fmpz_get_ui(p)), nmod_poly_factor_init(factors);
        fmpz_poly_get_nmod_poly(a, f);
        TIME(nmod_poly_factor_clear(factors); nmod_poly_factor_init(factors); nmod_poly_factor(factors, a));
        for (long i = 0; i < factors->num; i++) {
            fmpz_poly_set_nmod_poly_unsigned(g, factors->p + i);
            digest = add_factor(digest, g);
        }
    } else {
        fmpz_mod_ctx_t ctx;
        fmpz_mod_poly_t a;
        fmpz_mod_poly_factor_t factors;
        fmpz_mod_ctx_init(ctx, p), fmpz_mod_poly_init(a, ctx), fmpz_mod_poly_factor_init(factors, ctx);
        fmpz_mod_poly_set_fmpz_poly(a, f, ctx);
        TIME(fmpz_mod_poly_factor_clear(factors, ctx); fmpz_mod_poly_factor_init(factors, ctx);
             fmpz_mod_poly_factor(factors, a, ctx));
        for (long i = 0; i < factors->num; i++) {
            fmpz_mod_poly_get_fmpz_poly(g, factors->poly + i, ctx);
            digest = add_factor(digest, g);
        }
    }
    printf("%lu\n", digest);
    return 0;
}
