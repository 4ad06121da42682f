//! The closed lists of attributes and pragmas. One that is on none of them gives unknown.

use super::ast::Kind;

/// What an attribute that Clang has understood does to a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bearing {
    /// It changes nothing that a defined execution can observe, or the lowering obeys it.
    Understood,
    /// It changes only what bears it, which is then not modelled.
    Local,
    /// It may do anything, such as run its function without a call.
    Unknown,
}

/// They ask for diagnostics, or silence them.
const DIAGNOSTIC: &str = "Deprecated Unavailable Availability Unused WarnUnusedResult Format \
    FormatArg FormatMatches Sentinel Error FallThrough AnalyzerNoReturn Annotate Suppress NonString \
    FlagEnum EnumExtensibility NoEscape Ownership Callback CountedBy LifetimeBound Nullable \
    AvailableOnlyInDefaultEvalMethod ModularFormat";

/// They steer code generation, instrumentation or linking, and keep the meaning.
const GENERATION: &str = "AlwaysInline NoInline Flatten Artificial Cold Hot Likely Unlikely LoopHint \
    OptimizeNone MinSize NoMerge NoDuplicate NotTailCalled DisableTailCalls MustTail CodeAlign \
    NoBuiltin Builtin NoSanitize NoSanitizeSpecific DisableSanitizerInstrumentation \
    NoInstrumentFunction NoProfileFunction NoStackProtector NoSplitStack PatchableFunctionEntry \
    ZeroCallUsedRegs MinVectorWidth Target Used Retain Visibility TLSModel Common NoCommon \
    InternalLinkage StrictFP Uninitialized MayAlias CDecl StdCall FastCall Regparm MSABI SysVABI \
    Pcs X86ForceAlignArgPointer AnyX86NoCfCheck AnyX86NoCallerSavedRegisters";

/// They promise something. An execution that breaks the promise is undefined, and goes on here.
const PROMISES: &str = "Const Pure Leaf NoThrow Restrict AllocSize AllocAlign AssumeAligned \
    NonNull ReturnsNonNull";

/// The lowering obeys these, or gives unknown where they matter.
const OBEYED: &str = "Aligned Packed Mode MaxFieldAlignment MSStruct TransparentUnion NoReturn \
    C11NoReturn CXX11NoReturn InferredNoReturn Weak GNUInline AsmLabel Alias IFunc Overloadable \
    Section Constructor Destructor NoDebug Cleanup";

const LOCAL: &str = "ReturnsTwice Naked WeakRef WeakImport TargetClones TargetVersion \
    PassObjectSize LoaderUninitialized CXXAssume";

/// GCC's attributes that Clang ignores, and that ask only for diagnostics, code generation or promises;
/// and what neither compiler knows: the marks of the Linux Driver Verification project, and llvm-gcc's `bitwidth`.
const IGNORED_ATTRIBUTES: &str = "access alloc_align alloc_size artificial cold designated_init \
    error externally_visible fallthrough fd_arg fd_arg_read fd_arg_write format gnu_inline hot leaf \
    long_call short_call malloc no_icf no_reorder no_sanitize no_sanitize_undefined \
    no_stack_limit noclone noipa nonnull nonstring noplt null_terminated_string_arg \
    returns_nonnull simd stack_protect tainted_args unused used visibility warn_if_not_aligned \
    warn_unused_result warning always_inline noinline deprecated nothrow noreturn \
    const pure ldv_model ldv_model_inline bitwidth";

/// Other tools' pragmas that only fold an editor's view, steer diagnostics, or say where CIL has joined files.
const IGNORED_PRAGMAS: &str = "merger region endregion mark warning diag_suppress diag_default \
    diag_warning diag_error diag_remark coverity CTC";

fn lists(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == name)
}

/// Whether it makes its function the handler of an interrupt.
pub fn is_of_interrupts(attribute: Kind) -> bool {
    ["InterruptAttr", "AVRSignalAttr"].iter().any(|end| attribute.as_str().ends_with(end))
}

pub fn bearing(attribute: Kind) -> Bearing {
    thread_local!(static KNOWN: rustc_hash::FxHashMap<&'static str, Bearing> = {
        let understood = [DIAGNOSTIC, GENERATION, PROMISES, OBEYED]
            .into_iter()
            .flat_map(str::split_ascii_whitespace)
            .map(|name| (name, Bearing::Understood));
        let local = LOCAL.split_ascii_whitespace().map(|name| (name, Bearing::Local));
        understood.chain(local).collect()
    });
    let name = attribute.as_str().trim_end_matches("Attr");
    KNOWN.with(|known| known.get(name).copied().unwrap_or(Bearing::Unknown))
}

/// Whether it does no harm that Clang ignores this, such as "the attribute `access`".
pub fn may_be_ignored(what: &str) -> bool {
    let Some((sort, quoted)) = what.split_once('`') else { return false };
    let name = quoted.trim_end_matches('`').trim_start_matches("gnu::").trim_matches('_');
    match sort {
        "the attribute " => lists(IGNORED_ATTRIBUTES, name),
        "the pragma " => lists(IGNORED_PRAGMAS, name),
        _ => false,
    }
}
