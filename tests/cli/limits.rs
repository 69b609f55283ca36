//! Large input is either handled or refused with exit status 3.

use crate::{eval, piped, shell, xpadic};

#[test]
fn length_is_no_limit() {
    assert_eq!(eval(&format!("0{}", " + 1".repeat(1_000_000))).output(), "1000000");
    assert_eq!(eval(&format!("{}1", "-".repeat(200_001))).output(), "-1");
    assert_eq!(eval(&format!("2{}", "^1".repeat(200_000))).output(), "2");
    let terms: String = (1..50_000).map(|i| format!(" + {i}x^{i}")).collect();
    assert_eq!(eval(&format!("degree(1{terms})")).output(), "49999");
}

#[test]
fn depth_is_a_limit_that_can_be_raised() {
    let nested = format!("{}7{}", "(".repeat(300_000), ")".repeat(300_000));
    eval(&nested).fails(3, "--max-depth");
    let args = ["eval", "-p", "5", "--max-depth", "300000", "--file", "-"];
    assert_eq!(piped(&args, nested).output(), "7");

    let list = format!("{}1{}", "[".repeat(3000), "]".repeat(3000));
    assert_eq!(eval(&format!("lift(-(-{list}), 1)")).output(), list);
}

#[test]
fn each_limit_names_the_flag_that_raises_it() {
    for (flag, low, high, program) in [
        ("--max-degree", "9", "10", "degree(x^5*(x + 1)^5)"),
        ("--max-bits", "1000", "4000000", "(-1)^(2^3000000)"),
        ("--max-memory", "16M", "1G", "length(coeffs(x^200000))"),
        ("--max-prec", "100", "1000", "exp(5) == exp(5 + 5^500)"),
        ("--max-file-size", "4", "1K", "1 + 1"),
    ] {
        let run = |limit| piped(&["eval", "-p", "5", flag, limit, "--file", "-"], program);
        run(low).fails(3, flag);
        run(high).output();
    }
}

#[test]
fn huge_values_stay_lazy() {
    assert_eq!(
        eval("z = 5^(10^15); valuation(3z^2); lift(z + 7, 3)").output(),
        "2000000000000000\n7"
    );
    let squares = format!("z = 2;{} lift(z, 1)", "z = z*z;".repeat(200));
    assert_eq!(eval(&squares).output(), "1");
    eval("1e99999999999999999999999").fails(3, "limit");
    xpadic(&["eval", "-p", "5", "--prec", "99999999999999999999999", "sqrt(6)"]).fails(3, "limit");
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_address_space_gives_a_refusal() {
    let doubling = format!("L = [1];{}", "L = [L, L];".repeat(40));
    for program in
        [&doubling, "lift(1/3, 10^9)", "lift(sqrt(6), 10^9)", "(u + v + w + x + y + 2^999)^40"]
    {
        for limit in ["ulimit -v", "ulimit -d"] {
            shell(&format!("{limit} 100000; xpadic eval -p 5 '{program}'")).fails(3, limit);
        }
    }
    assert_eq!(
        shell("ulimit -v 100000; echo x | xpadic roots -p 5 --file -").output(),
        "multiplicity 1: 0"
    );
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_ends_quietly() {
    let run = shell("(xpadic eval -p 5 --prec 100000 'sqrt(6)'; echo $? >&2) | head -c 1");
    assert_eq!((&*run.out, &*run.err), ("1", "0\n"));
}

#[test]
fn short_answers_to_long_questions_are_quick() {
    assert_eq!(eval("lift(3, 10^10); valuation(5^(10^6) + 1 - 1)").output(), "3\n1000000");
    eval("(x + y + z + w)^200").fails(3, "too many terms");
    let asked_often = format!("z = 1 + O(5^3);{} lift(z, 3)", "1/z;".repeat(50));
    assert!(eval(&asked_often).output().ends_with("O(5^3)\n1"));
}
