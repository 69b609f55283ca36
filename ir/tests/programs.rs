//! File tests of the passes, the parser's refusals, and the slot allocator's invariant.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use xpadic_ir::{Data, Op, Pass, Program, Slots, Type, Value};

/// Each file holds a line `# passes: ..`, a program, `---`, and the program that they give.
#[test]
fn passes_give_the_expected_programs() {
    let files: Vec<_> =
        fs::read_dir("tests/passes").unwrap().map(|file| file.unwrap().path()).collect();
    assert!(!files.is_empty());
    for path in files {
        let text = fs::read_to_string(&path).unwrap();
        let (before, after) = text.split_once("---\n").unwrap();
        let names = before.lines().find_map(|line| line.strip_prefix("# passes: ")).unwrap();
        let pass = |name| match name {
            "fold" => Pass::Fold,
            "merge" => Pass::Merge,
            "prune" => Pass::Prune,
            "schedule" => Pass::Schedule,
            _ => panic!("no pass is named {name}"),
        };
        let passes: Vec<Pass> = names.split(' ').map(pass).collect();
        let (result, _) = before.parse::<Program>().unwrap().transformed(&passes);
        assert_eq!(result.verify(), Ok(()));
        assert_eq!(result.to_string(), after, "{}", path.display());
    }
}

const START: &str = "xpadic-ir 1\nprime 7\nmin_epoch 0\n%x: number K0 = const [2]\n";

#[test]
fn a_malformed_line_is_named_with_its_cause() {
    for (rest, line, cause) in [
        ("", 4, "ends before its `output` line"),
        ("output", 5, "no output"),
        ("output %y", 5, "`%y` is not a value defined above"),
        ("output %x\nprime 7", 6, "after the `output` line"),
        ("%x: number K0 = neg %x", 5, "defined twice"),
        ("%y number K0 = neg %x", 5, "expected `%name"),
        ("%y: real K0 = neg %x", 5, "`real` is not a shape"),
        ("%y: number K0 = sine %x", 5, "`sine` is not an operation"),
        ("%y: number K1 = generator", 5, "K1 is not declared"),
        ("%y: number K0 = add %x", 5, "takes 2 operands, not 1"),
        ("%y: number K0 = det %x", 5, "operand 1 of `det` cannot be a number"),
        ("%y: matrix K0 = sqrt %x", 5, "cannot give a matrix"),
        ("%y: number K0 = const [1/0]", 5, "`1/0` is not a rational"),
        ("%y: number K0 = const [1, 2]", 5, "do not fit"),
        ("%y: number K0 = pow [1/2] %x", 5, "takes one integer"),
        ("%y: number K0 = pow [2 %x", 5, "no closing"),
        ("%y: matrix K0 = matrix [2, 2] %x", 5, "do not fit"),
        ("field K2 = inertial 2 over K0", 5, "must be named K1"),
        ("field K1 = inertial 2 over K1", 5, "after its base"),
        ("field K1 = inertial 2 over K0\n%y: number K1 = generator", 6, "not defined yet"),
    ] {
        let error = format!("{START}{rest}").parse::<Program>().unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{rest}: {error}");
    }
    for (text, cause) in
        [("", "ends before"), ("xpadic-ir 2", "version 2"), ("1 + 1", "expected `xpadic-ir")]
    {
        assert!(text.parse::<Program>().unwrap_err().cause.contains(cause), "{text}");
    }
}

#[test]
fn marks_comments_and_line_ends_are_passed_over() {
    let clean = format!("{START}output %x\n");
    for end in ["\r\n", "\r", "  # note\n\n\t"] {
        assert_eq!(
            format!("\u{feff}{}", clean.replace('\n', end)).parse::<Program>(),
            clean.parse()
        );
    }
}

#[test]
fn the_drawing_has_a_node_for_each_instruction_and_an_edge_for_each_operand() {
    let program: Program = format!("{START}%y: number K0 = sub %x, %x\noutput %y").parse().unwrap();
    let dot = program.to_dot();
    assert_eq!((dot.matches("shape=box").count(), dot.matches("0 -> 1").count()), (2, 2));
    assert!(dot.contains(r#""%1 = sub\nnumber K0" shape=box peripheries=2"#), "{dot}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_slot_holds_its_value_until_the_last_use(steps in prop::collection::vec((0usize..99, 0usize..99), 1..80)) {
        let mut program = Program::new(7.into());
        let mut values = vec![program.push(Op::Input, Type::PRIME_NUMBER, &Data::one(0), &[])];
        for (j, k) in steps {
            let operands = [values[j % values.len()], values[k % values.len()]];
            values.push(program.push(Op::Sub, Type::PRIME_NUMBER, &Data::NONE, &operands));
        }
        values.iter().rev().step_by(9).for_each(|&value| program.push_output(value));
        for program in [program.optimized(), program] {
            let slots = Slots::allocate(&program);
            let mut held: Vec<Option<Value>> = vec![None; slots.count()];
            for instruction in program.instructions() {
                prop_assert!(instruction.operands.iter().all(|&value| held[slots.of(value)] == Some(value)));
                held[slots.of(instruction.value)] = Some(instruction.value);
            }
            prop_assert!(program.outputs().iter().all(|&value| held[slots.of(value)] == Some(value)));
        }
    }
}
