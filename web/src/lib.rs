//! Obverse for the playground's worker: a question in JSON, and its reply in JSON.
//!
//! `{"command": "inverse", "dialect": "j", "source": "2&*"}` gives the answer as the command line's `--format json` has
//! it, and as HTML from the library's own renderer. `page/protocol.ts` has the same types in TypeScript.
//!
//! A panic or a lack of memory throws, and leaves the instance unfit for use. The page then starts another.

mod question;
mod reply;

use obverse::{Allocator, ascii, keys};
use serde_json::json;
use wasm_bindgen::prelude::*;
use wasm_bindgen::throw_str;

use question::Question;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Makes each way of aborting say why.
#[wasm_bindgen(start)]
pub fn start() {
    Allocator::when_exhausted(|| throw_str("out of memory"));
    std::panic::set_hook(Box::new(|panic| throw_str(&panic.to_string())));
}

/// The reply to a question.
#[wasm_bindgen]
pub fn ask(question: &str) -> Result<String, JsError> {
    let question: Question = serde_json::from_str(question)?;
    Ok(match question.reply() {
        Ok(reply) => serde_json::to_string(&reply)?,
        Err(error) => reply::failure(&error).to_string(),
    })
}

/// The glyphs of Obverse's notation with their uses, and the backtick keys.
#[wasm_bindgen]
pub fn alphabet() -> String {
    let glyph = |symbol: &ascii::Symbol| json!({"glyph": symbol.glyph, "uses": symbol.uses});
    let glyphs: Vec<_> = ascii::symbols().iter().map(glyph).collect();
    json!({"glyphs": glyphs, "keys": keys::pairs().collect::<Vec<_>>()}).to_string()
}
