//! Files that are written whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::comparisons::for_terminal;
use crate::parallel::lock;
use crate::{Error, Result};

const BUFFER: usize = 64 << 10;
/// As many symbolic links as Linux follows.
const MOST_LINKS: usize = 40;

/// The temporary files that have not been renamed yet.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Deletes the temporary files of the writes under way, and lets no write go on. For a process that is about to exit.
#[cfg(feature = "cli")]
pub(crate) fn remove_unfinished() {
    let unfinished = lock(&UNFINISHED);
    unfinished.iter().for_each(|path| _ = fs::remove_file(path));
    std::mem::forget(unfinished);
}

/// What an output's path leads to.
enum Destination {
    /// A regular file to create or replace, by its real name.
    File(PathBuf),
    /// A name such as /dev/stdout for one of this process's open files.
    Descriptor(#[cfg_attr(not(unix), expect(dead_code))] i32),
    /// A device or a pipe.
    Stream,
}

/// Writes to `path`, or to standard output if it is absent or `-`.
#[cfg(feature = "cli")]
pub(crate) fn write_to(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let write: Writer = Box::new(write);
    match path.filter(|path| !is_dash(path)) {
        Some(path) => write_whole(path, write),
        None => buffered(io::stdout().lock(), write).map_err(|cause| Error::io("standard output", &cause)),
    }
}

/// Writes beside `path` and renames, so that a failure leaves what was there. Devices and pipes are written directly.
/// A name that ends in .gz or .zst gets that compression.
#[cfg(feature = "cli")]
pub(crate) fn write_whole(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    write_packed(path, Box::new(write))
}

/// Boxed, so that the ways to write a file are compiled once.
#[cfg(feature = "cli")]
type Writer<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

#[cfg(feature = "cli")]
fn write_packed(path: &Path, write: Writer) -> Result<()> {
    write_file(path, true, |out| match packing(path).as_deref() {
        None => write(out),
        Some("gz") => {
            let mut packer = flate2::write::GzEncoder::new(out, flate2::Compression::default());
            buffered(&mut packer, write)?;
            packer.try_finish()
        }
        Some(_) => {
            let mut packer = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
            packer.include_checksum(true)?;
            buffered(&mut packer, write)?;
            packer.do_finish()
        }
    })
}

#[cfg(feature = "cli")]
fn last_ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The ending that names a file's compression.
#[cfg(feature = "cli")]
pub(crate) fn packing(path: &Path) -> Option<String> {
    Some(last_ending(path)).filter(|ending| ["gz", "zst", "zstd"].contains(&&ending[..]))
}

/// The ending that names a file's format, in lower case: `csv` for `table.CSV.gz`.
#[cfg(feature = "cli")]
pub(crate) fn ending(path: &Path) -> String {
    if packing(path).is_some() { last_ending(&path.with_extension("")) } else { last_ending(path) }
}

/// Never copies over the old file, which a kill could leave half done. So a hard link keeps the old contents, the
/// folder must be writable, and the owner may change.
pub(crate) fn write_by_renaming(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    write_file(path, false, write)
}

/// With `may_copy`, a file that a rename could not replace unnoticed is overwritten in place.
fn write_file(path: &Path, may_copy: bool, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let written = destination(path).and_then(|destination| match destination {
        Destination::File(file) => replace(&file, may_copy, write),
        // Opened anew, the file would have a position of its own, and what is written next would overwrite this.
        #[cfg(unix)]
        Destination::Descriptor(number) => {
            // SAFETY: the descriptor's name exists, so it is open, and it is only duplicated.
            let own = unsafe { std::os::fd::BorrowedFd::borrow_raw(number) }.try_clone_to_owned()?;
            buffered(File::from(own), write)
        }
        _ => buffered(File::options().append(true).open(path)?, write),
    });
    written.map_err(|cause| cannot_write(path, &cause))
}

/// Refuses, before any work is done, outputs that would destroy an input or each other, or that have no folder.
#[cfg(feature = "cli")]
pub(crate) fn check_outputs(outputs: &[&Path], inputs: &[PathBuf]) -> Result<()> {
    let mut taken = Vec::new();
    for &output in outputs.iter().filter(|output| !is_dash(output)) {
        let Destination::File(file) = destination(output).map_err(|cause| cannot_write(output, &cause))? else {
            continue;
        };
        let refusal =
            |cause: &str| Error::usage(cause).at(shown(output)).with_help("choose another name for the output");
        let as_file = |input: &'_ PathBuf| if is_dash(input) { PathBuf::from("/dev/stdin") } else { input.clone() };
        if inputs.iter().any(|input| is_same_file(&as_file(input), &file)) {
            return Err(refusal("this file is an input, and would be overwritten"));
        }
        if taken.contains(&file) {
            return Err(refusal("two outputs would be written to this file"));
        }
        taken.push(file);
    }
    Ok(())
}

fn destination(path: &Path) -> io::Result<Destination> {
    let found = fs::metadata(path).ok();
    if found.as_ref().is_some_and(Metadata::is_dir) {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder"));
    }
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let ends_as_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let name = path.file_name().filter(|_| !ends_as_folder);
        let name = name.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "it is not a file name"))?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let folder = folder.canonicalize().map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => io::Error::new(cause.kind(), format!("there is no folder {}", shown(folder))),
            _ => cause,
        })?;
        let is_own = folder == Path::new("/dev/fd") || folder == Path::new(&format!("/proc/{}/fd", std::process::id()));
        if is_own || folder.starts_with("/proc") {
            let number = name.to_str().and_then(|name| name.parse().ok()).filter(|_| is_own && found.is_some());
            return Ok(number.map_or(Destination::Stream, Destination::Descriptor));
        }
        match (fs::read_link(&path), &found) {
            (Ok(target), _) => path = folder.join(target),
            (_, Some(found)) if !found.is_file() => return Ok(Destination::Stream),
            // A rename would get round the file's permissions.
            (_, Some(_)) => {
                return File::options().write(true).open(&path).map(|_| Destination::File(folder.join(name)));
            }
            (_, None) => return Ok(Destination::File(folder.join(name))),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn replace(file: &Path, may_copy: bool, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".skewrank-").suffix(".part");
    // What any new file gets: the umask narrows it.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let old = fs::metadata(file).ok();
    let mut is_beside = true;
    let temporary = {
        let mut unfinished = lock(&UNFINISHED);
        let temporary = match builder.tempfile_in(file.parent().unwrap_or(file)) {
            // A file may be writable where its folder is not.
            Err(cause) if cause.kind() == io::ErrorKind::PermissionDenied && old.is_some() && may_copy => {
                is_beside = false;
                tempfile::NamedTempFile::with_prefix(".skewrank-")
            }
            made => made,
        }?;
        unfinished.push(temporary.path().to_owned());
        temporary
    };
    let name = temporary.path().to_owned();
    // A new file has nothing to lose in a crash, and need not wait for the disk.
    let replaces = old.is_some();
    let can_rename = is_beside && old.is_none_or(|old| takes_over(temporary.as_file(), &old) || !may_copy);
    let written =
        buffered(temporary.as_file(), write).and_then(|()| if replaces { sync(temporary.as_file()) } else { Ok(()) });
    // While this is held, a signal waits.
    let mut unfinished = lock(&UNFINISHED);
    unfinished.retain(|path| *path != name);
    written?;
    if can_rename {
        return Ok(temporary.persist(file).map(drop)?);
    }
    let mut target = File::options().write(true).open(file)?;
    let length = io::copy(&mut temporary.reopen()?, &mut target)?;
    target.set_len(length)?;
    sync(&target)
}

