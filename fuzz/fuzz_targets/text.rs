//! Any text as a model. Seed it with CIF files: `cargo +nightly fuzz run text fuzz/corpus/text cif-examples`.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    // An import would read the files of this machine.
    if !text.contains("import") {
        cifmodal_core::fuzzing::load_print_and_reload(text);
    }
});
