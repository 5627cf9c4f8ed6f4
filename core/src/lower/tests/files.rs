//! Files as people save them.

use std::fs;

use super::{definition, rendered, values};
use crate::lower::Loader;
use crate::model::{Model, ROOT};
use crate::source::Sources;

/// Loads the first of some files, and gives the messages and the number of files read too.
fn load_files(files: &[(&str, &[u8])]) -> (Option<Model>, String, usize) {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    let mut sources = Sources::default();
    let (model, diagnostics) = Loader::default().load(&[folder.path().join(files[0].0)], &mut sources).unwrap();
    (model, rendered(&sources, &diagnostics), sources.paths().count())
}

#[test]
fn every_encoding_and_line_end_gives_the_same_model_and_places() {
    let clean = "@@doc(\"café €\")\n// é\n\tconst\u{a0}int k = /* é */ 3;";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    type Save<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let forms: [Save; 6] = [
        &|text| text.into(),
        &|text| text.replace('\n', "\r\n").into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| format!("\u{feff}{text}").into(),
        &|text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        &|text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
    ];
    for form in forms {
        let (model, messages, _) = load_files(&[("a b.cif", &form(clean))]);
        let model = model.expect(&messages);
        assert_eq!(values(&model, definition(&model, "k")), [3]);
        assert!(format!("{:?}", model.components[ROOT].declaration.annotations).contains("café €"));
        let (_, messages, _) = load_files(&[("a b.cif", &form(&clean.replace('3', "gone")))]);
        assert!(messages.contains("a b.cif:3:24"), "{messages}");
    }
    for (bytes, cause) in [
        (encoding_rs::WINDOWS_1252.encode(clean).0.into_owned(), "Windows-1252"),
        (utf16(clean, u16::to_le_bytes), "UTF-16"),
    ] {
        let (model, messages, _) = load_files(&[("a b.cif", &bytes)]);
        assert!(model.is_none() && messages.contains(cause), "{messages}");
    }
}

#[test]
fn a_file_counts_once_whatever_its_path_and_groups_merge() {
    let (model, messages, files) = load_files(&[
        (
            "main.cif",
            br#"import "my parts\\a.cif", "./my parts/../my parts/a.cif"; group g: const int k = h.n + 1; end"#,
        ),
        ("my parts/a.cif", br#"import "../main.cif"; namespace g.h; const int n = 2;"#),
    ]);
    let model = model.expect(&messages);
    assert_eq!((values(&model, definition(&model, "g.k")), files), (vec![3], 2));
    assert!(messages.matches("warning").count() == 1 && messages.contains("duplicate import"), "{messages}");
}

#[test]
#[cfg(target_os = "linux")]
fn an_import_may_differ_in_letter_case_unless_that_is_ambiguous() {
    let files: [(_, &[u8]); 3] =
        [("main.cif", br#"import "parts/PUMP.cif";"#), ("Parts/Pump.cif", b""), ("Parts/pump.cif", b"")];
    let (model, messages, _) = load_files(&files[..2]);
    assert!(model.is_some() && messages.contains("warning") && messages.contains("Parts/Pump.cif"), "{messages}");
    let (model, messages, _) = load_files(&files);
    assert!(
        model.is_none() && messages.contains("Parts/Pump.cif") && messages.contains("Parts/pump.cif"),
        "{messages}"
    );
}

#[test]
fn an_error_in_an_import_shows_both_files() {
    let (_, messages, _) =
        load_files(&[("main.cif", b"\nimport \"part.cif\";"), ("part.cif", b"\n\nconst int k = true;")]);
    assert!(messages.contains("part.cif:3:15") && messages.contains("main.cif:2:8"), "{messages}");
}

#[test]
fn an_error_in_an_import_shows_the_shortest_way_there() {
    let (_, messages, _) = load_files(&[
        ("main.cif", b"import \"detour.cif\";\nimport \"part.cif\";"),
        ("detour.cif", b"import \"part.cif\", \"main.cif\";"),
        ("part.cif", b"const int k = true;"),
    ]);
    assert!(messages.contains("main.cif:2:8") && !messages.contains("main.cif:1:"), "{messages}");
}

#[test]
fn an_import_that_is_missing_or_a_folder_is_an_error() {
    let (_, messages, _) = load_files(&[("main.cif", b"import \"gone.cif\", \"parts\";"), ("parts/a.cif", b"")]);
    assert!(messages.contains("cannot find") && messages.contains("it is a folder"), "{messages}");
}
