//! Any function is an entry: pointers within its arguments, callbacks, and the lengths of its arrays.

use crate::folder::Folder;
use crate::harnesses::replays;

#[test]
fn a_tree_is_as_deep_as_the_target_needs() {
    replays(
        "struct tree { int key; struct tree *left, *right; };
         static int depth(struct tree *t) { return t ? 1 + depth(t->left) : 0; }
         void f(struct tree *t) { if (depth(t) == 6 && t->right && t->right->key == 77) reach_error(); }",
        "",
    );
}

#[test]
fn a_pointer_to_pointers() {
    replays(
        "void f(char **words) { if (words[1] && words[1][2] == 'x' && !words[2]) reach_error(); }",
        "",
    );
}

#[test]
fn an_inner_struct_may_point_back_and_two_pointers_into_one_buffer() {
    replays(
        "struct outer { struct inner *inner; char *at, *end; };
         struct inner { struct outer *owner; int mode; };
         void f(struct outer *o) {
             if (o->inner->owner == o && o->inner->mode == 9 && o->end - o->at == 3 && o->at[2] == 'q') reach_error();
         }",
        "",
    );
}

#[test]
fn callbacks_return_inputs_and_memory() {
    replays(
        "struct hooks { void *(*allocate)(unsigned long); void (*note)(void); };
         void f(struct hooks *hooks, int (*next)(void)) {
             char *block = hooks->allocate(8);
             hooks->note();
             if (block && (block[7] = 1) && next() == 5 && next() == -2) reach_error();
         }",
        "",
    );
}

#[test]
fn structs_are_passed_and_returned_by_value() {
    replays(
        "struct small { double weight; int count; }; struct large { long a, b; const char *name; };
         struct large f(struct small s, struct large l) {
             if (s.weight > 1 && s.count == 3 && l.b == 4 && l.name[1] == 'z') reach_error();
             return l;
         }",
        "",
    );
}

#[test]
fn a_proof_of_an_assertion_assumes_nothing_of_the_inner_pointers() {
    let folder = Folder::with(
        "struct pair { int *a; long *unrelated; char *b; };
         void f(struct pair *p) { *p->a = 1; *p->b = 0; if (*p->a == 0) reach_error(); }",
    );
    folder.farreach("check program.c --effort 1", 5);
}

#[track_caller]
fn assert_bounds(code: i32, options: &str, source: &str) -> String {
    // An unknown takes all of its time.
    let seconds = if code == 5 { 1 } else { 10 };
    Folder::with(source)
        .json(&format!("check program.c --check bounds --effort {seconds} {options}"), code)
        .to_string()
}

#[test]
fn an_array_has_the_length_that_is_declared() {
    for (parameters, last, shape) in [
        ("int a[4]", "3", "array of 4"),
        ("int a[static SIZE]", "5", "array of 6"),
        ("int n, int unrelated[1], int a[n]", "n - 1", "array of `n` elements"),
    ] {
        let source = |index| {
            format!(
                "#define SIZE 6\nint f({parameters}) {{ return {last} + 1 > 0 ? a[{index}] : 0; }}"
            )
        };
        assert!(assert_bounds(0, "", &source(last.to_owned())).contains(shape));
        assert_bounds(10, "", &source(format!("{last} + 1")));
    }
}

#[test]
fn a_member_has_the_length_that_bounds_it() {
    let source = "struct slice { const char *bytes; unsigned long count; };
        int f(const struct slice *s) { int sum = 0; for (unsigned long at = 0; at < s->count; at++) sum |= s->bytes[at]; return sum; }";
    assert!(
        assert_bounds(0, "", source)
            .contains("slice.bytes points to its own array of `count` elements")
    );
}

#[test]
fn the_flags_give_a_shape_where_there_is_none_to_take() {
    let source = "void f(char *to, char *from, double unrelated, int size) { if (size > 0) to[size / 3] = from[0]; }";
    assert!(assert_bounds(5, "", source).contains("give its length with --buffer"));
    assert_bounds(0, "--buffer to:size --string from", source);
    assert_bounds(10, "--buffer to:8 --string from", source);
    let folder = Folder::with(source);
    for (flags, cause) in [
        ("--string tu", "`tu` is no pointer"),
        ("--buffer to:count", "no integer `count`"),
        ("--buffer to", "POINTER:LENGTH"),
    ] {
        let run = folder.farreach(&format!("check program.c --check bounds {flags}"), 2);
        assert!(format!("{run:?}").contains(cause), "{run:?}");
    }
}
