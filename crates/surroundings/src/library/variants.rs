//! Where the program's library function is not the one that its model follows: glibc's from before C23.

use super::format_strings::conversions;
use super::models::{Audience, Parts};
use super::signatures::plain_name;
use crate::call::{Call, Variant};
use crate::context::Surroundings;
use builder::{Lowered, Type, unsupported};
use module::{Cause, Compare, Construct, Emitter};

/// C libraries differ in what these do with `errno`, with odd or overlong numbers, or with the
/// order of the arguments.
const DIFFER: &str = "strtol strtoll strtoul strtoull strtoimax strtoumax atoi atol atoll strtod \
    atof getopt getopt_long";

impl Surroundings<'_> {
    /// Who may follow the model in this call. Leaves the cases that it does not cover unmodelled.
    pub fn audience(&mut self, call: &Call) -> Lowered<Option<Audience>> {
        let name = plain_name(&call.name);
        let Some(audience) = Parts::audience(name) else { return Ok(None) };
        if self.out.in_model {
            return Ok(Some(audience));
        }
        if call.variant == Variant::C23 {
            if !name.ends_with("scanf") {
                self.refuse_binary_prefix(call)?;
            } else if may_scan_binary(call) {
                return Ok(None);
            }
        }
        if !self.out.features.has_other_library {
            return Ok(Some(audience));
        }
        if matches!(name, "tolower" | "toupper") {
            let code = self.out.convert(call.argument(0)?, &Type::INT)?.scalar()?;
            let what = format!("`{name}` of a negative number, in a C library other than glibc,");
            let after = self.out.unusually();
            self.out.escape_if(code.is(Compare::Less, -1), &what);
            self.out.enter(after);
        }
        let is_portable = audience == Audience::All && !DIFFER.split(' ').any(|it| it == name);
        Ok(Some(if is_portable { Audience::All } else { Audience::Runs }))
    }

    fn refuse_binary_prefix(&mut self, call: &Call) -> Lowered<()> {
        let Some(guard) = self.modelled("__farreach_refuse_binary_prefix") else {
            return unsupported(Cause::from(Construct::LibraryFunction(call.name.clone())));
        };
        self.call_defined(&guard, vec![call.argument(0)?, call.argument(2)?]).map(drop)
    }
}

/// Whether a call of the `scanf` family may have a conversion that takes `0b` in C23.
fn may_scan_binary(call: &Call) -> bool {
    let place = usize::from(!matches!(plain_name(&call.name), "scanf" | "vscanf"));
    let format = call.format(place);
    format.is_none_or(|format| conversions(&format).any(|it| "ib".contains(it.letter)))
}
