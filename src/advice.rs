//! What a notice or an error tells the user to do, with the options that it names held apart from the words.
//!
//! An option has one name in Rust, in the command and in Python, but each spells it in its own way.

use std::fmt;
use std::ops::Add;

/// An option, by the name of its method in Rust.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Setting {
    /// Such as `keep_zm`.
    pub name: &'static str,
    /// What it is to be set to.
    pub value: SettingValue,
}

/// The value that some advice gives an option.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SettingValue {
    /// The user chooses it.
    Any,
    /// A switch is to be on.
    On,
    /// As it would be typed.
    Number(String),
    /// Without quotes.
    Word(String),
}

/// How an interface writes an option. With `None` it has no such option, and the advice is left out.
pub type Spelling<'a> = &'a dyn Fn(&Setting) -> Option<String>;

impl Setting {
    pub(crate) fn named(name: &'static str) -> Self {
        Self { name, value: SettingValue::Any }
    }

    pub(crate) fn on(name: &'static str) -> Self {
        Self { name, value: SettingValue::On }
    }

    pub(crate) fn number(name: &'static str, number: impl fmt::Display) -> Self {
        Self { name, value: SettingValue::Number(number.to_string()) }
    }

    pub(crate) fn word(name: &'static str, word: impl fmt::Display) -> Self {
        Self { name, value: SettingValue::Word(word.to_string()) }
    }

    /// The call that sets it.
    pub(crate) fn in_rust(&self) -> Option<String> {
        let name = self.name;
        Some(match &self.value {
            SettingValue::Any => format!("`{name}`"),
            SettingValue::On => format!("`{name}(true)`"),
            SettingValue::Number(number) => format!("`{name}({number})`"),
            SettingValue::Word(word) => format!("`{name}({word:?})`"),
        })
    }
}

/// Words and options, which `+` puts together: `Setting::on("keep_zm") + " keeps them"`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Advice(Vec<Phrase>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Phrase {
    Words(String),
    /// Any of these options will do.
    Settings(Vec<Setting>),
}

impl Advice {
    /// Those of the options that an interface has, with "or" between them.
    pub(crate) fn any_of(settings: impl IntoIterator<Item = Setting>) -> Self {
        Self(vec![Phrase::Settings(settings.into_iter().collect())])
    }

    /// How it ends a message: with a semicolon before it, unless there is nothing to say.
    pub(crate) fn worded(&self, spelling: Spelling<'_>) -> String {
        let phrases = self.0.iter().map(|phrase| match phrase {
            Phrase::Words(words) => Some(words.clone()),
            Phrase::Settings(settings) => {
                settings.iter().filter_map(spelling).reduce(|one, other| format!("{one} or {other}"))
            }
        });
        let text = phrases.collect::<Option<String>>().filter(|text| !text.is_empty());
        text.map_or(String::new(), |text| format!("; {text}"))
    }
}

impl From<&str> for Advice {
    fn from(words: &str) -> Self {
        Self(vec![Phrase::Words(words.into())])
    }
}

impl From<String> for Advice {
    fn from(words: String) -> Self {
        Self(vec![Phrase::Words(words)])
    }
}

impl From<Setting> for Advice {
    fn from(setting: Setting) -> Self {
        Self::any_of([setting])
    }
}

impl<T: Into<Self>> Add<T> for Advice {
    type Output = Self;

    fn add(mut self, more: T) -> Self {
        self.0.extend(more.into().0);
        self
    }
}

impl Add<&str> for Setting {
    type Output = Advice;

    fn add(self, words: &str) -> Advice {
        Advice::from(self) + words
    }
}

impl Add<Setting> for &str {
    type Output = Advice;

    fn add(self, setting: Setting) -> Advice {
        Advice::from(self) + setting
    }
}
