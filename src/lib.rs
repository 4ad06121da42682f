mod flowgraph;
mod frontend;
mod limits;
mod term;
