//! What the format of `printf` and its kin makes them do to their arguments.

use crate::ast::{Kind, Node, Syntax};
use crate::lower::Lowerer;
use crate::lower::computing::literals::code_units;
use crate::lower::computing::values::Value;
use crate::lower::control::calls::Call;
use crate::lower::control::functions::parameters;
use crate::signatures::Signature;
use crate::types::{Lowered, Type, unsupported};
use module::{Assumption, Compare, Emitter, Expr, MemoryOp, SiteKind, Undefined};

const READS_WIDE: &str = "__farreach_reads_wide_string";

/// One `%…` of a format.
pub struct Conversion<'t> {
    /// Its flags, width, precision and length.
    pub modifiers: &'t str,
    pub letter: char,
}

/// Of a literal, narrow or wide, up to its first zero.
pub fn format_text(node: &Node) -> Option<String> {
    let literal = node.uncast();
    if !literal.is(Kind::StringLiteral) {
        return None;
    }
    let units = code_units(literal).into_iter().take_while(|&unit| unit != 0);
    Some(units.map(|unit| char::from_u32(unit).unwrap_or('?')).collect())
}

fn is_choice_of_literals(node: &Node) -> bool {
    let node = node.uncast();
    node.is(Kind::StringLiteral)
        || node.is(Kind::ConditionalOperator)
            && node.inner.iter().skip(1).all(is_choice_of_literals)
}

/// The most bytes that a format prints, with its terminator, where that does not depend on strings.
pub fn most_printed(format: &str) -> Option<u64> {
    let mut most = format.len() as u64 + 1;
    for Conversion { modifiers, letter } in conversions(format) {
        let is_wide = modifiers.contains(['l', 'j', 'z', 'Z', 't', 'q', 'L', 'w']);
        let own = match letter {
            _ if modifiers.contains(['*', '$', '\'', 'I']) => return None,
            'd' | 'i' | 'u' => {
                if is_wide {
                    20
                } else {
                    11
                }
            }
            'x' | 'X' | 'o' | 'p' => {
                if is_wide || letter == 'p' {
                    24
                } else {
                    12
                }
            }
            'c' | '%' if !is_wide => 1,
            _ => return None,
        };
        let numbers =
            modifiers.split(|letter: char| !letter.is_ascii_digit()).filter(|it| !it.is_empty());
        let asked = numbers
            .map(|number| number.parse::<u32>().ok())
            .try_fold(0, |most, it| Some(it?.max(most)))?;
        // A sign or a prefix may stand before a precision, and both before that of a pointer.
        let before = if letter == 'p' { "+0x" } else { "0x" }.len() as u64;
        most += own.max(u64::from(asked) + if modifiers.contains('.') { before } else { 0 });
        most -= modifiers.len() as u64 + 2;
    }
    Some(most)
}

/// Whether a format has `%n`, which writes through its argument.
pub fn counts(format: &str) -> bool {
    // The `f` of C23's length `wf` is no conversion.
    conversions(&format.replace("wf", "w")).any(|conversion| conversion.letter == 'n')
}

/// Whether a call may hand a variadic function a format that is built at run time, or a place for
/// the `%n` of one to write to.
pub fn may_pass_count(call: &Node, function: &Node) -> bool {
    let is_spelt = |node: &Node, test: fn(&str) -> bool| {
        node.kind.ty.as_ref().is_some_and(|ty| test(ty.meant()))
    };
    let (named, further) =
        call.inner.split_at(call.inner.len().min(1 + parameters(function).count()));
    let Some(format) = named.last().filter(|it| !is_choice_of_literals(it)) else { return false };
    is_spelt(function, |ty| ty.contains("...)")) && is_spelt(format, |ty| ty.ends_with("char *"))
        || further.iter().any(|it| is_spelt(it, |ty| ty.contains('*') && !ty.ends_with("char *")))
}

