//! Each command's output, and the manual's examples.

use serde_json::json;

use crate::{piped, shell, xpadic};

const MANUAL: &str = include_str!("../../docs/cli.md");

#[test]
#[cfg(unix)]
fn the_manual_shows_real_output() {
    let pages = [MANUAL, include_str!("../../README.md")].concat();
    let blocks = pages.split("```console").skip(1).filter_map(|rest| rest.split("\n```").next());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (command, want) = example.split_once('\n').unwrap_or((example, ""));
        let run = shell(command);
        assert_eq!((run.out + &run.err).trim_end(), want, "{command}");
    }
}

#[test]
fn the_manual_has_every_function() {
    let help = xpadic(&["eval", "--help"]).output();
    for line in help.split_once("Functions:\n").unwrap().1.lines() {
        let name = line.trim().split('(').next().unwrap();
        assert!(MANUAL.contains(&format!("`{name}(")), "{name}");
    }
}

#[test]
fn the_prime_is_checked() {
    assert_eq!(xpadic(&["eval", "-p", "2^61-1", "lift(-1, 1)"]).output(), "2305843009213693950");
    for p in ["1", "-7", "91", "2^64+1", "5/2", "p", ""] {
        xpadic(&["eval", "-p", p, "1"]).fails(2, "error");
    }
}

#[test]
fn arguments_may_start_with_a_minus_sign() {
    assert_eq!(
        xpadic(&["eval", "-p", "5", "--ext", "-2+a^2", "-a^2 == -2", "--prec", "3"]).output(),
        "true"
    );
    xpadic(&["eval", "-p", "5", "--jsno"]).fails(2, "--jsno");
}

#[test]
fn values_as_json() {
    let run = xpadic(&["eval", "-p", "5", "--json", "10^20; [x + 1, [1 == 1], [1, 2; 3, 4]]"]);
    let list = json!({"type": "list", "value": ["x + 1", [true], [["1", "2"], ["3", "4"]]]});
    assert_eq!(run.records(), [json!({"type": "number", "value": "100000000000000000000"}), list]);
}

#[test]
fn a_dump_shows_what_was_written() {
    let dump =
        |flags: &[&str]| xpadic(&[&["ir", "-p", "7", "(1 + 1)*sqrt(2) + sqrt(2)"], flags].concat());
    let counts = |flags: &[&str]| {
        let operations = &dump(flags).records()[0]["statistics"]["operations"];
        ["add", "sqrt"].map(|op| operations[op].as_u64())
    };
    assert_eq!(counts(&["--stats", "--json", "--no-opt"]), [Some(2), Some(2)]);
    assert_eq!(counts(&["--stats", "--json"]), [Some(1), Some(1)]);
    assert!(dump(&["--format", "dot", "--stats"]).output().starts_with("digraph"));
}

#[test]
fn a_dump_runs_to_the_same_value() {
    for program in [
        "sqrt(2)/3 + log(8)",
        "(x - sqrt(2))^3*(2x + 1) - x",
        "[1, sqrt(2); 3, 4]^2",
        "hensel(x^3 - 6, 3)",
        "sqrt(2)*x1^2*x2 - 3x2",
        "exp(7b)*a + 1/(a + b)",
    ] {
        let field = ["-p", "7", "--ext", "a^2+1", "--ext", "b^3-7a", program];
        let want = xpadic(&[&["eval"], &field[..]].concat()).output();
        for flag in ["--stats", "--no-opt"] {
            let dump = xpadic(&[&["ir", flag], &field[..]].concat()).output();
            assert_eq!(piped(&["run", "-"], dump).output(), want, "{program}");
        }
    }
}

#[test]
fn a_dump_fails_when_it_is_run() {
    let dump = xpadic(&["ir", "-p", "7", "0*(1/0)"]).output();
    piped(&["run", "-"], &dump).fails(1, "division by zero");
    piped(&["run", "-"], dump.replace("div", "divide")).fails(2, "line ");
}

#[test]
fn a_polygon_is_described_and_drawn() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("polygon.svg");
    let f = "x^5 + 8x^4 + log(9)*x^3 - 2log(3)*x^3 + 2x^2 + 16x";
    let run = xpadic(&["newton", "-p", "2", f, "--json", "--svg", path.to_str().unwrap()]);
    let faces = json!([{"slope": "-3", "width": 1}, {"slope": "-1/3", "width": 3}]);
    let want = json!({"vertices": [[1, "4"], [2, "1"], [5, "0"]], "faces": faces, "zero_roots": 1});
    assert_eq!(run.records(), [want]);
    let picture = std::fs::read_to_string(path).unwrap();
    assert!(picture.contains("slope -1/3") && picture.contains("<title>(4, 3)</title>"));
}

#[test]
fn the_repl_keeps_its_variables_after_an_error() {
    let run = piped(&["repl", "-p", "5"], "z = 2\nz/0\n[z,\n z + 1]\nvars\nhelp det\nquit\nz\n");
    assert_eq!(run.out, "[2, 3]\nz\ndet(M): the determinant\n");
    run.fails(1, "line 2, column 2");
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(xpadic(&["completions", shell]).output().contains("max-prec"));
    }
}
