//! Syntax, values and messages.

use crate::{eval, xpadic};

#[track_caller]
fn check(table: &[(&str, &str)]) {
    for (program, want) in table {
        assert_eq!(eval(program).output(), *want, "{program}");
    }
}

#[test]
fn operators_bind_as_in_pari() {
    check(&[
        ("2^-1*3", "3/2"),
        ("2^-2^2", "1/16"),
        ("-3^2 - -1", "-8"),
        ("1 - 2 - 3", "-4"),
        ("1/2x", "1/2*x"),
        ("2^3x^2", "8*x^2"),
        ("x^2(x + 1)", "x^3 + x^2"),
        ("(x + y)(x - y)", "x^2 - y^2"),
        ("1 + 1 == 2 != false", "true"),
        ("1.5e-2 + .5 + 2.", "503/200"),
        ("[0^0, (-1)^(10^30 + 1), 1^-7]", "[1, -1, 1]"),
    ]);
}

#[test]
fn statements_end_at_semicolons_and_line_ends() {
    check(&[
        ("a = 2 # two\n\nb := a +\n 1;; a; [b,\n b]", "2\n[3, 3]"),
        ("f = x^2 + 1; f(3); f(t - 1)", "10\nt^2 - 2*t + 2"),
        ("roots = roots(x - 4); roots[1]", "4"),
    ]);
}

#[test]
fn pasted_polynomials_read_as_clean_ones() {
    for text in [
        "%12 = 1/2*x^12 - 3*x \\\\ from PARI",
        "$\\frac{1}{2} x^{12} - 3 \\cdot x$",
        "\\left(\\frac{x^{11}}{2} - 3\\right)\\,x",
        "x¹²\u{a0}÷\u{202f}2 − 3\u{200b}x",
        "2⁻¹x**12 – 3×x",
        "// from Magma\n1\\\n0/20*x^12 -\n    3*x;",
    ] {
        assert_eq!(eval(text).output(), "1/2*x^12 - 3*x", "{text}");
    }
    check(&[("x_{1} - x_1 + \\alpha", "alpha"), ("$.1^2 + K.1", "$.1^2 + K.1")]);
}

#[test]
fn lists_and_matrices() {
    check(&[
        ("[[], [1, [2]], 3][2]", "[1, [2]]"),
        ("2*[1, [x]] - [1, [1]]", "[1, [2*x - 1]]"),
        ("M = [1, 2; 3, 4]; M[2, 1]; M*[1, 1]; [1, 1]*M", "3\n[3, 7]\n[4, 6]"),
        ("M = [1, 2; 3, 4]; M*M^-1 == [1, 0; 0, 1]; det([[1, 2], [3, 4]]) == -2", "true\ntrue"),
        ("lift([1/2, -1;], 2)", "[13, 24;]"),
        ("M = [1, 2; 2, 4]; M*kernel(M)[1] == [0, 0]", "true"),
        ("[[1, 2] == [1, [2]], [valuation(0)] == [+oo]]", "[false, true]"),
    ]);
}

#[test]
fn polynomials_with_lazy_coefficients() {
    check(&[
        ("i = sqrt(-1); lift((x + i)^2, 2)", "x^2 + 14*x + 24"),
        ("i = sqrt(-1); (x^2 + 1)/(x - i) == x + i", "true"),
        ("i = sqrt(-1); (x + i*y)(x - i*y) == x^2 + y^2", "true"),
        ("i = sqrt(-1); length(coeffs((i^2 + 1)*x^3 + x))", "2"),
        ("subst(x^3*y + y^2, x, 2); deriv(x^3)", "y^2 + 8*y\n3*x^2"),
        ("newton(x^2*(x - 5)); valuation(25x + 5)", "[+oo, +oo, 1]\n1"),
        ("degree((x + 1)^2000); lift(subst((x + 1)^2000, x, 4), 2000)", "2000\n0"),
    ]);
}

#[test]
fn extensions_use_the_users_generators() {
    let run = |program| xpadic(&["eval", "-p", "2", "--ext", "a^2+1", "--ext", "b^2+b+1", program]);
    assert_eq!(run("lift((a + 3)*b - a/2, 3)").output(), "a*b + 15/2*a + 3*b");
    assert_eq!(run("congruent(lift(1/(a + b), 9), 1/(a + b), 18)").output(), "true");
    assert_eq!(run("[valuation(2), norm(3) == 81, sqrt(-1)^2 == -1]").output(), "[2, true, true]");
    assert_eq!(run("lift(a*x^2 + (a + 1)*x - 1, 2)").output(), "a*x^2 + (a + 1)*x + 3");
    run("a = 1").fails(2, "generator");
    xpadic(&["eval", "-p", "2", "--ext", "a^2+1", "--ext", "a^2+a+1", "1"]).fails(2, "new name");
}

