//! Terms as SMT-LIB over the integers.
//!
//! Each *atom* gets a name, under which its value is read back: a constant, an application, or a
//! part that the theory leaves opaque. Of an opaque part the solver is told only a few true facts.

use crate::term::{BitOp, Op, Symbol, Term};
use base::numbers::{Int, IntType, div_mod};
use rustc_hash::FxHashMap;
use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theory {
    /// Products and quotients of unknowns are opaque too.
    Linear,
    /// Quantifiers, sums and wide bit operations are opaque.
    Integers,
    /// The same, for the solver's own preprocessing in place of its incremental core.
    Preprocessed,
    /// Quantifiers are stated.
    Quantified,
    /// As `Linear`, and applications are opaque too.
    Horn,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Named {
    Atom(Term),
    Function(Symbol),
    /// An opaque part within a quantifier, as a function of the bound symbols.
    Dependent(Term),
    Conjunction(u8),
}

pub struct Encoder {
    pub theory: Theory,
    pub named: Vec<Named>,
    names: FxHashMap<Named, String>,
    /// Names and their signatures, and facts about them, that have not been taken yet.
    pub declarations: Vec<(String, String)>,
    pub facts: Vec<String>,
    bound: Vec<(Symbol, String)>,
    count: usize,
}

/// A longer text is bound by `let`, so that a long chain is not copied at each link.
const LONGEST_INLINE: usize = 300;
const LARGEST_EXPONENT: usize = 64;
const WIDEST_EXPANDED: u8 = 8;

/// A script with one `check-sat` for each query.
pub fn script(queries: &[Vec<Term>], theory: Theory) -> String {
    let scripts =
        queries.iter().map(|formulas| Encoder::new(theory).assertion(formulas) + "(check-sat)\n");
    scripts.collect::<Vec<_>>().join("(reset)\n")
}

pub fn is_nonlinear(term: Term) -> bool {
    *term.op() == Op::Product
        || matches!(term.op(), Op::Div | Op::Mod) && term.arg(1).as_int().is_none()
}

pub fn numeral(value: &Int) -> String {
    if *value < Int::ZERO { format!("(- {})", -value) } else { value.to_string() }
}

impl Encoder {
    pub fn new(theory: Theory) -> Self {
        Self {
            theory,
            named: Vec::new(),
            names: FxHashMap::default(),
            declarations: Vec::new(),
            facts: Vec::new(),
            bound: Vec::new(),
            count: 0,
        }
    }

    /// Forgets all names but the first `kept`.
    pub fn forget(&mut self, kept: usize) {
        for named in self.named.drain(kept..) {
            self.names.remove(&named);
        }
    }

    pub fn atoms(&self) -> impl Iterator<Item = (Term, String)> {
        self.named.iter().filter_map(|named| {
            if let Named::Atom(atom) = named {
                Some((*atom, self.names[named].clone()))
            } else {
                None
            }
        })
    }

    /// Commands that assert the formulas.
    pub fn assertion(&mut self, formulas: &[Term]) -> String {
        let text = self.text(formulas);
        format!("{}(assert {text})\n", self.preamble())
    }

    /// Commands that introduce the names made since the last call.
    pub fn preamble(&mut self) -> String {
        let declarations = self
            .declarations
            .drain(..)
            .map(|(name, signature)| format!("(declare-fun {name} {signature})\n"));
        declarations.chain(self.facts.drain(..).map(|fact| format!("(assert {fact})\n"))).collect()
    }

    /// The conjunction of formulas, or one integer term.
    pub fn text(&mut self, terms: &[Term]) -> String {
        let order = Term::subterms_within(terms, |term| !self.is_atom(term) && !term.is_binder());
        let mut uses = FxHashMap::<Term, u32>::default();
        for term in &order {
            let repeats = matches!(term.op(), Op::Wrap(_) | Op::Div | Op::Mod | Op::Bits(..));
            for &arg in term.args().iter() {
                *uses.entry(arg).or_default() += 1 + u32::from(repeats);
            }
        }
        let mut texts = FxHashMap::<Term, String>::default();
        let mut lets = String::new();
        let mut depth = 0;
        let mut ranges = Vec::new();
        for term in order {
            let mut text =
                if self.is_atom(term) { self.atom(term) } else { self.compound(term, &texts) };
            if text.starts_with('(')
                && (text.len() > LONGEST_INLINE
                    || text.len() > 24 && uses.get(&term).is_some_and(|&uses| uses > 1))
            {
                let name = self.fresh("t");
                let _ = writeln!(lets, "(let (({name} {text}))");
                text = name;
                depth += 1;
            }
            if matches!(term.op(), Op::Apply(_)) && !self.is_atom(term) && terms[0].is_formula() {
                ranges.extend(bounds(term, &text));
            }
            texts.insert(term, text);
        }
        let parts: Vec<_> = terms.iter().map(|term| texts[term].clone()).chain(ranges).collect();
        let whole = if let [only] = &parts[..] {
            only.clone()
        } else {
            format!("(and true\n  {})", parts.join("\n  "))
        };
        lets + &whole + &")".repeat(depth)
    }

    fn is_opaque(&self, term: Term) -> bool {
        match term.op() {
            Op::Series(_) | Op::Power => true,
            Op::Forall(_) => self.theory != Theory::Quantified,
            Op::Bits(_, width) => *width > WIDEST_EXPANDED,
            _ => matches!(self.theory, Theory::Linear | Theory::Horn) && is_nonlinear(term),
        }
    }

    fn is_atom(&self, term: Term) -> bool {
        (term.head().is_some() || self.is_opaque(term))
            && !self.bound.iter().any(|(symbol, _)| term.mentions(*symbol))
    }

    fn fresh(&mut self, hint: &str) -> String {
        self.count += 1;
        let hint: String = hint
            .chars()
            .map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' })
            .collect();
        format!(
            "{}{hint}!{}",
            if hint.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" },
            self.count
        )
    }

    fn declare(&mut self, named: Named, hint: &str, arity: usize, sort: &str) -> String {
        if !self.names.contains_key(&named) {
            let name = self.fresh(hint);
            self.declarations
                .push((name.clone(), format!("({}) {sort}", vec!["Int"; arity].join(" "))));
            self.names.insert(named, name);
            self.named.push(named);
        }
        self.names[&named].clone()
    }

    fn atom(&mut self, term: Term) -> String {
        if let Some(name) = self.names.get(&Named::Atom(term)) {
            return name.clone();
        }
        let outer = std::mem::take(&mut self.bound);
        let args: Vec<_> = term
            .args()
            .iter()
            .filter(|_| !term.is_binder())
            .map(|&arg| self.text(&[arg]))
            .collect();
        self.bound = outer;
        let name = self.declare(
            Named::Atom(term),
            term.head().map_or("part", Symbol::name),
            0,
            if term.is_formula() { "Bool" } else { "Int" },
        );
        // The Horn engine would set out to count up to a type's limit.
        let is_wide =
            self.theory == Theory::Horn && term.range().high().is_none_or(|high| high > 1 << 16);
        self.facts.extend(if is_wide {
            term.range().is_natural().then(|| format!("(<= 0 {name})"))
        } else {
            bounds(term, &name)
        });
        let fact = match term.op() {
            Op::Apply(_) | Op::Bits(..) if self.theory == Theory::Horn => None,
            Op::Apply(function) => Some(format!(
                "(= {name} ({} {}))",
                self.declare(Named::Function(*function), function.name(), args.len(), "Int"),
                args.join(" ")
            )),
            &Op::Bits(op, width) => {
                let both =
                    format!("({} a b)", self.declare(Named::Conjunction(width), "and", 2, "Int"));
                let facts = format!(
                    "(<= 0 c a) (<= c b) (=> (= a b) (= c a)) \
                     (= (mod c 2) (ite (= (mod a 2) 1) (mod b 2) 0)) (= {name} {})",
                    from_conjunction(op, "a", "b", "c")
                );
                Some(format!(
                    "(let ((a {}) (b {})) (let ((c {both})) (and {facts})))",
                    args[0], args[1]
                ))
            }
            Op::Power => term
                .arg(0)
                .as_int()
                .filter(|base| **base > Int::ONE)
                .map(|base| powers(&name, base, &args[1])),
            Op::Mod => Some(format!(
                "(let ((a {}) (b {})) (and (=> (> b 0) (and (<= 0 {name}) (< {name} b))) \
                 (=> (and (<= 0 a) (< a b)) (= {name} a))))",
                args[0], args[1]
            )),
            Op::Product if args.len() == 2 => Some(signs(&name, &args[0], &args[1])),
            _ => None,
        };
        self.facts.extend(fact);
        name
    }

    fn compound(&mut self, term: Term, texts: &FxHashMap<Term, String>) -> String {
        if self.is_opaque(term) {
            let within: Vec<_> = self
                .bound
                .iter()
                .filter(|(symbol, _)| term.mentions(*symbol))
                .map(|(_, name)| name.clone())
                .collect();
            return format!(
                "({} {})",
                self.declare(Named::Dependent(term), "part", within.len(), "Int"),
                within.join(" ")
            );
        }
        let arg = |index: usize| texts[&term.arg(index)].as_str();
        let call = |name: &str| {
            format!("({name} {})", (0..term.args().len()).map(arg).collect::<Vec<_>>().join(" "))
        };
        match term.op() {
            Op::Int(value) => numeral(value),
            Op::Bool(value) => value.to_string(),
            Op::Symbol(symbol) => self
                .bound
                .iter()
                .rev()
                .find(|(bound, _)| bound == symbol)
                .map(|(_, name)| name.clone())
                .unwrap_or_default(),
            Op::Apply(function) => call(&self.declare(
                Named::Function(*function),
                function.name(),
                term.args().len(),
                "Int",
            )),
            Op::Sum { coefficients, constant, denominator } => {
                let scaled = coefficients.iter().enumerate().map(|(index, c)| {
                    if c.is_one() {
                        arg(index).to_owned()
                    } else {
                        format!("(* {} {})", numeral(c), arg(index))
                    }
                });
                let parts: Vec<_> =
                    scaled.chain((!constant.is_zero()).then(|| numeral(constant))).collect();
                let sum = if let [only] = &parts[..] {
                    only.clone()
                } else {
                    format!("(+ {})", parts.join(" "))
                };
                if denominator.is_one() { sum } else { format!("(div {sum} {denominator})") }
            }
            Op::Product => call("*"),
            Op::Div if is_nonlinear(term) => format!("(ite (= {} 0) 0 {})", arg(1), call("div")),
            Op::Mod if is_nonlinear(term) => {
                format!("(ite (= {} 0) {} {})", arg(1), arg(0), call("mod"))
            }
            Op::Div => call("div"),
            Op::Mod => call("mod"),
            Op::Wrap(ty) => wrapped(*ty, term.arg(0), arg(0)),
            &Op::Bits(op, width) => {
                let bit = |index: usize, place: u8| {
                    format!("(>= (mod {} {}) {})", arg(index), 2u32 << place, 1u32 << place)
                };
                let bits: String = (0..width)
                    .map(|place| {
                        format!(
                            " (ite (and {} {}) {} 0)",
                            bit(0, place),
                            bit(1, place),
                            1u32 << place
                        )
                    })
                    .collect();
                from_conjunction(op, arg(0), arg(1), &format!("(+ 0{bits})"))
            }
            Op::Ite => call("ite"),
            Op::NonNegative => format!("(>= {} 0)", arg(0)),
            Op::Zero => format!("(= {} 0)", arg(0)),
            Op::Not => call("not"),
            Op::And => call("and"),
            Op::Or => call("or"),
            &Op::Forall(index) => {
                let count = self.text(&[term.arg(0)]);
                let name = self.fresh(index.name());
                self.bound.push((index, name.clone()));
                let body = self.text(&[term.arg(1)]);
                self.bound.pop();
                format!(
                    "(forall (({name} Int)) (=> (and (<= 0 {name}) (< {name} {count})) {body}))"
                )
            }
            // No formula holds an array; the solver would refuse this, and the query be unknown.
            Op::Series(_) | Op::Power | Op::Store | Op::Lambda | Op::ArrayIte => "array".into(),
        }
    }
}

fn bounds(term: Term, text: &str) -> Option<String> {
    let own = (term.range().low().map(Int::from), term.range().high().map(Int::from));
    match term.head().map_or(own, |symbol| symbol.bounds().clone()) {
        (Some(low), Some(high)) => {
            Some(format!("(<= {} {text} {})", numeral(&low), numeral(&high)))
        }
        (Some(low), None) => Some(format!("(<= {} {text})", numeral(&low))),
        (None, Some(high)) => Some(format!("(<= {text} {})", numeral(&high))),
        (None, None) => None,
    }
}

fn from_conjunction(op: BitOp, a: &str, b: &str, both: &str) -> String {
    match op {
        BitOp::And => both.into(),
        BitOp::Or => format!("(- (+ {a} {b}) {both})"),
        BitOp::Xor => format!("(- (+ {a} {b}) (* 2 {both}))"),
    }
}

/// A choice among few windows is easier on the solver than a remainder.
fn wrapped(ty: IntType, inner: Term, text: &str) -> String {
    let (low, modulus) = (ty.lowest(), ty.modulus());
    let window = |value: i128| div_mod(&(Int::from(value) - &low), &modulus).0;
    match inner.range().bounds().map(|(least, greatest)| (window(least), window(greatest))) {
        Some((first, last)) if &last - &first <= 2.into() => {
            let within = |window: &Int| format!("(- {text} {})", numeral(&(window * &modulus)));
            let lower = [&last - 1, &last - 2].into_iter().filter(|window| *window >= first);
            lower.fold(within(&last), |higher, window: Int| {
                format!(
                    "(ite (< {text} {}) {} {higher})",
                    numeral(&((&window + 1) * &modulus + &low)),
                    within(&window)
                )
            })
        }
        _ if low.is_zero() => format!("(mod {text} {modulus})"),
        _ => format!("(- (mod (+ {text} {0}) {modulus}) {0})", -low),
    }
}

fn powers(name: &str, base: &Int, exponent: &str) -> String {
    let table: String = (0..=LARGEST_EXPONENT)
        .map(|times| format!(" (=> (= e {times}) (= {name} {}))", base.pow(times)))
        .collect();
    let beyond = format!(
        "(=> (> e {LARGEST_EXPONENT}) (and (> {name} {0}) (= (mod {name} {0}) 0)))",
        base.pow(LARGEST_EXPONENT)
    );
    format!("(let ((e {exponent})) (and (=> (< e 0) (= {name} 1)){table} {beyond}))")
}

fn signs(product: &str, a: &str, b: &str) -> String {
    let growth = format!(
        "(=> (and (>= a 1) (>= b 0)) (>= {product} b)) (=> (and (>= b 1) (>= a 0)) (>= {product} a))"
    );
    format!(
        "(let ((a {a}) (b {b})) (and (= (= {product} 0) (or (= a 0) (= b 0))) \
         (=> (= a 1) (= {product} b)) (=> (= b 1) (= {product} a)) {growth}))"
    )
}
