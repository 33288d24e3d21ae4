use misdp::io::{ModelFormat, Source};
use misdp::problems::{ReadOptions, catalog};

use crate::Folder;
use crate::formats::CASES;

const REPLACEMENTS: [&str; 9] = ["", "0", "-1", "7", "1e308", "nan", "18446744073709551616", "\"é", "\n"];

/// Every file cut short at each word, and with each word replaced in turn: a model or an error, but never a panic.
#[test]
fn damaged_files_are_read_or_refused_by_name() {
    let folder = Folder::new();
    for (arguments, _) in CASES {
        let name = arguments.split(' ').next().unwrap();
        let options = match arguments.split_once("--problem ") {
            Some((_, problem)) => ReadOptions::new().problem(problem),
            None if arguments.contains("--values") => ReadOptions::new().values([1.0, 4.0]),
            None => ReadOptions::new(),
        };
        let read = |text: String| {
            let source = Source::from_text(name, text);
            match ModelFormat::from_path(name) {
                Some(format) => format.read(&source).map(drop).map_err(|error| error.to_string()),
                None => catalog::read(&source, &options)
                    .and_then(|instance| instance.build(None).map(drop))
                    .map_err(|error| error.to_string()),
            }
        };
        let text = folder.read(name);
        assert_eq!(read(text.clone()), Ok(()));
        let mut start = 0;
        for piece in text.split_inclusive([' ', '\t', '\n', ',', '[', ']']) {
            let (before, after) = (&text[..start], &text[start + piece.len() - 1..]);
            start += piece.len();
            for damaged in REPLACEMENTS.map(|word| format!("{before}{word}{after}")).into_iter().chain([before.into()])
            {
                if let Err(message) = read(damaged.clone()) {
                    assert!(message.starts_with(name) || message.contains("does not apply"), "{message}\n{damaged}");
                }
            }
        }
    }
}
