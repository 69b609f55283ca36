//! Runs the files in `tests/cases` through the binary. Their answers come from PARI or an identity.
//!
//! A case has `args`, the `exit` statuses that it allows (0 unless given), and the output: `text`,
//! or `set` for a list in any order. White space is ignored.
#![cfg(feature = "cli")]

use std::process::Command;

use serde_json::{Value, json};

/// The members of a list, sorted.
fn members(list: &str) -> Option<Vec<&str>> {
    let mut depth = 0;
    let separates = |c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        c == ',' && depth == 0
    };
    let mut members: Vec<_> = list.strip_prefix('[')?.strip_suffix(']')?.split(separates).collect();
    members.sort_unstable();
    Some(members)
}

fn fault(case: &Value) -> Option<String> {
    let args = case["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap());
    let run = Command::new(env!("CARGO_BIN_EXE_xpadic")).args(args).output().unwrap();
    let message = String::from_utf8_lossy(&run.stderr);
    let allowed = case["exit"].as_array().cloned().unwrap_or(vec![json!(0)]);
    if !allowed.contains(&json!(run.status.code())) {
        return Some(format!("{}: {message}", run.status));
    }
    if !run.status.success() {
        return message.trim().is_empty().then(|| "failed without a message".into());
    }
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let got = squeezed(&String::from_utf8_lossy(&run.stdout));
    let want = squeezed(case["text"].as_str().or(case["set"].as_str()).unwrap());
    let same = if case["set"].is_string() { members(&got) == members(&want) } else { got == want };
    (!same).then(|| format!("got {got:.200}, want {want:.200}"))
}

fn check(cases: &str) {
    assert!(!cases.is_empty());
    let cases = cases.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let faults: Vec<_> =
        cases.filter_map(|case| fault(&case).map(|why| format!("{}: {why}", case["id"]))).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! groups {
    ($($group:ident)*) => {$(
        #[test]
        fn $group() {
            check(include_str!(concat!("cases/", stringify!($group), ".jsonl")));
        }
    )*};
}

groups!(arithmetic extensions factor decide algebra input traps grammar identities);