/// Gives `new` the owner and the permissions of `old`, and says whether it can then take its place unnoticed.
fn takes_over(new: &File, old: &Metadata) -> bool {
    #[cfg(unix)]
    let is_alike = {
        use std::os::unix::fs::{MetadataExt, fchown};
        let has_owner = new.metadata().is_ok_and(|new| (new.uid(), new.gid()) == (old.uid(), old.gid()));
        (has_owner || fchown(new, Some(old.uid()), Some(old.gid())).is_ok()) && old.nlink() == 1
    };
    #[cfg(not(unix))]
    let is_alike = true;
    // Some file systems have no permissions to keep.
    let _ = new.set_permissions(old.permissions());
    is_alike
}

/// Without this, a crash soon after the rename could leave an empty file. Some file systems cannot do it.
fn sync(file: &File) -> io::Result<()> {
    let is_unsupported =
        |cause: &io::Error| matches!(cause.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput);
    file.sync_data().or_else(|cause| if is_unsupported(&cause) { Ok(()) } else { Err(cause) })
}

fn buffered(sink: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(BUFFER, sink);
    write(&mut sink)?;
    sink.flush()
}

#[cfg(all(unix, feature = "cli"))]
fn is_same_file(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).ok().map(|found| (found.dev(), found.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

#[cfg(all(not(unix), feature = "cli"))]
fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

#[cfg(feature = "cli")]
fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn shown(path: &Path) -> String {
    for_terminal(&path.to_string_lossy()).into_owned()
}

fn cannot_write(path: &Path, cause: &io::Error) -> Error {
    Error::io(format_args!("cannot write {}", shown(path)), cause)
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        fs::write(&path, "old").unwrap();
        let full = |out: &mut dyn Write| out.write_all(&[0; 2 * BUFFER]).and(Err(io::ErrorKind::StorageFull.into()));
        assert_eq!(write_whole(&path, full).unwrap_err().kind(), crate::ErrorKind::Io(io::ErrorKind::StorageFull));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn links_are_followed_and_inputs_protected() {
        let folder = tempfile::tempdir().unwrap();
        let [real, soft, hard, lost] = ["real", "soft", "hard", "no/file"].map(|name| folder.path().join(name));
        std::os::unix::fs::symlink("real", &soft).unwrap();
        assert!(check_outputs(&[&real, &soft], &[]).unwrap_err().message().contains("two outputs"));
        write_whole(&soft, |out| out.write_all(b"new")).unwrap();
        assert!(soft.is_symlink());
        assert_eq!(fs::read_to_string(&real).unwrap(), "new");
        fs::hard_link(&real, &hard).unwrap();
        for output in [&real, &soft, &hard] {
            assert!(check_outputs(&[output], std::slice::from_ref(&real)).unwrap_err().message().contains("an input"));
        }
        assert!(check_outputs(&[&lost], &[]).unwrap_err().message().contains("no folder"));
        let null = Path::new("/dev/null");
        assert!(check_outputs(&[null, null], &[]).and(write_whole(null, |out| out.write_all(b"x"))).is_ok());
    }
}
