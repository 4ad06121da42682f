//! Reads what a solver prints.

use base::numbers::Int;

#[derive(Debug, PartialEq, Eq)]
pub enum Expression<'a> {
    Word(&'a str),
    List(Vec<Expression<'a>>),
}

const DEEPEST: usize = 64;

/// `None` unless the text is a sequence of whole S-expressions.
pub fn parse(text: &str) -> Option<Vec<Expression<'_>>> {
    let mut open = vec![Vec::new()];
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '(' | ')' => 1,
            '|' | '"' => rest[1..].find(first)? + 2,
            _ => rest
                .find(|next: char| next.is_whitespace() || next == '(' || next == ')')
                .unwrap_or(rest.len()),
        };
        match first {
            '(' if open.len() > DEEPEST => return None,
            '(' => open.push(Vec::new()),
            ')' => {
                let list = open.pop()?;
                open.last_mut()?.push(Expression::List(list));
            }
            _ => open.last_mut()?.push(Expression::Word(&rest[..length])),
        }
        rest = rest[length..].trim_start();
    }
    open.pop().filter(|_| open.is_empty())
}

/// The values in the reply to `get-value`. A bit-vector is unsigned, and a truth value 0 or 1.
pub fn values(text: &str) -> Option<Vec<Int>> {
    let [Expression::List(pairs)] = &parse(text)?[..] else { return None };
    let value = |pair: &Expression| match pair {
        Expression::List(pair) if pair.len() == 2 => number(&pair[1]),
        _ => None,
    };
    pairs.iter().map(value).collect()
}

fn number(value: &Expression) -> Option<Int> {
    match value {
        Expression::Word("true") => Some(Int::ONE),
        Expression::Word("false") => Some(Int::ZERO),
        Expression::Word(word) if let Some(digits) = word.strip_prefix("#x") => {
            Int::from_str_radix(digits, 16).ok()
        }
        Expression::Word(word) if let Some(digits) = word.strip_prefix("#b") => {
            Int::from_str_radix(digits, 2).ok()
        }
        Expression::Word(word) => word.parse().ok(),
        Expression::List(parts) => match &parts[..] {
            [Expression::Word("-"), magnitude] => number(magnitude).map(|magnitude| -magnitude),
            _ => None,
        },
    }
}

/// Splits off the reply to `(get-info :rlimit)`, which comes last.
pub fn with_ticks(reply: &str) -> Option<(&str, u64)> {
    let (before, ticks) = reply.rsplit_once("(:rlimit ")?;
    Some((before.trim(), ticks.strip_suffix(')')?.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_kind_of_value() {
        let read = values("((a 3)\n (|b c| (- 4)) (c #xff) (d #b10) (e true))");
        assert_eq!(read, Some([3, -4, 255, 2, 1].map(Int::from).to_vec()));
    }

    #[test]
    fn refuses_what_is_broken() {
        for text in
            ["", "((a 3)", "((a 3)))", "((a))", "((a 1.5))", "(error \"no model\")", "((|a 3))"]
        {
            assert_eq!(values(text), None, "{text}");
        }
    }
}
