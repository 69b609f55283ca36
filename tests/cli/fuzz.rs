//! Seeded random programs. `XPADIC_FUZZ=n` runs n times as many.

use xpadic::Rational;

use crate::{Run, piped, xpadic};

const SMALL_LIMITS: [&str; 6] = ["--max-prec", "128", "--max-degree", "24", "--max-memory", "64M"];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, n: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ z >> 31) % n as u64) as usize
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    /// A rational expression with only the brackets that it needs, its value, and how tightly it binds.
    fn rational(&mut self, depth: usize) -> (String, Rational, u8) {
        if depth == 0 {
            let n = self.below(30);
            return (n.to_string(), n.into(), 5);
        }
        let [(a, x, left), (b, y, right)] =
            [depth - 1, self.below(depth)].map(|d| self.rational(d));
        let wrap = |text: &str, binds, needs| {
            if binds < needs { format!("({text})") } else { text.into() }
        };
        let infix =
            |op, level| format!("{}{op}{}", wrap(&a, left, level), wrap(&b, right, level + 1));
        match self.below(6) {
            0 => (infix("-", 1), x - y, 1),
            1 => (infix("*", 2), x * y, 2),
            2 if y != 0 => (infix("/", 2), x / y, 2),
            3 => (format!("-{}", wrap(&a, left, 3)), -x, 3),
            4 if x != 0 => (format!("{}^-2", wrap(&a, left, 5)), x.square().recip(), 4),
            _ => (infix("+", 1), x + y, 1),
        }
    }

    /// An expression that parses, with no care for the kinds of its values.
    fn expression(&mut self, depth: usize, forms: &[&str]) -> String {
        const ATOMS: &str = "0 1 2 -1 3 1/3 6 9 10^30 x x y a z [] (x^2-3) (x^3-x) sqrt(7) [1,2] \
                             [x,y] [1,a;3,9] [0,0;] true oo (sqrt(7)^2-7) (x-sqrt(7))^2";
        if depth == 0 {
            return self.pick(&ATOMS.split(' ').collect::<Vec<_>>()).into();
        }
        let mut text = self.pick(forms).to_owned();
        while text.contains('_') {
            let depth = self.below(depth);
            text = text.replacen('_', &self.expression(depth, forms), 1);
        }
        text
    }
}

fn scaled(count: usize) -> usize {
    count * std::env::var("XPADIC_FUZZ").map_or(1, |factor| factor.parse().unwrap())
}

#[track_caller]
fn survives(run: &Run) {
    let last_words: Vec<_> = run.err.lines().rev().take(8).collect();
    assert!(matches!(run.status, Some(0..=3)) && !run.err.contains("panicked"), "{last_words:#?}");
}

#[test]
fn folded_lazy_and_dumped_arithmetic_agree_with_rationals() {
    let mut random = Random(1);
    let cases: Vec<_> = (0..scaled(300)).map(|_| random.rational(6)).collect();
    let program: String = cases.iter().map(|(text, ..)| format!("{text}\n")).collect();
    let want: String = cases.iter().map(|(_, value, _)| format!("{value}\n")).collect();
    assert_eq!(piped(&["eval", "-p", "3", "--file", "-"], &program).out, want);
    assert_eq!(piped(&["eval", "-p", "3", "--max-bits", "0", "--file", "-"], &program).out, want);
    let list = format!("[{}]", program.trim_end().replace('\n', ","));
    let dump = piped(&["ir", "-p", "3", "--no-opt", "--file", "-"], list).output();
    assert_eq!(piped(&["run", "-"], dump).out, want);
}

#[test]
fn any_tokens_get_an_answer_or_a_message() {
    const TOKENS: &str = "( ) ( ) [ ] [ ] { } , ; + - * / ^ ** = := == != x y 1 2 0 . e 1e ² ⁻ − \\ \\frac \
                          \\sqrt \\alpha _ $ $.1 %1 # // O sqrt lift é 𝑥 \u{a0} \u{2028} \u{fffd} \0";
    let (mut random, tokens) = (Random(2), TOKENS.split(' ').chain([" "]).collect::<Vec<_>>());
    let mut input = String::from("# tokens\n");
    for _ in 0..scaled(20_000) {
        let length = 1 + random.below(9);
        input.extend((0..length).map(|_| random.pick(&tokens)).chain(["\n"]));
    }
    let run =
        piped(&[&["roots", "-p", "3", "--json", "--file", "-"], &SMALL_LIMITS[..]].concat(), input);
    survives(&run);
    assert!(run.records().iter().any(|record| record["roots"].is_array()));
}

#[test]
fn any_call_gets_an_answer_or_a_message() {
    let help = xpadic(&["eval", "--help"]).output();
    let calls = help.split_once("Functions:\n").unwrap().1.lines().map(|line| {
        let (name, rest) = line.trim().split_once('(').unwrap();
        let parameters = rest.split(')').next().unwrap().split_whitespace();
        format!("{name}({})", parameters.map(|_| "_").collect::<Vec<_>>().join(","))
    });
    let calls: Vec<_> = calls.collect();
    let operators =
        "(_+_) (_-_) (_*_) (_/_) (_)^(_) (-_) (_==_) [_,_] [_,_;_,_] (_)[_] z(_) hensel(_,_,_)";
    let forms: Vec<_> =
        calls.iter().map(|call| &**call).chain(operators.split(' ').cycle().take(36)).collect();

    let mut random = Random(3);
    for field in [&["-p", "3"][..], &["-p", "3", "--ext", "a^2+3a+9"]] {
        let mut statement = |i| {
            let (target, depth) = (if i % 8 == 0 { "z = " } else { "" }, 1 + random.below(3));
            format!("{target}{}\n", random.expression(depth, &forms))
        };
        let script: String = (0..scaled(1500)).map(&mut statement).collect();
        let run = piped(&[&["repl"], field, &SMALL_LIMITS].concat(), script);
        survives(&run);
        assert!(run.out.lines().count() > 100);
    }
}
