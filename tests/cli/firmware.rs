//! Registers, interrupts and inline assembly.

use crate::folder::Folder;

const PORT: &str = "typedef struct { volatile unsigned status, data; } Port;\n#define PORT ((Port *)0xE000E000u)\n";

#[test]
fn each_read_of_a_register_is_an_input() {
    let folder = Folder::with(&format!(
        "{PORT}static Port *ports[] = {{PORT}};
         static unsigned receive(Port *port) {{ while (!(port->status & 8)) {{}} return port->data; }}
         int main(void) {{ PORT->data = 0; if (receive(ports[0]) == 0x55 && receive(PORT) == 0xAA) reach_error(); }}"
    ));
    assert!(
        folder.json("check program.c", 10)["targets"][0]["input"]
            .to_string()
            .contains("port->data")
    );
}

#[test]
fn a_write_to_a_register_changes_no_variable() {
    let source = format!(
        "{PORT}int mode = 1; int main(void) {{ PORT->data = PORT->status; if (mode != 1) reach_error(); }}"
    );
    Folder::with(&source).farreach("check program.c", 0);
}

#[test]
fn an_interrupt_comes_before_any_volatile_access_and_runs_whole() {
    let folder = Folder::with(
        "volatile unsigned char low, high;
         void tick(void) { low++; high++; if (low != high) reach_error(); }
         int main(void) { unsigned char first = low; if (high == first + 2) reach_error(); }",
    );
    let report = folder.json("check program.c --interrupt tick", 10);
    assert_eq!(report["targets"][0]["verdict"], "unreachable", "{report:#}");
    assert_eq!(report["targets"][1]["verdict"], "reachable", "{report:#}");
    assert!(
        format!("{:?}", folder.farreach("check program.c --interrupt tock", 2))
            .contains("no function `tock`")
    );
}

#[test]
fn a_barrier_lets_a_handler_in() {
    let folder = Folder::with(
        r#"int ready; void handler(void) { ready = 1; }
           int main(void) { while (!ready) __asm__ volatile("" ::: "memory"); reach_error(); }"#,
    );
    folder.farreach("check program.c --effort 1", 5);
    folder.farreach("check program.c --interrupt handler", 10);
}

#[test]
fn assembly_writes_its_outputs_and_nothing_else() {
    let folder = Folder::with(
        r#"int kept = 1; int main(void) { int low = 0; __asm__("rdtsc" : "=a"(low) : : "edx");
           if (kept != 1) reach_error();
           if (low) reach_error(); }"#,
    );
    let report = folder.json("check program.c --effort 5", 5);
    assert_eq!(report["targets"][0]["verdict"], "unreachable");
    assert_eq!(report["targets"][1]["verdict"], "unknown");
}
