fn main() {
    farreach::main();
}
