//! What the user says that a pointer of the entry leads to.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    /// For a member: its struct's tag, or a parameter that leads to such a struct.
    pub owner: Option<String>,
    pub pointer: String,
    pub length: ShapeLength,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ShapeLength {
    /// The parameter or the member beside it.
    Named(String),
    Fixed(u64),
    Terminated,
}

impl Shape {
    /// From `POINTER:LENGTH`.
    pub fn of_buffer(text: &str) -> Result<Self, String> {
        let wrong = || {
            format!(
                "`{text}` is no buffer; write POINTER:LENGTH, such as data:size or slice.bytes:slice.count"
            )
        };
        let (pointer, length) = text.split_once(':').ok_or_else(wrong)?;
        let shape = Self::of_string(pointer).map_err(|_| wrong())?;
        let length = match (length.parse(), Self::of_string(length)) {
            (Ok(count @ ..=0xFFFF_FFFF), _) => ShapeLength::Fixed(count),
            (_, Ok(count)) if count.owner.is_none() || count.owner == shape.owner => {
                ShapeLength::Named(count.pointer)
            }
            (_, Ok(_)) => {
                return Err(format!(
                    "in `{text}`, the length must be beside the pointer: both parameters, or members of one struct"
                ));
            }
            (_, Err(_)) => return Err(wrong()),
        };
        Ok(Self { length, ..shape })
    }

    pub fn of_string(text: &str) -> Result<Self, String> {
        let plain = text.replace("->", ".");
        let is_name = |name: &str| {
            !name.starts_with(|first: char| first.is_ascii_digit())
                && !name.is_empty()
                && name
                    .chars()
                    .all(|letter| letter.is_alphanumeric() || matches!(letter, '_' | '$'))
        };
        let (owner, pointer) =
            plain.split_once('.').map_or((None, &*plain), |(owner, member)| (Some(owner), member));
        if !is_name(pointer) || !owner.is_none_or(is_name) {
            return Err(format!(
                "`{text}` is no pointer; write PARAMETER, PARAMETER.MEMBER or TAG.MEMBER"
            ));
        }
        Ok(Self {
            owner: owner.map(Into::into),
            pointer: pointer.into(),
            length: ShapeLength::Terminated,
        })
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.owner {
            Some(owner) => write!(f, "{owner}.{}", self.pointer),
            None => f.write_str(&self.pointer),
        }
    }
}
