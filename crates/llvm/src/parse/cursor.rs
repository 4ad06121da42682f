//! The words, names and strings of one line.

use module::Cause;

/// The error says what is not understood.
pub type Read<T> = Result<T, Cause>;

#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    rest: &'t str,
    depth: u32,
}

/// Types and constants nest no deeper, which bounds the stack.
const DEEPEST: u32 = 128;

pub fn unknown<T>(what: &str, text: &str) -> Read<T> {
    const LONGEST: usize = 60;
    let text: String = text.chars().take(LONGEST).collect();
    Err(format!("the {what} `{}` of LLVM", text.escape_debug()).into())
}

fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "._$-+".contains(letter)
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { rest: text.trim_ascii_start(), depth: 0 }
    }

    /// For another text, which this one refers to.
    pub fn within(&self, text: &'t str) -> Self {
        Self { depth: self.depth, ..Self::new(text) }
    }

    pub fn rest(&self) -> &'t str {
        self.rest
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn is_at(&self, sign: char) -> bool {
        self.rest.starts_with(sign)
    }

    pub fn fail<T>(&self) -> Read<T> {
        unknown("syntax", self.rest)
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == DEEPEST {
            return Err("a type or a constant that nests so deeply".into());
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_ascii_start();
        if let Some((_, after)) = self.rest.strip_prefix("/*").and_then(|it| it.split_once("*/")) {
            self.rest = after.trim_ascii_start();
        }
        taken
    }

    pub fn eat(&mut self, sign: char) -> bool {
        let is_there = self.is_at(sign);
        if is_there {
            self.take(1);
        }
        is_there
    }

    pub fn expect(&mut self, sign: char) -> Read<()> {
        if self.eat(sign) { Ok(()) } else { self.fail() }
    }

    /// It is empty before a sign.
    pub fn next_word(&self) -> &'t str {
        &self.rest[..self.rest.find(|letter| !is_in_word(letter)).unwrap_or(self.rest.len())]
    }

    pub fn word(&mut self) -> &'t str {
        self.take(self.next_word().len())
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let is_there = self.next_word() == word;
        if is_there {
            self.word();
        }
        is_there
    }

    pub fn expect_word(&mut self, word: &str) -> Read<()> {
        if self.eat_word(word) { Ok(()) } else { self.fail() }
    }

    pub fn number<T: std::str::FromStr>(&mut self) -> Read<T> {
        let word = self.word();
        word.parse().or_else(|_| unknown("number", word))
    }

    /// With its escapes.
    pub fn string(&mut self) -> Read<&'t str> {
        let Some(length) = self.rest.strip_prefix('"').and_then(|inside| inside.find('"')) else {
            return self.fail();
        };
        Ok(&self.take(length + 2)[1..=length])
    }

    /// A name that follows this sign.
    pub fn name(&mut self, sign: char) -> Read<&'t str> {
        self.expect(sign)?;
        if self.is_at('"') { self.string() } else { Ok(self.word()) }
    }

    /// Passes a bracket and all up to its partner, and gives what is between them.
    pub fn bracketed(&mut self) -> Read<&'t str> {
        let (mut depth, mut is_quoted) = (0_usize, false);
        for (place, byte) in self.rest.bytes().enumerate() {
            match byte {
                b'"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                b'(' | b'[' | b'{' | b'<' => depth += 1,
                b')' | b']' | b'}' | b'>' if depth == 1 => {
                    return Ok(&self.take(place + 1)[1..place]);
                }
                b')' | b']' | b'}' | b'>' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 {
                break;
            }
        }
        self.fail()
    }

    /// Reads items with commas between them, up to and with `end`.
    pub fn list<T>(
        &mut self,
        end: char,
        mut item: impl FnMut(&mut Self) -> Read<T>,
    ) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(end) {
            if !items.is_empty() {
                self.expect(',')?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Passes a comma, unless metadata or an alignment follows it.
    pub fn eat_operand_comma(&mut self) -> bool {
        let mut ahead = *self;
        let is_there = ahead.eat(',') && !ahead.is_at('!') && ahead.next_word() != "align";
        if is_there {
            *self = ahead;
        }
        is_there
    }
}

/// A backslash stands before another, or before two hexadecimal digits.
pub fn unescaped(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some((plain, after)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        let coded = after.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(coded.unwrap_or(b'\\'));
        rest = after.get(if coded.is_some() { 2 } else { 1 }..).unwrap_or_default();
    }
    bytes.extend(rest.bytes());
    bytes
}

pub fn unescaped_text(text: &str) -> String {
    String::from_utf8_lossy(&unescaped(text)).into_owned()
}
