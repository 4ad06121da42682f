//! What the format of `printf` and its kin makes them do to their arguments.

use super::format_strings::{Conversion, conversions, counts};
use super::signatures::Signature;
use crate::call::Call;
use crate::context::Surroundings;
use builder::{Lowered, Type, Value, unsupported};
use module::{Assumption, Compare, Effect, Emitter, Expr, SiteId, SiteKind, Undefined};

const READS_WIDE: &str = "__farreach_reads_wide_string";

impl Surroundings<'_> {
    /// Refuses `%n`, and where accesses are checked, reads the strings that the call prints.
    pub fn check_format(&mut self, call: &Call, signature: &Signature) -> Lowered<()> {
        let Some(place) = signature.format_place() else { return Ok(()) };
        let format = call.format(place);
        match &format {
            Some(format) if counts(format) => return unsupported("`%n` in a format"),
            Some(_) => {}
            None if self.out.features.counting_format => return unsupported("`%n` in a format"),
            None => self.allow_counts(call, signature, place),
        }
        if !self.out.checks_accesses() {
            return Ok(());
        }
        let no_precision = || Value::of(Type::INT, -1);
        let has_wide_model = self.state.settings.models.serves(READS_WIDE);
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
                if modifiers.contains('l') {
                    self.call_helper(READS_WIDE, vec![call.argument(next)?, precision])?;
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
        let may_corrupt = !self.out.assumes(Assumption::NoCorruption);
        let is_counter = |ty: &Type| matches!(ty.element(), Ok(Type::Int(int)) if int.bits > 8);
        let objects: Vec<_> = (signature.parameters.len()..call.arguments.len())
            .filter(|&place| call.format(place).is_none())
            .map(|place| &call.arguments[place])
            .filter(|it| it.ty.is_pointer() && (may_corrupt || is_counter(&it.ty)))
            .filter_map(|argument| Some(argument.address().ok()?.object))
            .collect();
        let writes_anywhere = if takes_list {
            may_corrupt && self.out.features.counting_list
        } else {
            // It takes a number, or an argument that is not there, for an address.
            self.out.covers_corruption() && !self.is_fixed_format(call, format)
        };
        if writes_anywhere {
            self.out.stop_proofs(WHAT);
        } else if !objects.is_empty() {
            let after = self.out.unusually();
            for object in objects {
                self.out.effect(Effect::Write, object, WHAT);
            }
            self.out.enter(after);
        }
    }

    /// Whether a format is sure to be one of the program's constant strings.
    fn is_fixed_format(&self, call: &Call, place: usize) -> bool {
        let object = call.arguments.get(place).and_then(|it| it.address().ok()?.object.constant());
        let is_constant =
            |site| site > 0 && self.out.module.site(SiteId::of(site)).kind == SiteKind::ReadOnly;
        object.is_some_and(is_constant)
            || call.written.get(place).is_some_and(|it| it.is_fixed_text)
    }

    /// Only where accesses are checked. A negative precision is none.
    pub fn read_string(&mut self, string: Value, precision: Value) -> Lowered<()> {
        if !self.out.checks_accesses() {
            return Ok(());
        }
        self.call_helper("__farreach_reads_string", vec![string, precision]).map(drop)
    }
}
