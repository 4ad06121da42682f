mod analysis;
mod condition;
mod flowgraph;
mod frontend;
mod invariant;
mod limits;
mod search;
mod solver;
mod summary;
mod term;

pub fn main() {
    let args: Vec<String> = std::env::args().collect();
    let work = move || {
        let budget = limits::Budget::new(std::time::Duration::from_secs_f64(
            args.get(2).map_or(1.0, |time| time.parse().unwrap()),
        ));
        let options = frontend::Options { entry: args.get(3).cloned(), ..Default::default() };
        match frontend::load(&[args[1].clone().into()], &options, &budget) {
            Err(error) => println!("error: {error}"),
            Ok(loaded) => {
                for verdict in analysis::check(
                    &std::sync::Arc::new(loaded.graph),
                    &Default::default(),
                    &budget,
                    &mut |_| {},
                )
                .unwrap()
                {
                    println!("{:.400}", format!("{verdict:?}"));
                }
            }
        }
    };
    limits::spawn_deep(work).unwrap().join().unwrap();
}