#[test]
fn digits_shown_change_no_answer() {
    let run =
        |digits| xpadic(&["eval", "-p", "5", "--prec", digits, "z = 5sqrt(-1); z; lift(z, 4)"]);
    assert_eq!(run("1").output(), "2*5 + O(5^2)\n285");
    assert_eq!(run("3").output(), "2*5 + 5^2 + 2*5^3 + O(5^4)\n285");
}

#[test]
fn a_syntax_error_shows_its_place_and_nothing_runs() {
    let run = eval("1\nα = 2 +* 3\n");
    assert_eq!(run.out, "");
    run.fails(2, "line 2, column 8\n    α = 2 +* 3\n           ^\n");
}

#[test]
fn refusals_name_their_cause() {
    for (program, status, cause) in [
        ("factortyp(x)", 2, "did you mean `factortype`?"),
        ("Sqrt(4)", 2, "did you mean `sqrt`?"),
        ("x(x + 1)", 2, "`x*(...)`"),
        ("sqrt 4", 2, "expected an operator"),
        ("sqrt x", 2, "sqrt(z)"),
        ("1 + O(7^3)", 2, "a power of 5"),
        ("lift(1 + O(5^3), 4)", 3, "too coarse"),
        ("teichmuller(O(1))", 3, "too coarse"),
        ("det([1, 1; 1, 1 + O(5^3)]^-1)", 3, "too coarse"),
        ("O(5) == O(5)", 3, "too coarse"),
        ("sum(k = 1, 2)", 2, "sum(k = a, b, expr)"),
        ("sum(k = 1, 10^12, k)", 3, "2^28"),
        ("7//2", 2, "ambiguous"),
        ("1_000", 2, "separators"),
        ("1,000", 2, "outside any brackets"),
        ("x^2 = 2", 2, "`==` compares"),
        ("[1, 2; 3]", 2, "row has length 1"),
        ("(1]", 2, "expected `)`"),
        ("[1, 2; 3, 4] + [1, 2;]", 2, "a 1 by 2 matrix"),
        ("roots(x*y)", 2, "one variable"),
        ("sqrt(q)", 2, "a name with no value"),
        ("x^(1/2)", 2, "must be an integer"),
        ("hensel([x, y], [x, x], [0, 0])", 2, "twice"),
        ("hensel([x - z], [x], [0])", 2, "`z` has no value"),
        ("z = sqrt(2)", 1, "column 5"),
        ("z = 1/(sqrt(6)^2 - 6); 1", 1, "division by zero"),
        ("0^-1", 1, "division by zero"),
        ("1/x", 1, "not a polynomial"),
        ("[1][2]", 1, "between 1 and 1"),
    ] {
        eval(program).fails(status, cause);
    }
}

#[test]
fn inexact_numbers_show_what_is_known() {
    let run = eval(
        "z = 1 + 2*5 + O(5^3); z; z^5; 1/(z - 1); lift(z - z + 7, 9) * valcmp(z - z, 9); z*x + O(5)",
    );
    assert_eq!(
        run.output(),
        "1 + 2*5 + O(5^3)\n1 + 2*5^2 + O(5^3)\n3*5^-1 + 2 + O(5)\n7\n(1 + 2*5 + O(5^3))*x + O(5)"
    );
}

#[test]
fn sums_and_products_have_an_index_of_their_own() {
    let run = eval(
        "k = 9; sum(k = 1, 3, prod(j = 1, k, j + x)); k; sum(i = 2, 1, 1/0); prod(i = 2, 1, 5)",
    );
    assert_eq!(run.output(), "x^3 + 7*x^2 + 15*x + 9\n9\n0\n1");
}

#[test]
fn eigenspaces_come_with_multiplicities() {
    let run = eval("M = [2, 1; 0, 2]; eigenvalues(M); eigenspaces(M); eigenvalues([0, 1; 2, 0])");
    assert_eq!(run.output(), "[2]\n[[2, 2, [[1, 0]]]]\n[]");
}
