//! Runs the `phi` blocks of the README and the manual, each on a new engine, as `scripts.rs` runs a script.
//!
//! A block marked `file=NAME` is not run, but the page's other blocks can import it. A second block for a
//! name replaces the file from there on. `console` blocks are run by the command's tests.

use std::fs;
use std::path::Path;

use pulldown_cmark::{Event, Parser, Tag};

use crate::pages::{self, Block, blocks};
use crate::scripts;

/// Runs a page. Gives the number of blocks run, and a report on each that failed.
fn run_page(page: &str) -> (usize, Vec<String>) {
    let (blocks, folder) = (blocks(page), tempfile::tempdir().unwrap());
    let write = |block: &Block| {
        let path = folder.path().join(block.file()?);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, &block.text).unwrap();
        Some(())
    };
    // Backwards, so that the first block for each name is the one that stays.
    blocks.iter().rev().for_each(|block| _ = write(block));

    let name = folder.path().join("block.phi").display().to_string();
    let (mut count, mut faults) = (0, Vec::new());
    for block in blocks.iter().filter(|block| write(block).is_none() && block.info == "phi") {
        let (mut engine, printed) = scripts::engine();
        let error = engine.load_source(&name, &block.text).err();
        let fault = scripts::fault(&name, &block.text, &printed.lock().unwrap(), error.as_ref());
        faults.extend(fault.map(|fault| format!("{}: {fault}", block.line)));
        count += 1;
    }
    (count, faults)
}

#[test]
fn phi_blocks_do_what_their_comments_say() {
    let (mut total, mut reports) = (0, Vec::new());
    // The library's page is made from examples that `library/reference.rs` runs.
    for page in pages::all(Path::new(".")).iter().filter(|page| !page.ends_with("docs/library.md")) {
        let (count, faults) = run_page(&fs::read_to_string(page).unwrap());
        total += count;
        reports.extend(faults.iter().map(|fault| format!("{}:{fault}", page.display())));
    }
    assert!(reports.is_empty(), "\n{}", reports.join("\n"));
    assert!(total > 0, "no block was found");
}

#[test]
fn rust_blocks_are_doctests() {
    let listed = include_str!("../../src/manual.rs");
    for page in pages::all(Path::new(".")) {
        let blocks = blocks(&fs::read_to_string(&page).unwrap());
        let path = page.to_string_lossy().replace('\\', "/");
        let has_rust = blocks.iter().any(|block| block.info.starts_with("rust"));
        assert!(!has_rust || listed.contains(&format!("{:?}", &path[2..])), "add {path} to src/manual.rs");
    }
}

#[test]
fn the_runner_tells_right_from_wrong() {
    let outcome = |script: &str| {
        let (count, faults) = run_page(&format!("```phi\n{script}\n```\n```phi file=lib/a.phi\n1 + 1\n```"));
        (count, faults.len())
    };
    assert_eq!(outcome("print(import \"lib/a.phi\") // expect: 2"), (1, 0));
    assert_eq!(outcome("1 / 0 // error: zero"), (1, 0));
    assert_eq!(outcome("print(import \"lib/a.phi\") // expect: 3"), (1, 1));
    assert_eq!(outcome("print(1)"), (1, 1));
    assert_eq!(outcome("1 / 0"), (1, 1));
    assert_eq!(outcome("1 / 1 // error: zero"), (1, 1));
}

#[test]
fn links_lead_to_files_and_the_index_has_every_page() {
    let (index, mut faults) = (fs::read_to_string("docs/README.md").unwrap(), Vec::new());
    for page in pages::all(Path::new(".")) {
        let (folder, name) = (page.parent().unwrap(), page.file_name().unwrap().to_string_lossy());
        if folder.ends_with("docs") && name != "README.md" && !index.contains(&format!("]({name})")) {
            faults.push(format!("docs/README.md does not list {name}"));
        }
        for event in Parser::new(&fs::read_to_string(&page).unwrap()) {
            let Event::Start(Tag::Link { dest_url, .. }) = event else { continue };
            let file = dest_url.split('#').next().unwrap();
            if !file.contains(':') && !folder.join(file).exists() {
                faults.push(format!("{} links to {file}, which is not there", page.display()));
            }
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
