//! Lays out a conjunction so that its shape shows: shared premises once, long clauses broken.

/// Past this width a clause is broken at an operator.
const WIDTH: usize = 92;

/// The clauses below each other, joined by "and".
pub fn conjunction(clauses: &[impl AsRef<str>]) -> Vec<String> {
    laid_out(&clauses.iter().map(AsRef::as_ref).collect::<Vec<_>>(), WIDTH)
}

fn laid_out(clauses: &[&str], width: usize) -> Vec<String> {
    let premise_of = |clause| premise(clause).map(|(premise, _)| premise);
    let groups: Vec<_> = clauses
        .chunk_by(|a, b| premise_of(a).is_some() && premise_of(a) == premise_of(b))
        .collect();
    let inner = width.saturating_sub(if groups.len() > 1 { 4 } else { 0 });
    let mut lines = Vec::new();
    for (at, group) in groups.iter().enumerate() {
        for (row, line) in group_lines(group, inner).into_iter().enumerate() {
            let margin = match groups.len() {
                1 => "",
                _ if at > 0 && row == 0 => "and ",
                _ => "    ",
            };
            lines.push(format!("{margin}{line}"));
        }
    }
    lines
}

/// Clauses that share a premise, or one clause.
fn group_lines(group: &[&str], width: usize) -> Vec<String> {
    match (group, premise(group[0])) {
        ([only], _) if only.chars().count() <= width => vec![(*only).into()],
        (_, Some((shared, _))) => {
            let bodies: Vec<_> = group.iter().filter_map(|it| Some(premise(it)?.1)).collect();
            let body = laid_out(&bodies, width.saturating_sub(2));
            std::iter::once(shared.into()).chain(body.iter().map(|it| format!("  {it}"))).collect()
        }
        (_, None) => broken(group[0]),
    }
}

/// "for each t < k:" or "if k > 0 then", and what follows it.
fn premise(clause: &str) -> Option<(&str, &str)> {
    let (_, end) = [("for each ", ": "), ("if ", " then ")]
        .into_iter()
        .find(|(start, _)| clause.starts_with(start))?;
    let at = *outermost(clause, end).first()? + end.len();
    let (premise, body) = clause.split_at(at);
    outermost(body, " else ").is_empty().then_some((premise.trim_end(), body))
}

/// Before each occurrence of the operator that binds least.
fn broken(clause: &str) -> Vec<String> {
    let operators = [" || ", " && ", " == ", " != ", " <= ", " >= ", " < ", " > "];
    let mut cuts = operators.into_iter().map(|operator| outermost(clause, operator));
    let cuts = cuts.find(|cuts| !cuts.is_empty()).unwrap_or_default();
    let starts = std::iter::once(0).chain(cuts.iter().copied());
    let parts = starts.zip(cuts.iter().copied().chain([clause.len()]));
    parts
        .map(|(from, to)| format!("{}{}", if from > 0 { " " } else { "" }, &clause[from..to]))
        .collect()
}

/// Where `part` stands outside all brackets.
fn outermost(text: &str, part: &str) -> Vec<usize> {
    let mut depth = 0;
    let places = text.char_indices().filter(|&(at, letter)| {
        depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
        depth == 0 && text[at..].starts_with(part)
    });
    places.map(|(at, _)| at).collect()
}

#[cfg(test)]
mod tests {
    use super::laid_out;

    #[test]
    fn a_shared_premise_is_stated_once() {
        let clauses =
            ["n > 0", "for each t < k: a[t] > 0", "for each t < k: if t > 1 then b[t] > 0"];
        let expected = [
            "    n > 0",
            "and for each t < k:",
            "          a[t] > 0",
            "      and if t > 1 then b[t] > 0",
        ];
        assert_eq!(laid_out(&clauses, 80), expected);
    }

    #[test]
    fn a_long_clause_breaks_outside_its_brackets() {
        let expected = ["(a > 0 || b > 0)", "  && f(c && d)"];
        assert_eq!(laid_out(&["(a > 0 || b > 0) && f(c && d)"], 20), expected);
    }
}
