//! Which encoding the text of a .dbf is in.

use crate::Result;
use crate::advice::Setting;
use crate::formats::options::Given;
use crate::formats::text::{CodePage, Guess, decode_sidecar, excerpt, utf8_share};
use crate::notice::{Notice, Notices};

/// The language byte for "whatever the writer's Windows uses", which many programs never change.
const ANSI: u8 = 0x57;

/// What is said about the encoding.
pub(super) struct Claims<'a> {
    pub given: Option<&'a Given>,
    pub cpg: Option<&'a [u8]>,
    pub language: u8,
}

impl Claims<'_> {
    /// Asks the user, the .cpg and the language byte, and checks their answer against `text`, the table's own bytes.
    pub fn settle(&self, text: &[u8], notices: &mut Notices) -> Result<CodePage> {
        if text.is_ascii() {
            return Ok(CodePage::UTF_8);
        }
        let share = utf8_share(text);
        let label = self.cpg.map(decode_sidecar).filter(|label| !label.trim().is_empty());
        let labelled = label.as_deref().and_then(CodePage::labelled);
        let believed = labelled.filter(|&page| page != CodePage::UTF_8 || share >= 0.5);
        if let Some(Given { text: name, is_shared }) = self.given {
            let given = CodePage::given(name)?;
            match believed {
                _ if !is_shared => return Ok(given),
                None if share < 1.0 => return Ok(given),
                Some(own) if own != given && own != CodePage::UTF_8 => {
                    notices.push(
                        Notice::from(format!("its .cpg names {own}, which was used"))
                            .advise(Setting::word("encoding", format!("N={name}")) + " overrides that"),
                    );
                }
                _ => {}
            }
        }
        if let (Some(label), None) = (&label, labelled) {
            notices.push(format!("the code page {} in its .cpg is unknown", excerpt(label.trim())));
        }
        let language = CodePage::of_language(self.language).filter(|_| labelled.is_none());
        Ok(match (believed, language) {
            (Some(page), _) => page,
            // Many programs write UTF-8 and leave the language byte at its default.
            (None, Some(_)) if share == 1.0 => {
                notices.push("it has no .cpg, and its text was read as UTF-8");
                CodePage::UTF_8
            }
            (None, Some(page)) if self.language != ANSI => page,
            (None, None) if share > 0.9 => CodePage::UTF_8,
            (None, _) => {
                let guess = Guess::of(text);
                notices.extend(language.is_none_or(|page| !guess.is_plainly(page)).then(|| guess.notice()));
                guess.page
            }
        })
    }
}
