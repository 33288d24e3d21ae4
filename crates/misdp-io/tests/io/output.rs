use std::{fs, io};

use misdp_io::{AtomicFile, Source, write_file};

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.txt");
    fs::write(&path, "old").unwrap();
    let failure = write_file(&path, |out| out.write_all(&[b'x'; 1 << 20]).and(Err(io::Error::other("disk full"))));
    assert!(failure.unwrap_err().to_string().ends_with("out.txt: cannot be written: disk full"));
    drop(AtomicFile::create(folder.path().join("other.txt")).unwrap());
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert!(AtomicFile::create(folder.path()).is_err());
}

#[test]
fn a_gz_name_packs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.txt.GZ");
    write_file(&path, |out| out.write_all(b"text")).unwrap();
    assert_eq!(fs::read(&path).unwrap()[..2], [0x1f, 0x8b]);
    assert_eq!(Source::open(&path).unwrap().text(), "text");
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_is_followed() {
    let folder = tempfile::tempdir().unwrap();
    let (target, link) = (folder.path().join("target"), folder.path().join("link"));
    fs::write(&target, "old").unwrap();
    std::os::unix::fs::symlink(&target, &link).unwrap();
    write_file(&link, |out| out.write_all(b"new")).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&target).unwrap(), "new");
}
