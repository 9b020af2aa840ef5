//! Holding and replacing a session's file.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use eva::tooling::{SessionFile, restore_session};
use eva::{ErrorKind, Runtime};
use tempfile::tempdir;

use super::answer;

fn save_to(file: &mut SessionFile, eva: &mut Runtime) {
    file.save(eva, |_| ControlFlow::Continue(())).unwrap();
}

fn saved_value(path: &Path) -> String {
    let mut eva = Runtime::new();
    restore_session(&mut eva, path).unwrap();
    answer(&mut eva, "n")
}

#[test]
fn the_old_file_is_whole_at_every_moment_of_a_save_and_after_one_that_stops() {
    let (folder, mut eva) = (tempdir().unwrap(), Runtime::new());
    let path = folder.path().join("s.eva");
    let mut file = SessionFile::open(&path).unwrap();
    eva.run("(define n 1)").unwrap();
    save_to(&mut file, &mut eva);
    let old = fs::read(&path).unwrap();
    eva.run("(define n 2) (define big (iota 30000))").unwrap();
    let outcome = file.save(&mut eva, |bytes| {
        assert_eq!(fs::read(&path).unwrap(), old);
        match bytes > 300_000 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(saved_value(&path), "1");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    save_to(&mut file, &mut eva);
    assert_eq!(saved_value(&path), "2");
}

#[test]
fn a_file_stays_held_across_saves() {
    let (folder, mut eva) = (tempdir().unwrap(), Runtime::new());
    let path = folder.path().join("s.eva");
    let [mut file, mut rival] = [(); 2].map(|()| SessionFile::open(&path).unwrap());
    for _ in 0..2 {
        save_to(&mut file, &mut eva);
        let error = SessionFile::open(&path).unwrap_err();
        assert!(error.message().ends_with("it is in use by another Eva"));
    }
    let error = rival
        .save(&mut eva, |_| ControlFlow::Continue(()))
        .unwrap_err();
    assert!(
        error
            .message()
            .ends_with("another file has taken its place")
    );
    drop(file);
    assert!(SessionFile::open(&path).unwrap().is_whole());
}

#[cfg(unix)]
#[test]
fn a_save_follows_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let (folder, mut eva) = (tempdir().unwrap(), Runtime::new());
    let [link, target] = ["link", "target"].map(|name| folder.path().join(name));
    let mode = || fs::metadata(&target).unwrap().permissions().mode() & 0o777;
    symlink("target", &link).unwrap();
    save_to(&mut SessionFile::open(&link).unwrap(), &mut eva);
    assert_eq!(mode(), 0o600);
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    eva.run("(define n 1)").unwrap();
    save_to(&mut SessionFile::open(&link).unwrap(), &mut eva);
    assert!(link.is_symlink());
    assert_eq!((mode(), &*saved_value(&target)), (0o640, "1"));
}
