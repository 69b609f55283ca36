//! `--column`: tables as spreadsheets and databases save them.

use serde_json::json;

use crate::{Run, piped};

fn roots(more: &[&str], table: impl AsRef<[u8]>) -> Run {
    piped(&[&["roots", "--json", "--file", "-", "--column", "coeffs"], more].concat(), table)
}

#[test]
fn every_usual_dialect_gives_the_same_records() {
    for table in [
        "p\tcoeffs\tnote\n7\t-3,1\ta b\n5\tx^2 - 2\t\n",
        "p,coeffs,note\r\n7,\"-3,1\",a b\r\n5,\"[-2, 0, 1]\",\r\n",
        "\u{feff}sep=;\nMy coeffs, by prime;;\n\np ; COEFFS ;note;\n7;'-3,1;a b;\n;;;\n\n5; -2,0,1 ;;\n",
        "p|Coeffs|note\n7|x = x - x + 3 - 3 + x - 3|a b\np|Coeffs|note\n5|{-2,0,1}|\n# The end.\n",
    ] {
        let records = roots(&[], table).records();
        let answers: Vec<_> = records.iter().map(|r| json!([r["roots"], r["row"]])).collect();
        let three = json!([[{"multiplicity": 1, "root": "3"}], {"p": "7", "note": "a b"}]);
        assert_eq!(answers, [three, json!([[], {"p": "5", "note": ""}])], "{table}");
    }
    assert_eq!(
        roots(&["-p", "7"], "coeffs\n-3,1\n\"-3,1\"\n").output().matches("\"3\"").count(),
        2
    );
}

#[test]
fn a_bad_row_is_named_by_its_line_and_the_others_go_on() {
    let run =
        roots(&[], "p,coeffs,note\n\n4,x,\n7,x,\"two\nlines\"\n7,-3,0,1,\n7,,a\n7,\"x\n7,x\n");
    let lines: Vec<_> = run.records().iter().map(|r| json!([r["line"], r["status"]])).collect();
    assert_eq!(json!(lines), json!([[3, 2], [4, null], [6, 2], [7, 2], [8, 2]]));
    for cause in ["4 is not prime", "put a list in quotes", "is empty", "never closed"] {
        run.fails(2, cause);
    }
}

#[test]
fn a_missing_or_doubled_column_is_refused() {
    roots(&[], "p,poly\n7,x\n").fails(2, "no column `coeffs`; it has `p`, `poly`");
    roots(&[], "q,coeffs\n7,x\n").fails(2, "no column `p`");
    roots(&[], "p,coeffs,coeffs\n7,x,x\n").fails(2, "more than one");
    piped(&["field", "-p", "2", "--file", "-"], "polynomial\nx^2 + 1\n").fails(2, "--column");
}

#[test]
fn a_legacy_encoding_is_named_and_not_guessed() {
    let table = b"p;coeffs;name\n7;x;caf\xe9\n";
    roots(&[], table).fails(0, "--encoding");
    assert_eq!(roots(&["--encoding", "windows-1252"], table).records()[0]["row"]["name"], "café");
}
