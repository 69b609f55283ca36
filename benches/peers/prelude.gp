\\ The clock and the digest of peer.h, for the workloads that run in gp.

\\ The digest of a vector of p-adic numbers: the numerators of their lifts modulo p^n.
digest(v, p, n) = {
  my(h = Mod(0, 2^61 + 15));
  foreach(v, c, h = h * 1000003 + numerator(truncate(c + O(p^n))));
  lift(h);
}

\\ The sum of the digests of the monic factors in a vector of factorizations over the primes ps.
digest_factors(factorizations, ps, n) = {
  my(h = Mod(0, 2^61 + 15));
  for(i = 1, #ps, foreach(factorizations[i][, 1], f, h += digest(Vecrev(f / pollead(f)), ps[i], n)));
  lift(h);
}

\\ Prints the best time of work() and check(its answer). The clock counts milliseconds,
\\ so runs are timed in batches of at least 100 ms.
measure(work, check) = {
  my(best = oo, begin = getwalltime(), answer);
  until(getwalltime() - begin >= 500,
    my(start = getwalltime(), runs = 0);
    until(getwalltime() - start >= 100, answer = work(); runs++);
    best = min(best, (getwalltime() - start) / runs / 1000));
  printf("%.9f %d\n", best, check(answer));
}
