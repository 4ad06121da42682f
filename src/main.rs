#[global_allocator]
static ALLOCATOR: farreach::Allocator = farreach::Allocator;

fn main() {
    farreach::main();
}