impl<'a> Lowerer<'a> {
    /// Refuses `%n`, and where accesses are checked, reads the strings that the call prints.
    pub fn check_format(&mut self, call: &Call<'a>, signature: &Signature) -> Lowered<()> {
        let Some(place) = signature.format_place() else { return Ok(()) };
        let format = call.written.get(place).and_then(format_text);
        match &format {
            Some(format) if counts(format) => return unsupported("`%n` in a format"),
            Some(_) => {}
            None if self.targets.uses.counting_format => return unsupported("`%n` in a format"),
            None => self.allow_counts(call, signature, place),
        }
        if !self.checks_accesses() {
            return Ok(());
        }
        let no_precision = || Value::of(Type::INT, -1);
        let has_wide_model = self.library.serves(READS_WIDE);
        let is_followed = |format: &String| {
            signature.parameters.len() == place + 1
                && conversions(format).all(|Conversion { modifiers, letter }| {
                    !modifiers.contains('$')
                        && letter != 'S'
                        && (letter != 's' || !modifiers.contains('l') || has_wide_model)
                })
        };
        let Some(format) = format.filter(is_followed) else {
            let what = format!("what the format of `{}` reads", call.name);
            self.out.doubt(Expr::Const(1), Undefined::Bounds, &what);
            return Ok(());
        };
        let mut next = place + 1;
        for Conversion { modifiers, letter } in conversions(&format) {
            next += modifiers.matches('*').count();
            if letter == 's' {
                let precision = match modifiers.split_once('.') {
                    None => no_precision(),
                    Some((_, "*" | "*l")) => call.argument(next - 1)?,
                    Some((_, digits)) => Value::of(
                        Type::INT,
                        i128::from(digits.trim_end_matches('l').parse().unwrap_or(0_i32)),
                    ),
                };
                // glibc prints "(null)", unless the compiler has made the call one of `puts`.
                let is_null = self.pointer_argument(call, next)?.object.is(Compare::Equal, 0);
                self.out.doubt(is_null, Undefined::Null, "a null string for `%s`");
                if let Some(wide) =
                    modifiers.contains('l').then(|| self.modelled(READS_WIDE)).flatten()
                {
                    self.call_defined(wide, vec![call.argument(next)?, precision])?;
                } else {
                    self.read_string(call.argument(next)?, precision)?;
                }
            }
            next += usize::from(!matches!(letter, '%' | 'm'));
        }
        if next > call.arguments.len() {
            return unsupported(format!("a call of `{}` with too few arguments", call.name));
        }
        Ok(())
    }

    /// A format that is built at run time may have `%n` for any pointer that follows it.
    fn allow_counts(&mut self, call: &Call, signature: &Signature, format: usize) {
        const WHAT: &str = "`%n` in a format that is built at run time";
        let takes_list = signature.parameters.len() > format + 1;
        // A count that is written to anything but an integer is an invalid write.
        let may_corrupt = !self.assumes(Assumption::NoCorruption);
        let is_counter = |ty: &Type| matches!(ty.element(), Ok(Type::Int(int)) if int.bits > 8);
        let objects: Vec<_> = (signature.parameters.len()..call.arguments.len())
            .filter(|&place| call.written.get(place).and_then(format_text).is_none())
            .map(|place| &call.arguments[place])
            .filter(|it| it.ty.is_pointer() && (may_corrupt || is_counter(&it.ty)))
            .filter_map(|argument| Some(argument.address().ok()?.object))
            .collect();
        let writes_anywhere = if takes_list {
            may_corrupt && self.targets.uses.counting_list
        } else {
            // It takes a number, or an argument that is not there, for an address.
            self.covers_corruption() && !self.is_fixed_format(call, format)
        };
        if writes_anywhere {
            self.stop_proofs(WHAT);
        } else if !objects.is_empty() {
            let after = self.out.unusually();
            for object in objects {
                self.out.memory(MemoryOp::Forget(object, WHAT.into()));
            }
            self.out.enter(after);
        }
    }

    /// Whether a format is sure to be one of the program's constant strings.
    fn is_fixed_format(&self, call: &Call, place: usize) -> bool {
        let object = call.arguments.get(place).and_then(|it| it.address().ok()?.object.constant());
        let is_constant =
            |site| site > 0 && self.out.module.site(site as usize).kind == SiteKind::ReadOnly;
        object.is_some_and(is_constant)
            || call.written.get(place).is_some_and(is_choice_of_literals)
    }

    /// Only where accesses are checked. A negative precision is none.
    pub fn read_string(&mut self, string: Value, precision: Value) -> Lowered<()> {
        if !self.checks_accesses() {
            return Ok(());
        }
        let Some(model) = self.modelled("__farreach_reads_string") else { return Ok(()) };
        self.call_defined(model, vec![string, precision]).map(drop)
    }
}

pub fn conversions(mut rest: &str) -> impl Iterator<Item = Conversion<'_>> {
    std::iter::from_fn(move || {
        let (_, after) = rest.split_once('%')?;
        let is_modifier =
            |letter: char| letter.is_ascii_digit() || "$#-+ 'I.*hlqLjzZtw".contains(letter);
        let mut letters = after.trim_start_matches(is_modifier).chars();
        let modifiers = &after[..after.len() - letters.as_str().len()];
        let letter = letters.next()?;
        rest = letters.as_str();
        Some(Conversion { modifiers, letter })
    })
}
