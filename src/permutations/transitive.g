# Writes transitive.txt, the invariants that tell the solvable transitive groups of a degree apart:
#
#     gap -q --quitonbreak src/permutations/transitive.g < /dev/null > src/permutations/transitive.txt
#
# It needs GAP and its package TransGrp (Debian: gap-core, gap-transgrp). The numbering is that of
# Butler and McKay, Royle, and Hulpke. It fails if two groups of one degree share an entry.
# `Digest` must match `digest` in label.rs.

LoadPackage("transgrp");;

Digest := function(G, n)
    local points, types, class, type, list, lengths, hash, x;
    points := [1 .. n];
    types := List(ConjugacyClasses(G),
        class -> [SortedList(CycleLengths(Representative(class), points)), Size(class)]);
    list := [];
    for type in Set(types, x -> x[1]) do
        Append(list, type);
        Add(list, Sum(Filtered(types, x -> x[1] = type), x -> x[2]));
    od;
    lengths := {domain, action} -> SortedList(List(OrbitsDomain(G, domain, action), Length));
    Append(list, lengths(Arrangements(points, 2), OnTuples));
    Append(list, lengths(Combinations(points, 2), OnSets));
    Append(list, lengths(Combinations(points, 3), OnSets));
    Append(list, SortedList(List(AllBlocks(G), Length)));
    hash := 0;
    for x in list do
        hash := (hash * 1000003 + x) mod (2^31 - 1);
    od;
    return hash;
end;;

Print("# degree, number, order, digest; written by transitive.g\n");
for n in Concatenation([2 .. 15], [17, 19, 21, 22, 23]) do
    seen := [];
    for k in [1 .. NrTransitiveGroups(n)] do
        G := TransitiveGroup(n, k);
        if IsSolvableGroup(G) then
            entry := [Size(G), Digest(G, n)];
            if entry in seen then
                Error("two groups of degree ", n, " share an entry");
            fi;
            Add(seen, entry);
            Print(n, " ", k, " ", entry[1], " ", entry[2], "\n");
        fi;
    od;
od;
QUIT;
