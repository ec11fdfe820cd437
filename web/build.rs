//! Bounds the module's memory, so that a question that wants too much fails before the browser ends the tab.

const MOST_BYTES: u32 = 1 << 30;

fn main() {
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "wasm32") {
        println!("cargo::rustc-link-arg-cdylib=--max-memory={MOST_BYTES}");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
