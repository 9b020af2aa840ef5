//! Replays the inputs that the fuzzer starts from.

use std::path::Path;
use std::{fs, panic};

/// Checks each file in the folder of `target`, and each line of its distilled seeds.
pub fn replay(target: &str, check: fn(&[u8])) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds");
    let passes = |data: &[u8]| panic::catch_unwind(|| check(data)).is_ok();
    for entry in fs::read_dir(folder.join(target)).unwrap() {
        let path = entry.unwrap().path();
        assert!(
            passes(&fs::read(&path).unwrap()),
            "{} fails",
            path.display()
        );
    }
    let distilled = fs::read_to_string(folder.join(format!("{target}.hex"))).unwrap();
    assert!(!distilled.is_empty());
    for (line, digits) in (1..).zip(distilled.lines()) {
        let byte = |at: usize| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
        let data: Vec<_> = (0..digits.len()).step_by(2).map(byte).collect();
        assert!(passes(&data), "line {line} of {target}.hex fails");
    }
}
