//! Follows values into the program's functions, and into those of the library.

use super::state::{Context, State};
use super::walk::Walk;
use crate::ast::{Kind, Node, Syntax};
use crate::lower::control::functions::parameters;
use crate::lower::state::symbols::Linked;
use surroundings::evidence::{Besides, Form, Root};
use surroundings::{Amount, Role, Signature, plain_name};

/// After so many contexts, a function is walked again only for a pointer that it has not had.
const MOST_CONTEXTS: usize = 8;
const DEEPEST: usize = 64;

/// What the modelled functions do with their pointers, in the words of a [`Signature`].
const MODELS: &[(&str, &str)] = &[
    ("w2 r2 n", "memcpy memmove mempcpy"),
    ("w2 n n", "memset"),
    ("r2 n n", "memchr memrchr"),
    ("w1 n", "bzero explicit_bzero"),
    ("r1 n", "strnlen strndup"),
    ("w1 n f", "fgets"),
    ("w1*2 n n f", "fread"),
    ("n w2 n", "read"),
    ("w1*2 n n x", "qsort"),
    ("x r2*3 n n x", "bsearch"),
    ("w2 s n", "strncpy"),
    ("w s n...", "strcpy stpcpy strcat strncat"),
    (
        "s s n...",
        "strcmp strcasecmp strcoll strncmp strncasecmp strstr strspn strcspn strpbrk strtok",
    ),
    ("s n...", "strlen strdup strchr strrchr atoi atol atoll atof"),
    ("s O n...", "strtol strtoll strtoul strtoull strtod"),
    ("n...", "free realloc"),
];

