//! Paths as a build gives them: relative to its folder, and often by way of `..`.

use std::path::{Component, Path, PathBuf};

/// Where `path` leads from `folder`, without the steps that cancel out.
pub fn anchored(folder: &Path, path: impl AsRef<Path>) -> PathBuf {
    let mut result = PathBuf::new();
    for step in folder.join(path).components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir => step_out(&mut result),
            Component::Prefix(_) | Component::RootDir | Component::Normal(_) => result.push(step),
        }
    }
    if result.as_os_str().is_empty() {
        result.push(".");
    }
    result
}

fn step_out(folder: &mut PathBuf) {
    // The parent of a link is that of the folder that it leads to.
    if folder.is_symlink() {
        *folder = identity(folder);
    }
    if folder.file_name().is_some() {
        folder.pop();
    } else if !folder.has_root() {
        folder.push("..");
    }
}

/// The same for all names of one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// The folder that holds a file.
pub fn folder_of(file: &Path) -> PathBuf {
    anchored(file.parent().unwrap_or(Path::new("")), "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_that_cancel_out_are_removed() {
        for (folder, path, expected) in [
            ("build", "../src/./a.c", "src/a.c"),
            ("build", "..", "."),
            ("..", "../a.c", "../../a.c"),
            ("/", "../a.c", "/a.c"),
            ("build", "/a.c", "/a.c"),
        ] {
            assert_eq!(anchored(Path::new(folder), path).to_str(), Some(expected));
        }
    }

    #[test]
    fn a_link_is_followed_before_it_is_left() {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(root.path().join("far/away")).unwrap();
        std::os::unix::fs::symlink("far/away", root.path().join("link")).unwrap();
        assert_eq!(anchored(root.path(), "link/../a.c"), identity(root.path()).join("far/a.c"));
    }
}
