//! The closed lists of attributes and of the words that qualify a global.
//!
//! A promise that the source makes, such as `nonnull`, is not relied on. Metadata needs no list: LLVM may drop
//! any of it without a change of meaning.

use super::cursor::{Cursor, Read, unknown};
use super::types::Types;
use crate::ir::{Attributes, Linkage, Ty};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::LazyLock;

/// Those that change nothing that a program without undefined behaviour computes.
const HARMLESS: &[&str] = &[
    // Promises about a value.
    "noundef dereferenceable dereferenceable_or_null noalias nocapture captures returned range nofpclass
     writable dead_on_unwind dead_on_return initializes immarg allocalign allocptr elementtype",
    // Promises about a function.
    "mustprogress willreturn norecurse nosync nofree nocallback speculatable argmemonly inaccessiblememonly
     inaccessiblemem_or_argmemonly writeonly allocsize allockind nocreateundeforpoison convergent returns_twice
     nodivergencesource",
    // Advice to an optimiser, and how code is made.
    "inlinehint alwaysinline noinline optnone optsize minsize cold hot nomerge noduplicate builtin nobuiltin uwtable
     ssp sspstrong sspreq noredzone nonlazybind nocf_check noprofile skipprofile alignstack null_pointer_is_valid
     disable_sanitizer_instrumentation nosanitize_coverage nosanitize_bounds no_sanitize_address fn_ret_thunk_extern
     vscale_range flatten",
    // How a value is passed, and where a global is seen.
    "signext zeroext noext inreg ccc fastcc arm_aapcscc arm_aapcs_vfpcc x86_stdcallcc x86_fastcallcc x86_thiscallcc
     dso_local dso_preemptable default hidden protected unnamed_addr local_unnamed_addr comdat",
    // There is one thread.
    "thread_local",
];

/// The starts of those that are written as strings. They choose instructions or warnings.
const HARMLESS_KEYS: &str = "frame-pointer min-legal-vector-width no-trapping-math stack-protector target-cpu tune-cpu
    target-features no-builtin alloc-family warn-stack-size probe-stack modular-format dontcall- prefer-vector-width
    no-jump-tables patchable-function sign-return-address branch- guarded-control-stack zero-call-used-regs
    use-soft-float stackrealign target-abi no-enum-tag disable-tail-calls frame-pointer-is-global";

static HARMLESS_WORDS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| HARMLESS.iter().flat_map(|group| group.split_ascii_whitespace()).collect());

/// All that a run of attributes says.
#[derive(Clone, Default)]
pub struct Qualities {
    pub attributes: Attributes,
    pub linkage: Option<Linkage>,
    pub alignment: Option<u64>,
    pub copied: Option<Ty>,
    /// The type of the result that this parameter points to.
    pub result: Option<Ty>,
    pub is_never_null: bool,
    pub has_section: bool,
}

/// The text of each group of attributes, by its number.
pub type Groups<'t> = FxHashMap<&'t str, &'t str>;

impl Qualities {
    /// Stops before the first word that is none of the lists'.
    pub fn read<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        types: &mut Types<'t>,
        groups: &Groups<'t>,
    ) -> Read<()> {
        loop {
            if cursor.is_at('#') {
                let number = cursor.name('#')?;
                let Some(text) = groups.get(number) else {
                    return unknown("group of attributes", number);
                };
                let mut group = Cursor::new(text);
                self.read(&mut group, types, &Groups::default())?;
                if !group.is_at_end() {
                    return unknown("attribute", group.next_word());
                }
            } else if cursor.is_at('"') {
                self.read_key(cursor)?;
            } else if !self.read_word(cursor, types)? {
                return Ok(());
            }
        }
    }

    fn read_key(&mut self, cursor: &mut Cursor) -> Read<()> {
        let key = cursor.string()?;
        let value = if cursor.eat('=') { cursor.string()? } else { "" };
        self.attributes.may_fuse |= key == "target-features" && value.contains("+fma");
        if HARMLESS_KEYS.split_ascii_whitespace().any(|start| key.starts_with(start)) {
            Ok(())
        } else {
            unknown("attribute", key)
        }
    }

    fn read_word<'t>(&mut self, cursor: &mut Cursor<'t>, types: &mut Types<'t>) -> Read<bool> {
        let mut after = *cursor;
        let word = after.word();
        let inside = if after.is_at('(') && !word.is_empty() { after.bracketed()? } else { "" };
        match word {
            "noreturn" => self.attributes.never_returns = true,
            "nounwind" => self.attributes.never_throws = true,
            "readnone" | "readonly" => self.attributes.is_pure = true,
            "memory" => self.attributes.is_pure = !inside.contains("write"),
            "align" => self.alignment = Some(after.number()?),
            "byval" => self.copied = Some(types.read(&mut Cursor::new(inside))?),
            "sret" => self.result = Some(types.read(&mut Cursor::new(inside))?),
            "nonnull" => self.is_never_null = true,
            "section" => self.has_section = after.string()? != ".text.startup",
            "private" | "internal" => self.linkage = Some(Linkage::Internal),
            "external" | "appending" => self.linkage = Some(Linkage::External),
            "linkonce_odr" | "weak_odr" => self.linkage = Some(Linkage::Shared),
            "available_externally" => self.linkage = Some(Linkage::Borrowed),
            "weak" | "linkonce" | "common" | "extern_weak" => self.linkage = Some(Linkage::Weak),
            _ if HARMLESS_WORDS.contains(word) => {
                if after.eat('=') {
                    after.word();
                }
            }
            _ => return Ok(false),
        }
        *cursor = after;
        Ok(true)
    }
}
