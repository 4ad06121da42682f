//! Words that a text may have to spell: the user's, the program's constant strings, and those that
//! traces have seen the input compared with.

use fastrand::Rng;
use module::{Compare, Content, Expr, Module, Site, SiteId, Step};
use rustc_hash::FxHashSet;
use std::cell::RefCell;

#[derive(Clone)]
pub struct Dictionary {
    given: Vec<Vec<u8>>,
    /// The strings of each table, and then all the others. So one large table does not drown the rest.
    groups: Vec<Vec<Vec<u8>>>,
    learned: RefCell<Learned>,
    /// The bytes that the program tests for, as often as it does.
    letters: Vec<u8>,
}

#[derive(Clone, Default)]
struct Learned {
    list: Vec<Vec<u8>>,
    set: FxHashSet<Vec<u8>>,
}

const LONGEST: usize = 40;
const MOST_LEARNED: usize = 2000;
/// The strings that no table lists form groups of so many.
const GROUP: usize = 24;

impl Dictionary {
    pub fn new(module: &Module, given: &[Vec<u8>]) -> Self {
        let mut groups = Vec::new();
        let mut listed = FxHashSet::default();
        for image in module.sites.iter().filter_map(|site| site.image.as_ref()) {
            let sites = image.relocations.iter().map(|it| it.object).filter(|&site| site > 0);
            listed.extend(sites.clone());
            groups.push(sites.filter_map(|site| word_of(module.site(SiteId::of(site)))).collect());
        }
        let loose = module.sites.iter().zip(1..).filter(|(_, site)| !listed.contains(site));
        let loose: Vec<_> = loose.filter_map(|(site, _)| word_of(site)).collect();
        groups.extend(loose.chunks(GROUP).map(<[_]>::to_vec));
        groups.retain(|group: &Vec<_>| !group.is_empty());
        Self {
            given: given.to_vec(),
            groups,
            learned: RefCell::default(),
            letters: letters(module),
        }
    }

    /// Whether it is new.
    pub(super) fn learn(&self, word: &[u8]) -> bool {
        let mut learned = self.learned.borrow_mut();
        let is_new = learned.list.len() < MOST_LEARNED && !learned.set.contains(word);
        if is_new {
            learned.set.insert(word.to_vec());
            learned.list.push(word.to_vec());
        }
        is_new
    }

    /// Puts some word into `word`, which stays empty where there is none.
    pub fn pick(&self, random: &mut Rng, word: &mut Vec<u8>) {
        word.clear();
        if !self.given.is_empty() && random.bool() {
            word.extend(random.choice(&self.given).into_iter().flatten());
        } else if random.u8(..3) == 0 {
            let learned = self.learned.borrow();
            word.extend(random.choice(&learned.list).into_iter().flatten());
        }
        if word.is_empty()
            && let Some(group) = random.choice(&self.groups)
        {
            word.extend(random.choice(group).into_iter().flatten());
        }
    }

    pub fn letter(&self, random: &mut Rng) -> u8 {
        random.choice(&self.letters).copied().unwrap_or(b'a')
    }
}

/// Its text, unless that is a message or a format.
fn word_of(site: &Site) -> Option<Vec<u8>> {
    let is_plain = site.is_constant() && !site.is_library;
    let image =
        site.image.as_ref().filter(|it| is_plain && matches!(it.content, Content::Known))?;
    let length = image.bytes.iter().rposition(|&byte| byte != 0)? + 1;
    let word = &image.bytes[..length];
    let spaces = word.iter().filter(|&&byte| byte == b' ').count();
    let is_format = word.windows(2).any(|pair| matches!(pair, [b'%', b's' | b'd' | b'c']));
    let is_word = image.relocations.is_empty() && length <= LONGEST && spaces < 2 && !is_format;
    is_word.then(|| word.to_vec())
}

fn letters(module: &Module) -> Vec<u8> {
    let mut letters = b" \n0a".to_vec();
    for node in module.functions.iter().flat_map(|function| &function.nodes) {
        if let Step::Branch(Expr::Compare(op, _, operands), ..) = &node.step {
            let least = if matches!(op, Compare::Equal | Compare::NotEqual) { 9 } else { 32 };
            let constants = operands.iter().filter_map(Expr::constant);
            letters.extend(constants.filter(|it| (least..256).contains(it)).map(|it| it as u8));
        }
    }
    letters
}
