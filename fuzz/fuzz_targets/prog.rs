#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pvas_fuzz::reader(bytes, pvas_formats::Format::Prog));
