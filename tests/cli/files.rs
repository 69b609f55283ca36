//! Files as other editors and systems save them.

use crate::{piped, xpadic};

fn saved_in_every_way(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for mark in ["", "\u{feff}"] {
        for end in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", text.replace('\n', end));
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
    }
    files
}

#[test]
fn programs_batches_and_dumps_read_the_same_in_any_encoding() {
    let dump = xpadic(&["ir", "-p", "5", "1/3 + 4"]).output();
    let roots =
        "{\"line\":2,\"roots\":[{\"multiplicity\":2,\"root\":\"0\"}]}\n{\"line\":4,\"roots\":[]}";
    for (args, text, want) in [
        (&["eval", "-p", "5", "--file", "-"][..], "z = 3² # é\n\n  z − 1\nz", "8\n9"),
        (&["roots", "-p", "5", "--json", "--file", "-"], "# é\nx²\n \t\n-2,0,1\n", roots),
        (&["run", "-"], &format!("# é\n\n{dump}\n\n"), "13/3"),
    ] {
        for file in saved_in_every_way(text) {
            assert_eq!(piped(args, &file).output(), want, "{file:?}");
        }
    }
}

#[test]
fn characters_and_line_ends_may_straddle_a_read() {
    let text = format!("z = 0\n{}z\n1/0", "z = z − 1\n".repeat(20_000));
    for file in saved_in_every_way(&text) {
        let run = piped(&["eval", "-p", "5", "--file", "-"], file);
        assert_eq!(run.out, "-20000\n");
        run.fails(1, "line 20003,");
    }
}

#[test]
fn other_encodings_are_refused_where_they_matter() {
    let args = ["eval", "-p", "5", "--file", "-"];
    assert_eq!(piped(&args, b"1 # caf\xe9").output(), "1");
    piped(&args, b"x\xb2").fails(2, "save the file as UTF-8");
    piped(&args, b"\xff\xfe\0\x001\0\0\0").fails(2, "UTF-32");
}

#[test]
fn unreadable_files_are_named() {
    let directory = tempfile::tempdir().unwrap();
    for path in [directory.path().into(), directory.path().join("absent")] {
        let path = path.to_str().unwrap();
        xpadic(&["eval", "-p", "5", "--file", path]).fails(2, path);
        xpadic(&["factor", "-p", "5", "--file", path]).fails(2, path);
        xpadic(&["run", path]).fails(2, path);
    }
}
