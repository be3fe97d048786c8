//! Output files, written whole or not at all.
//!
//! A regular file is written beside its place and then renamed, so a reader sees the old content or
//! all of the new. Devices and pipes cannot be replaced, and are written directly.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::console::shown;
use super::failure::Failure;
use super::flags::is_dash;
use super::protected::Protected;

/// A place that was found writable.
pub struct Destination {
    name: String,
    place: Place,
}

enum Place {
    StandardOutput,
    Stream(File),
    File(PathBuf),
}

impl Destination {
    /// Makes sure that `path` can be written and is not protected. Nothing is created yet.
    pub fn open(path: &Path, protected: &Protected) -> Result<Destination, Failure> {
        if is_dash(path) || path == Path::new("/dev/stdout") {
            return Ok(Destination {
                name: "standard output".into(),
                place: Place::StandardOutput,
            });
        }
        let name = shown(path);
        match place(path, protected) {
            Ok(place) => Ok(Destination { name, place }),
            Err(error) => Err(Failure::writing(&name, &error)),
        }
    }

    /// Writes the whole content.
    pub fn write(
        self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::with_capacity(1 << 16, out);
            content(&mut out)?;
            out.flush()
        };
        let written = match self.place {
            Place::StandardOutput => buffered(&mut io::stdout().lock()),
            Place::Stream(mut stream) => buffered(&mut stream),
            Place::File(path) => temporary(&path).and_then(|mut file| {
                buffered(file.as_file_mut())?;
                if let Ok(old) = fs::metadata(&path) {
                    file.as_file().set_permissions(old.permissions())?;
                }
                file.persist(&path).map(drop).map_err(|error| error.error)
            }),
        };
        written.map_err(|error| Failure::writing(&self.name, &error))
    }
}

fn place(path: &Path, protected: &Protected) -> io::Result<Place> {
    let real = match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(io::Error::other("it is a folder")),
        Ok(found) => {
            let stream = OpenOptions::new().append(true).open(path)?;
            if !found.is_file() {
                return Ok(Place::Stream(stream));
            }
            // These names lead to a file that is open already, which a rename would cut off. It
            // may have no other name.
            let descriptor =
                ["/dev/fd", "/dev/stderr", "/proc"].iter().any(|it| path.starts_with(it));
            let real = match fs::canonicalize(path) {
                Err(_) if descriptor => path.into(),
                real => real?,
            };
            if let Some(why) = protected.objection(path, &real) {
                return Err(io::Error::other(format!("{why}; --force replaces it")));
            }
            if descriptor {
                return Ok(Place::Stream(stream));
            }
            real
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        Err(_) if names_a_folder(path) => return Err(io::Error::other("it is a folder")),
        // A link to a file that does not exist yet.
        Err(_) => fs::read_link(path).map_or(path.into(), |target| folder(path).join(target)),
    };
    fs::metadata(folder(&real))?;
    // The error would name the temporary file, of which the user knows nothing.
    temporary(&real).map_err(|error| io::Error::from(error.kind()))?;
    Ok(Place::File(real))
}

/// Whether a path ends in a separator.
pub fn names_a_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary(path: &Path) -> io::Result<NamedTempFile> {
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(".pvas-").make_in(folder(path), create)
}
