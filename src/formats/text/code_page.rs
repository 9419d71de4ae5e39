//! The encodings of text, by the names and numbers that files and people give them.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::single_byte::{UpperHalf, upper_half};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CodePage {
    Standard(&'static Encoding),
    /// With its number.
    SingleByte(u32, &'static UpperHalf),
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
                .or_else(|| Self::nicknamed(&label.replace(['_', '-', ' '], "")))
                .or_else(|| Self::numbered(digits.parse().ok()?)),
        }
    }

    fn named(name: &str) -> Option<Self> {
        Encoding::for_label(name.as_bytes())
            .filter(|encoding| encoding.is_ascii_compatible())
            .map(Self::Standard)
    }

    /// The names that iconv, Python and ArcGIS have for code pages, where they hold no number or a misleading one.
    fn nicknamed(name: &str) -> Option<Self> {
        Self::numbered(match name {
            "MAZOVIA" => 620,
            "KAMENICKY" | "KEYBCS2" => 895,
            "UHC" => 949,
            "MACROMAN" => 10000,
            "MACGREEK" => 10006,
            "MACCYRILLIC" => 10007,
            "MACCENTRALEUROPE" | "MACLATIN2" => 10029,
            "MACICELAND" | "MACIS" => 10079,
            "MACTURKISH" => 10081,
            "KOI8R" => 20866,
            "KOI8U" => 21866,
            "LATIN7" => 28603,
            "LATIN8" => 28604,
            "LATIN9" => 28605,
            "LATIN10" => 28606,
            "EUCJP" => 51932,
            "EUCKR" => 51949,
            "EUCCN" => 936,
            _ => return None,
        })
    }

    /// By the number that Microsoft or IBM gives it.
    fn numbered(number: u32) -> Option<Self> {
        let iso = |part: u32| Self::named(&format!("iso-8859-{part}"));
        match number {
            819 => iso(1),
            912 => iso(2),
            915 => iso(5),
            708 | 1089 => iso(6),
            813 => iso(7),
            916 => iso(8),
            920 => iso(9),
            921 => iso(13),
            28591..=28606 => iso(number - 28590),
            866 => Self::named("ibm866"),
            932 | 943 => Self::named("shift_jis"),
            936 | 54936 => Self::named("gb18030"),
            949 | 51949 => Self::named("euc-kr"),
            950 => Self::named("big5"),
            10000 => Self::named("macintosh"),
            10007 => Self::named("x-mac-cyrillic"),
            20866 => Self::named("koi8-r"),
            21866 => Self::named("koi8-u"),
            20932 | 51932 => Self::named("euc-jp"),
            65001 => Some(Self::UTF_8),
            _ => Self::named(&format!("windows-{number}"))
                .or_else(|| Some(Self::SingleByte(number, upper_half(number)?))),
        }
    }

    /// From the language driver byte of a .dbf.
    pub fn of_language(language: u8) -> Option<Self> {
        Self::numbered(match language {
            0x01 | 0x09 | 0x0B | 0x0D | 0x0F | 0x11 | 0x15 | 0x18 | 0x19 | 0x1B => 437,
            0x02 | 0x0A | 0x0E | 0x10 | 0x12 | 0x14 | 0x16 | 0x1A | 0x1D | 0x25 | 0x37 => 850,
            0x1F | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => 852,
            0x08 | 0x17 | 0x66 => 865,
            0x1C | 0x6C => 863,
            0x24 => 860,
            0x26 | 0x65 => 866,
            0x67 => 861,
            0x68 => 895,
            0x69 => 620,
            0x6A | 0x86 => 737,
            0x6B | 0x88 => 857,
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
            0x97 => 10029,
            0x98 => 10006,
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
            Self::SingleByte(_, upper_half) => {
                let letter = |byte: u8| {
                    byte.checked_sub(128).map_or(byte.into(), |place| upper_half[usize::from(place)])
                };
                bytes.iter().copied().map(letter).collect()
            }
        }
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Standard(encoding) => f.write_str(&encoding.name().replace("windows", "Windows")),
            Self::SingleByte(number, _) => write!(f, "code page {number}"),
        }
    }
}
