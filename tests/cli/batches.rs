//! `--file` for `factor`, `roots` and `field`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::json;

use crate::{XPADIC, piped};

#[test]
fn answers_keep_the_input_order_on_any_number_of_threads() {
    let line = |k| format!("(x - {k})*(x^{} - 7)\n", if k % 50 == 1 { 60 } else { 2 });
    let input: String = (1..=300).map(line).collect();
    let run = |threads| {
        piped(
            &["roots", "-p", "7", "--prec", "3", "--threads", threads, "--json", "--file", "-"],
            &input,
        )
    };
    let (one, five) = (run("1"), run("5"));
    let lines: Vec<_> = five.records().iter().map(|record| record["line"].clone()).collect();
    assert_eq!(lines, (1..=300).collect::<Vec<_>>());
    assert_eq!(one.output(), five.output());
}

#[test]
fn a_bad_line_gets_a_record_and_the_rest_go_on() {
    let input = format!("x^2 +\n0\n{}\nx^(10^12)\n[1, 0, 1]\n", "1".repeat(100));
    let args = ["factor", "-p", "3", "--max-file-size", "99", "--file", "-"];
    let run = piped(&[&args[..], &["--json"]].concat(), &input);
    run.fails(3, "4 of 5 lines failed");
    let records = run.records();
    assert_eq!(records[..4].iter().map(|r| r["status"].clone()).collect::<Vec<_>>(), [2, 1, 3, 3]);
    assert_eq!((&records[0]["column"], &records[4]["factors"][0]["f"]), (&json!(6), &json!(2)));

    let text = piped(&args, &input).out;
    let errors: Vec<_> = text.lines().map(|line| line.starts_with("error: line")).collect();
    assert_eq!(errors, [true, true, true, true, false]);
}

#[test]
fn fields_are_built_over_the_current_one() {
    let run = piped(
        &["field", "-p", "2", "--ext", "a^2+a+1", "--json", "--file", "-"],
        "x^3 - 2a\n1,1,1\n",
    );
    run.fails(1, "reducible");
    let want = json!({
        "line": 1, "degree": 6, "e": 3, "f": 2,
        "discriminant_exponent": 4, "slopes": [], "automorphisms": 3,
    });
    assert_eq!(run.records()[0], want);
}

#[test]
fn lines_are_answered_as_they_arrive_until_the_reader_leaves() {
    let mut command = Command::new(XPADIC);
    command.args(["roots", "-p", "5", "--file", "-"]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    writeln!(stdin, "x^2 - 2").unwrap();
    assert_eq!(BufReader::new(stdout).lines().next().unwrap().unwrap(), "no roots");
    while writeln!(stdin, "x^2 - 2").is_ok() {}
    let end = child.wait_with_output().unwrap();
    assert_eq!((end.status.code(), &end.stderr[..]), (Some(0), &b""[..]));
}
