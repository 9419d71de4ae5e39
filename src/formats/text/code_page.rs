//! The encodings of text, by the names and numbers that files and people give them.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Error, Result};

/// The upper halves of the DOS code pages that `encoding_rs` lacks.
const DOS_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const DOS_850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";
const DOS_852: &str = "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
    └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CodePage {
    Standard(&'static Encoding),
    /// With its number.
    Dos(u32, &'static str),
}

impl CodePage {
    pub const UTF_8: Self = Self::Standard(UTF_8);

    /// One that the user names.
    pub fn given(label: &str) -> Result<Self> {
        let wide = Encoding::for_label(label.as_bytes())
            .filter(|&encoding| [UTF_16LE, UTF_16BE].contains(&encoding));
        wide.map(Self::Standard).or_else(|| Self::labelled(label)).ok_or_else(|| {
            Error::usage(format!(
                "the encoding {label:?} is unknown; try a name such as UTF-8, windows-1251, GBK or 850"
            ))
        })
    }

    /// Takes `UTF-8`, `1252`, `ANSI 1250`, `CP936`, `88591`, `latin1` and the like.
    pub fn labelled(label: &str) -> Option<Self> {
        let label = label.trim().to_uppercase();
        let digits: String = label.chars().filter(char::is_ascii_digit).collect();
        match digits.strip_prefix("8859") {
            Some(part) => Self::named(&format!("iso-8859-{part}")),
            None if let Some(language) = label.strip_prefix("LDID/") => {
                Self::of_language(language.parse().ok()?)
            }
            None => Self::named(&label)
                .or_else(|| Self::named(&label.replace('_', "-")))
                .or_else(|| Self::named(&label.replace(['_', '-'], "")))
                .or_else(|| Self::numbered(digits.parse().ok()?)),
        }
    }

    fn named(name: &str) -> Option<Self> {
        Encoding::for_label(name.as_bytes())
            .filter(|encoding| encoding.is_ascii_compatible())
            .map(Self::Standard)
    }

    fn numbered(number: u32) -> Option<Self> {
        match number {
            437 => Some(Self::Dos(number, DOS_437)),
            850 => Some(Self::Dos(number, DOS_850)),
            852 => Some(Self::Dos(number, DOS_852)),
            866 => Self::named("ibm866"),
            932 => Self::named("shift_jis"),
            936 | 54936 => Self::named("gb18030"),
            949 => Self::named("euc-kr"),
            950 => Self::named("big5"),
            10000 => Self::named("macintosh"),
            10007 => Self::named("x-mac-cyrillic"),
            28591..=28605 => Self::named(&format!("iso-8859-{}", number - 28590)),
            65001 => Some(Self::UTF_8),
            _ => Self::named(&format!("windows-{number}")),
        }
    }

    /// From the language driver byte of a .dbf.
    pub fn of_language(language: u8) -> Option<Self> {
        Self::numbered(match language {
            0x01 | 0x09 | 0x0B | 0x0D | 0x0F | 0x11 | 0x15 | 0x18 | 0x19 | 0x1B => 437,
            0x02 | 0x0A | 0x0E | 0x10 | 0x12 | 0x14 | 0x16 | 0x1A | 0x1D | 0x25 | 0x37 => 850,
            0x1F | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => 852,
            0x26 | 0x65 => 866,
            0x03 | 0x57..=0x59 => 1252,
            0x04 => 10000,
            0x13 | 0x7B => 932,
            0x4D | 0x7A => 936,
            0x4E | 0x79 => 949,
            0x4F | 0x78 => 950,
            0x50 | 0x7C => 874,
            0x7D => 1255,
            0x7E => 1256,
            0x96 => 10007,
            0xC8 => 1250,
            0xC9 => 1251,
            0xCA => 1254,
            0xCB => 1253,
            0xCC => 1257,
            _ => return None,
        })
    }

    /// Bytes that are not valid become U+FFFD.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Standard(encoding) => encoding.decode_without_bom_handling(bytes).0,
            Self::Dos(_, upper_half) => {
                let upper = |byte: u8| upper_half.chars().nth(byte.checked_sub(128)?.into());
                bytes.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect()
            }
        }
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Standard(encoding) => f.write_str(&encoding.name().replace("windows", "Windows")),
            Self::Dos(number, _) => write!(f, "code page {number}"),
        }
    }
}