impl<'a> Walk<'_, 'a> {
    pub(super) fn call(&mut self, node: &'a Node, callee: &'a Node, given: &[&'a Node]) -> Form {
        let arguments: Vec<_> = given.iter().map(|it| self.value(it)).collect();
        let name = node.callee();
        self.allow_for_long_jump();
        let result = match name.and_then(|name| self.definition(name)) {
            Some(function) => self.enter(function, arguments),
            None if let Some(name) =
                name.filter(|it| it.starts_with("__builtin_") && signature(it).is_none()) =>
            {
                self.call_built_in(name, arguments)
            }
            None => {
                self.call_library(name.and_then(signature).as_ref(), &arguments);
                // A callback may get the other arguments.
                if given.iter().any(|it| {
                    it.uncast().reference().is_some_and(|it| it.kind == Kind::FunctionDecl)
                }) {
                    arguments.iter().for_each(|it| self.lose(it));
                }
                name.is_none().then(|| self.enter_addressed(callee, &arguments)).flatten()
            }
        };
        let ty = callee.uncast().kind.ty.as_deref();
        self.state.has_left |= ty.is_some_and(|it| it.meant().contains("noreturn"));
        let besides = result.as_ref().map(|it| it.besides.clone()).unwrap_or_default();
        let result = result.filter(|it| it.as_constant().is_none());
        Form { besides, ..result.unwrap_or_else(|| self.computed(node)) }
    }

    /// It may test its arguments, as those for overflow do, or give back the first.
    fn call_built_in(&mut self, name: &str, arguments: Vec<Form>) -> Option<Form> {
        let arguments: Vec<_> = arguments.into_iter().map(Form::wrapping).collect();
        if matches!(
            name,
            "__builtin_assume_aligned" | "__builtin_expect" | "__builtin_expect_with_probability"
        ) {
            return arguments.into_iter().next();
        }
        self.call_library(None, &arguments);
        None
    }

    /// A function whose address is taken may use members, whatever its arguments are.
    pub(super) fn enter_indirectly(&mut self, name: &str) {
        if let Some(function) = self.definition(name) {
            self.enter_with_any(function);
        }
    }

    pub(super) fn enter_with_any(&mut self, function: Linked<'a>) {
        let guards = std::mem::take(&mut self.state.guards);
        let arguments = parameters(function.node).map(|it| self.any_lost(it)).collect();
        self.enter(function, arguments);
        self.state.guards = guards;
    }

    /// A call through a pointer may lead to a function that only an initialiser names.
    fn enter_all_addressed(&mut self) {
        if std::mem::replace(&mut self.contexts.has_called_through_pointer, true) {
            return;
        }
        for (unit, name) in self.lowerer.targets.addressed_functions.clone() {
            let function = self.lowerer.in_file_scope(unit, |this| this.linked(&name));
            if let Some(function) = function.filter(|it| it.node.body().is_some()) {
                self.enter_with_any(function);
            }
        }
    }

    /// A call through a pointer may hand the entry's pointers to any function that takes as many arguments.
    fn enter_addressed(&mut self, callee: &'a Node, arguments: &[Form]) -> Option<Form> {
        self.value(callee);
        self.enter_all_addressed();
        let is_given = |root: &Root| matches!(root, Root::Parameter(_));
        if !arguments.iter().any(|it| it.pointers.iter().any(is_given)) {
            return None;
        }
        let mut result: Option<Form> = None;
        for (unit, name) in self.lowerer.targets.addressed_functions.clone() {
            let function = self.lowerer.in_file_scope(unit, |this| this.linked(&name));
            if let Some(function) = function.filter(|it| it.node.body().is_some())
                && takes(function.node, arguments.len())
                && let Some(own) = self.enter(function, arguments.to_vec())
                && own.pointers.iter().any(is_given)
            {
                result.get_or_insert_default().join(&own);
            }
        }
        result
    }

    fn definition(&self, name: &str) -> Option<Linked<'a>> {
        self.lowerer.linked(name).filter(|it| it.defined && it.node.body().is_some())
    }

    /// Gives what the function returns.
    pub(super) fn enter(&mut self, function: Linked<'a>, arguments: Vec<Form>) -> Option<Form> {
        let key = (function.unit, function.node.id);
        let guards = self.state.guards.clone();
        let known = self.contexts.known.entry(key).or_default();
        if let Some(same) = known.iter().find(|it| it.arguments == arguments && it.guards == guards)
        {
            return same.result.clone();
        }
        let is_new = |(place, argument): (usize, &Form)| {
            let earlier = || known.iter().filter_map(|it| it.arguments.get(place));
            argument.pointers.iter().any(|root| !earlier().any(|it| it.pointers.contains(root)))
        };
        let is_spent = known.len() >= MOST_CONTEXTS && !arguments.iter().enumerate().any(is_new);
        if is_spent || self.contexts.depth >= DEEPEST {
            // It may return what it has before.
            let mut besides = Besides::default();
            let results = known.iter().filter_map(|it| it.result.as_ref());
            results.for_each(|it| besides.add(&it.origins()));
            arguments.iter().for_each(|it| self.uses.note_escape(it));
            return Some(Form { besides, ..Form::default() });
        }
        let place = known.len();
        known.push(Context { arguments: arguments.clone(), guards: guards.clone(), result: None });
        let body = function.node.body()?;
        arguments.iter().skip(parameters(function.node).count()).for_each(|it| self.lose(it));
        let variables = parameters(function.node).map(|it| it.id).zip(arguments).collect();
        let state =
            std::mem::replace(&mut self.state, State { variables, guards, has_left: false });
        let unit = std::mem::replace(&mut self.lowerer.unit, function.unit);
        let outer = self.result.take();
        self.contexts.depth += 1;
        let around = std::mem::replace(&mut self.detours.around, vec![body.id]);
        self.statement(body);
        self.detours.around = around;
        self.contexts.depth -= 1;
        (self.state, self.lowerer.unit) = (state, unit);
        let result = std::mem::replace(&mut self.result, outer);
        self.contexts.known.get_mut(&key)?[place].result.clone_from(&result);
        result
    }

    fn call_library(&mut self, signature: Option<&Signature>, arguments: &[Form]) {
        for (place, argument) in arguments.iter().enumerate() {
            match signature.and_then(|it| it.parameter(place)).map(|it| &it.role) {
                Some(Role::Read(Amount::Bytes(places)) | Role::Written(Amount::Bytes(places))) => {
                    let factors = places.iter().filter_map(|&at| arguments.get(at));
                    let bytes = factors.fold(Form::number(1), |all, it| match it.as_constant() {
                        by @ Some(_) => all.times(by),
                        None if all.as_constant().is_some() => it.times(all.as_constant()),
                        None => all.plus(it).times(None),
                    });
                    self.uses.note_access(argument, &bytes, &self.state.guards);
                }
                Some(Role::Read(Amount::OneObject) | Role::Written(Amount::OneObject)) => {
                    self.uses.note_access(argument, &Form::number(1), &self.state.guards);
                }
                Some(Role::String | Role::Format) => self.uses.note_string(argument),
                Some(Role::Written(Amount::Unknown)) => self.uses.note_open_write(argument),
                Some(Role::Number) if signature.is_some_and(|it| is_amount(it, place)) => {}
                Some(Role::Number) => self.uses.note_decisive(argument),
                _ => {
                    self.uses.note_escape(argument);
                    self.uses.note_decisive(argument);
                }
            }
        }
    }
}

fn takes(function: &Node, count: usize) -> bool {
    let is_variadic = function.kind.ty.as_ref().is_some_and(|ty| ty.meant().contains("...)"));
    let named = parameters(function).count();
    named == count || is_variadic && named < count
}

/// Whether the argument at this place says how many bytes are touched.
fn is_amount(signature: &Signature, place: usize) -> bool {
    signature.parameters.iter().any(|it| match &it.role {
        Role::Read(Amount::Bytes(places)) | Role::Written(Amount::Bytes(places)) => {
            places.contains(&place)
        }
        _ => false,
    })
}

fn signature(name: &str) -> Option<Signature> {
    let name = plain_name(name);
    match MODELS.iter().find(|(_, names)| names.split(' ').any(|it| it == name)) {
        Some((words, _)) => Some(Signature::parse(words, false)),
        None => Signature::of(name).cloned(),
    }
}
